import pickle
import socket
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem
from pymoo.problems.many.wfg import WFG4
from pymoo.problems.multi.clutch import Clutch
from pymoo.problems.single.knapsack import create_random_knapsack_problem

import moarray
from moarray.base.compat import seeded_pymoo_wfg
from moarray_problems.bridges.pymoo_pools import picklable_copy


@pytest.mark.parametrize(
    ("name", "size"),
    [("dtlz1", {"n_obj": 4}), ("wfg4", {"n_var": 6, "n_obj": 2}), ("osy", {}), ("mw1", {})],
)
def test_a_suite_problem_gives_pymoos_values(rng, name, size):
    ours, theirs = moarray.get_problem(f"pymoo:{name}", **size), get_problem(name, **size)
    X = rng.uniform(ours.xl, ours.xu, (9, ours.n_var))
    F, G = theirs.evaluate(X, return_values_of=["F", "G"])
    assert np.array_equal(ours.evaluate(X).F, F)
    assert np.array_equal(ours.evaluate(X).G, G)


@pytest.mark.parametrize("name", ["zcat1", "kursawe", "tnk"])
def test_nothing_is_downloaded_by_default(monkeypatch, name):
    attempts = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address) or [])
    assert moarray.get_problem(f"pymoo:{name}").reference_front() is None
    assert not attempts


def test_wfg_fronts_are_the_same_every_time():
    first, second = (
        moarray.get_problem("pymoo:wfg4", n_var=6, n_obj=2).reference_front() for _ in "ab"
    )
    assert len(first) > 10
    assert np.array_equal(first, second)


class CustomWFG(WFG4):
    def _calc_pareto_front(self):
        return super()._calc_pareto_front(n_iterations=1)


def test_the_front_of_a_wfg_subclass_is_the_same_every_time():
    first, second = (moarray.get_problem(CustomWFG(6, 2)).reference_front() for _ in "ab")
    assert len(first) > 10
    assert np.array_equal(first, second)


def test_seeding_leaves_a_problem_without_pymoos_private_sampler_unchanged():
    problem = get_problem("zdt1")
    before = set(vars(problem))
    with seeded_pymoo_wfg(problem):
        assert set(vars(problem)) == before


def test_an_argument_that_pymoo_would_ignore_is_refused():
    with pytest.raises(moarray.InputError, match="Did you mean 'n_obj'"):
        moarray.get_problem("pymoo:dtlz2", nobj=4)


def test_pymoo_can_minimize_our_problem():
    problem = moarray.get_problem("linear-position")
    found = minimize(problem.to_pymoo(), NSGA2(pop_size=10), ("n_gen", 3), seed=1)
    assert np.array_equal(problem.evaluate(found.X).F, found.F)


@pytest.mark.parametrize(
    ("name", "equation"),
    [
        ("dtlz1", lambda F: 2 * F.sum(axis=1)),
        ("dtlz3", lambda F: (F**2).sum(axis=1)),
        ("convex_dtlz2", lambda F: np.sqrt(F[:, :-1]).sum(axis=1) + F[:, -1]),
        ("sdtlz1", lambda F: 2 * (F / 10.0 ** np.arange(F.shape[1])).sum(axis=1)),
        ("dtlz1^-1", lambda F: 2 * (0.5 - F).sum(axis=1)),
        ("wfg4", lambda F: ((F / np.arange(2, 2 * F.shape[1] + 1, 2)) ** 2).sum(axis=1)),
    ],
)
@pytest.mark.parametrize("n_obj", [3, 10])
def test_true_fronts_at_any_number_of_objectives(name, equation, n_obj):
    front = moarray.get_problem(f"pymoo:{name}", n_obj=n_obj, n_var=20).reference_front()
    assert len(front) > 100
    assert np.allclose(equation(front), 1)


def test_a_front_that_ignores_the_constraints_is_not_used():
    assert moarray.get_problem("pymoo:c3dtlz1").reference_front() is None


@pytest.mark.parametrize(
    ("name", "size", "advice"),
    [
        ("dtlz1", {"n_obj": 10}, "n_var = 14"),
        ("convex_dtlz2", {"n_obj": 12}, "n_var = 21"),
        ("wfg4", {"n_obj": 5, "n_var": 8}, "n_var = 10"),
        ("dtlz2", {"k": 3}, "ignores `k`"),
        ("weldedbeam", {}, "Did you mean 'welded_beam'"),
    ],
)
def test_an_impossible_size_or_name_is_refused(name, size, advice):
    with pytest.raises(moarray.InputError, match=advice):
        moarray.get_problem(f"pymoo:{name}", **size).check_definition()


def test_an_unusual_size_gets_a_caveat():
    assert "usual size is 12" in moarray.get_problem("pymoo:dtlz2").caveats()[0]
    assert "usual" not in str(moarray.get_problem("pymoo:dtlz2", n_var=12).caveats())


class Mixed(ElementwiseProblem):
    def __init__(self, **kwargs):
        variables = {
            "on": Binary(),
            "metal": Choice(options=["tin", "gold", "lead"]),
            "count": Integer(bounds=(1, 5)),
            "size": Real(bounds=(0, 1)),
        }
        super().__init__(vars=variables, **kwargs)

    def _evaluate(self, x, out):
        assert (type(x["on"]), type(x["count"])) == (bool, int)
        out["F"] = (x["metal"] != "gold") + abs(x["count"] - 4) + x["size"] - x["on"]


@pytest.mark.parametrize("algorithm", ["pyswarms-global", MixedVariableGA(pop_size=20)])
def test_mixed_variables_keep_their_types(algorithm):
    problem = moarray.get_problem(Mixed())
    found = problem.describe(moarray.minimize(problem, algorithm, evaluations=300, seed=1).X[0])
    assert (found["on"], found["metal"], found["count"]) == (True, "gold", 4)


def test_to_pymoo_keeps_the_variable_types():
    view = moarray.get_problem(Mixed()).to_pymoo()
    assert [type(kind) for kind in view.vars.values()] == [Binary, Choice, Integer, Real]
    found = minimize(view, MixedVariableGA(pop_size=20), ("n_gen", 10), seed=1)
    assert (found.X["metal"], found.X["count"]) == ("gold", 4)
    assert view.evaluate(found.X) == found.F
    for theirs in (create_random_knapsack_problem(10), Clutch()):
        problem = moarray.get_problem(theirs)
        assert len(problem.whole_variables) == theirs.n_var
        assert problem.to_pymoo().vtype is theirs.vtype


def test_a_pool_of_unknown_size_falls_back_to_one_thread(monkeypatch):
    with ThreadPool(3) as pool:
        problem = Mixed(elementwise_runner=StarmapParallelization(pool.starmap))
        monkeypatch.delattr(pool, "_processes")
        with pytest.warns(UserWarning, match="one design at a time"):
            assert picklable_copy(problem).elementwise_runner.threads == 1


def test_a_problem_keeps_its_threads_when_sent_to_a_worker():
    with ThreadPool(3) as pool:
        theirs = Mixed(elementwise_runner=StarmapParallelization(pool.starmap))
        arrived = pickle.loads(pickle.dumps(moarray.get_problem(theirs)))
        assert theirs.elementwise_runner.starmap == pool.starmap
    assert arrived.inner.elementwise_runner.threads == 3
    assert arrived.evaluate([[1, 1, 4, 0.5], [0, 0, 1, 0]]).F.tolist() == [[-0.5], [4]]
