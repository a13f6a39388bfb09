"""Every native optimizer on problems at the edges: fixed, single, integer and failing variables."""

import moocore
import numpy as np
import pytest

import moarray
from moarray_algorithms.adaptive.uniform_de import UniformDE
from moarray_algorithms.decomposition.moead import MOEAD
from moarray_algorithms.decomposition.moead_de import MOEADDE
from moarray_algorithms.decomposition.moead_pbi import MOEADPBI
from moarray_algorithms.decomposition.nsga3 import NSGA3
from moarray_algorithms.decomposition.rvea import RVEA
from moarray_algorithms.dominance.insga2 import INSGA2
from moarray_algorithms.dominance.mode import MODE
from moarray_algorithms.dominance.nsga2 import NSGA2, NSGA2SC
from moarray_algorithms.dominance.spea2 import SPEA2
from moarray_algorithms.indicator_based.ibea import IBEA
from moarray_algorithms.indicator_based.sms_emoa import SMSEMOA
from moarray_algorithms.single_objective.ga import GA, MGA
from moarray_algorithms.single_objective.pso import MPSO, PSO

FOR_FRONTS = [NSGA2, INSGA2, MODE, MOEAD, UniformDE]
FOR_FRONTS += [NSGA3, RVEA, MOEADPBI, MOEADDE, SPEA2, IBEA, SMSEMOA]
ALL = [*FOR_FRONTS, GA, MGA, PSO, MPSO]


class Valleys(moarray.Problem):
    """Best for x0 in [0, 1], or at 0 with one objective."""

    count: int = 2
    fixed: int = 0
    fails_above: float = 9.0

    @property
    def objectives(self):
        return ("a", "b")[: self.count]

    def bounds(self):
        return [-4] + [3] * self.fixed, [5] + [3] * self.fixed

    def compute(self, X):
        return np.where(X[:, :1] > self.fails_above, np.nan, (X[:, :1] - range(self.count)) ** 2)


class IntegerSphere(moarray.Problem):
    objectives = ("f",)
    integers = (0,)

    def bounds(self):
        return [0, 0], [9, 1]

    def compute(self, X):
        return (X[:, 0] - 2.4) ** 2 + (X[:, 1] - 0.3) ** 2


ITEMS = np.random.default_rng(1).integers(10, 101, (100, 3)).astype(float)


class Knapsack(moarray.Problem):
    objectives = maximize = ("first", "second")
    constraints = ("weight",)
    integers = tuple(range(100))

    def bounds(self):
        return np.zeros(100), np.ones(100)

    def compute(self, X):
        return X @ ITEMS[:, :2], X @ ITEMS[:, 2] - ITEMS[:, 2].sum() / 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [{}, {"fixed": 2}, {"fails_above": -3.9}, {"fails_above": 1.5}])
@pytest.mark.parametrize("kind", ALL)
def test_one_free_variable(kind, shape):
    problem = Valleys(count=min(kind.max_objectives or 2, 2), **shape)
    result = moarray.minimize(problem, kind(pop_size=12), evaluations=1200)
    assert (result.X[:, 1:] == 3).all()
    if problem.fails_above > 0:
        assert np.median(np.abs(result.X[:, 0] - 0.5)) < 0.55
    else:
        assert result.non_finite > 0


@pytest.mark.parametrize("repair", ["clip", "bounded", "reflect", "midpoint", "random"])
@pytest.mark.parametrize("kind", [NSGA2, MODE, MOEAD, MOEADDE, UniformDE, GA])
def test_only_clipping_lands_on_the_bounds(kind, repair):
    seen = []

    def slope(x):
        seen.append(x[1:3])
        return x.sum() if kind is GA else (x.sum(), x[1:].sum() - x[0])

    problem = moarray.from_function(
        slope, [0, 0, 0, 1], [1, 1, 1, 1], objectives=["a"] if kind is GA else ["a", "b"]
    )
    moarray.minimize(problem, kind(pop_size=20, repair=repair), evaluations=400)
    assert (np.mean(np.equal(seen, 0)) > 0.02) == (repair == "clip")


@pytest.mark.parametrize("kind", [GA, MGA, PSO, MODE, UniformDE])
def test_an_integer_variable_finds_its_best_value(kind):
    for seed in range(1, 4):
        x = moarray.minimize(IntegerSphere(), kind(), evaluations=1500, seed=seed).X[0]
        assert x[0] == 2
        assert x[1] == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("kind", [kind for kind in FOR_FRONTS if kind is not MODE])
def test_mutation_sets_bits_that_no_member_has(kind):
    class Empty(Knapsack):
        def start_box(self):
            return np.zeros(100), np.zeros(100)

    result = moarray.minimize(Empty(), kind(pop_size=12), evaluations=600)
    assert result.X.sum(axis=1).max() >= 10


def test_nsga2_packs_a_knapsack_as_well_as_pymoo_with_binary_operators():
    from pymoo.algorithms.moo import nsga2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    class Theirs(Problem):
        def _evaluate(self, X, out):
            gains, out["G"] = Knapsack().compute(X)
            out["F"] = -gains

    problem = Theirs(n_var=100, n_obj=2, n_ieq_constr=1, xl=0, xu=1, vtype=bool)
    peer = nsga2.NSGA2(
        sampling=BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation()
    )
    ours = [moarray.minimize(Knapsack(), NSGA2(), evaluations=10_000, seed=s) for s in range(1, 10)]
    theirs = [minimize(problem, peer, ("n_eval", 10_000), seed=s) for s in (1, 2, 3)]
    own, other = (np.mean([moocore.hypervolume(r.F, [0, 0]) for r in rs]) for rs in (ours, theirs))
    assert own > 0.995 * other


def test_a_scope_is_in_the_problems_own_signs():
    class Gain(Valleys):
        maximize = ("b",)

        def compute(self, X):
            return super().compute(X) * (1, -1) + (0, 10)

    algorithm = NSGA2SC(pop_size=20, scope={"b": (9.5, 9.75)})
    gains = moarray.minimize(Gain(), algorithm, evaluations=2000).values[:, 1]
    assert (gains.min(), gains.max()) == pytest.approx((9.5, 9.75), abs=0.01)
