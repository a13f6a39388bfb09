"""portfolio as a whole: known optima, and problems that each have one edge case."""

import numpy as np
import pytest

import moarray
from moarray.indicators import igd_plus
from moarray.testing.algorithm_conformance import algorithm_checks
from moarray_algorithms.portfolio.optimizer import PARTS
from moarray_experiments.portfolio_ablation import Without


def run(problem, evaluations, **settings):
    algorithm = moarray.get_algorithm("portfolio", **settings)
    return moarray.minimize(problem, algorithm, evaluations=evaluations, seed=1)


def test_it_passes_the_checks_of_a_plugin():
    checks = algorithm_checks(moarray.get_algorithm("portfolio"))
    assert [check for check in checks if check.failure] == []


@pytest.mark.parametrize(("name", "limit"), [("zdt1", 0.0026), ("dtlz2", 0.02)])
def test_it_covers_a_true_front_with_100_points(name, limit):
    problem = moarray.get_problem(name, instance=1)
    result = run(problem, 40_000)
    assert len(result.F) == 100
    assert igd_plus(result.F, problem.reference_front()) < limit


@pytest.mark.parametrize(
    ("name", "settings"),
    [("amplitude-taper", {"nulls": (20, 40)}), ("linear-thinning", {"elements": 40})],
)
def test_it_reaches_a_proven_optimum(name, settings):
    problem = moarray.get_problem(name, **settings)
    result = run(problem, 20_000)
    assert result.feasible
    assert result.F[0, 0] == pytest.approx(problem.reference_front()[0, 0], abs=0.02)


def test_it_fills_a_scope_and_matches_the_best_known_array():
    F = run(moarray.get_problem("linear-position"), 200_000, scope={"null_db": (-100, -50)}).F
    assert len(F) == 100
    assert -100 <= F[:, 1].min() < -90 and -55 < F[:, 1].max() <= -50
    assert F[F[:, 1] <= -60, 0].min() < -24.194 + 0.1


def test_it_crosses_an_infeasible_region_behind_which_it_stalls():
    problem = moarray.get_problem("lircmop13", n_var=6)
    result = run(problem, 10_000)
    assert result.feasible
    assert np.median(np.linalg.norm(result.F, axis=1)) < 1.8  # The shell starts at the radius 3.


def test_it_keeps_the_whole_front_where_constraints_make_one_end_converge_first():
    problem = moarray.get_problem("dascmop1", n_var=15)
    assert igd_plus(run(problem, 20_000).F, problem.reference_front()) < 0.02


def test_a_scope_on_an_unknown_objective_is_refused():
    with pytest.raises(moarray.InputError, match="null_db"):
        run(moarray.get_problem("linear-position"), 100, scope={"null": (-100, -50)})


class EdgeCase(moarray.Problem):
    """Each objective is least, at 0, where all variables are at its own index."""

    case: str
    n_objectives: int

    @property
    def objectives(self):
        return tuple("abcde"[: self.n_objectives])

    @property
    def constraints(self):
        return ("wall",) * (self.case == "infeasible")

    @property
    def integers(self):
        return {"mixed": (0, 1), "whole": (0, 1, 2), "few": (0, 1, 2)}.get(self.case, ())

    def bounds(self):
        lower, upper = {
            "single": ([-9], [9]),
            "fixed": ([0, -9], [0, 9]),
            "few": ([-1] * 3, [4] * 3),
        }.get(self.case, ([-20] * 3, [30] * 3))
        return lower, upper

    def compute(self, X):
        F = ((X[:, :, None] - np.arange(self.n_objectives)) ** 2).sum(axis=1)
        if self.case == "holes":
            F[X[:, 0] > 6], F[X[:, 1] < -6] = np.nan, np.inf
        if self.case == "infeasible":
            return F, 1 + np.abs(X[:, :1])
        return F * (self.case != "flat")


CASES = ["mixed", "whole", "few", "single", "fixed", "holes", "flat", "infeasible"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("n_objectives", [1, 2, 5])
@pytest.mark.parametrize("case", CASES)
def test_edge_cases_are_solved_and_use_the_full_budget(case, n_objectives):
    result = run(EdgeCase(case=case, n_objectives=n_objectives), 3001)
    assert result.evaluations == 3001
    if case == "infeasible":
        assert not result.feasible and result.G[0, 0] < 1.01
    else:
        assert result.F[:, 0].min() < (1e-6 if n_objectives == 1 else 0.5)


@pytest.mark.parametrize("evaluations", [1, 5, 23, 150])
@pytest.mark.parametrize("name", ["zdt1", "dtlz2", "sparse-array", "linear-thinning-tradeoff"])
def test_small_budgets_are_used_exactly(name, evaluations):
    assert run(moarray.get_problem(name), evaluations).evaluations == evaluations


@pytest.mark.parametrize("part", sorted(PARTS))
def test_the_ablation_really_takes_out_each_part(part):
    names = {"annealing": "linear-thinning", "memory": "polarized-thinning", "unconstrained": "mw3"}
    name = {**names, "sectors": "mw3"}.get(part, "zdt1")
    if part in ("covariance", "differential", "restarts", "polish"):
        name = "sparse-array"
    problem = moarray.get_problem(name, **{"n_var": 4} if name in ("zdt1", "mw3") else {})
    budget = {"scouts": 30_000, "memory": 4000, "annealing": 150}.get(part, 8000)
    ablated = moarray.minimize(problem, Without(part=part), evaluations=budget, seed=1)
    assert not np.array_equal(ablated.X, run(problem, budget).X)
