"""Fixed, single, integer and failing variables, and the algorithm objects of pymoo's users."""

import numpy as np
import pytest
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moarray

SINGLE = {
    "pymoo-pso": lambda: "pymoo-pso",
    "pymoo-cmaes": lambda: "pymoo-cmaes",
    "PSO": PSO,
    "CMAES": lambda: CMAES(restarts=9),
    "periodic": lambda: moarray.get_algorithm("pyswarms-global", wall="periodic"),
}


@pytest.mark.parametrize("name", SINGLE)
@pytest.mark.parametrize("box", [([0], [1]), ([0, 2], [1, 2]), ([0, 2, 0], [1, 2, 1])])
def test_one_free_variable_or_a_fixed_one_stops_nothing(name, box):
    problem = moarray.from_function(lambda x: (x[0] - 0.3) ** 2, *box, objectives=1)
    found = moarray.minimize(problem, SINGLE[name](), evaluations=300, seed=1)
    assert found.evaluations > 270
    assert found.F[0, 0] < 1e-4


def test_an_error_inside_cmaes_is_not_taken_for_convergence(monkeypatch):
    monkeypatch.setattr("cma.CMAEvolutionStrategy.tell", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        moarray.minimize("pymoo:sphere", "pymoo-cmaes", evaluations=100)


def test_cmaes_without_restarts_ends_when_it_has_converged():
    found = moarray.minimize(get_problem("sphere", n_var=2), CMAES(), evaluations=5000)
    assert found.evaluations < 1000
    assert found.F[0, 0] < 1e-10


class Peak(moarray.Problem):
    objectives = ("height",)
    maximize = ("height",)
    integers = (0,)

    def bounds(self):
        return [0, 0], [9, 1]

    def compute(self, X):
        assert (X[:, 0] % 1 == 0).all()
        return -((X - [2.4, 0.3]) ** 2).sum(axis=1)


@pytest.mark.parametrize("name", ["pymoo-cmaes", "pyswarms-global", "pymoo-ga", "pymoo-de"])
def test_an_integer_variable_and_a_maximized_objective(name):
    found = moarray.minimize(Peak(), name, evaluations=1500, seed=1)
    assert found.X[0] == pytest.approx([2, 0.3], abs=0.01)
    assert found.values[0, 0] == pytest.approx(-0.16, abs=1e-4)


class Ones(moarray.Problem):
    objectives = ("zeros", "same")
    integers = range(20)

    def bounds(self):
        return np.zeros(20), np.ones(20)

    def compute(self, X):
        return np.tile(20 - X.sum(axis=1, keepdims=True), 2)


@pytest.mark.parametrize("name", ["pymoo-nsga2", "deap-nsga2"])
def test_mutation_alone_flips_bits(name):
    algorithm = moarray.get_algorithm(name, pop_size=20, crossover_probability=0)
    moving, stuck = (
        moarray.minimize(Ones(), algorithm.replace(whole_steps=steps), evaluations=700, seed=1)
        for steps in (True, False)
    )
    assert moving.F.min() == 0 < stuck.F.min()


@pytest.mark.parametrize("share", [0.5, 1.0])
def test_failed_designs_keep_the_values_that_they_got(share):
    problem = moarray.from_function(
        lambda x: [x[0], np.inf if x[1] <= share else 1 - x[0]], [0, 0], [1, 1], objectives=2
    )
    found = moarray.minimize(problem, NSGA2(pop_size=10), evaluations=50, seed=1)
    assert found.feasible == (share < 1)
    assert np.array_equal(found.F, problem.evaluate(found.X).F)


def test_an_archive_is_the_result():
    assert len(moarray.minimize("dtlz2", MOPSO_CD(pop_size=10), evaluations=150, seed=1).F) > 20


def test_a_first_population_from_another_problem_is_evaluated_again():
    old = minimize(get_problem("zdt1"), NSGA2(pop_size=10), ("n_gen", 2), seed=1)
    found = moarray.minimize("zdt2", NSGA2(pop_size=10, sampling=old.pop), evaluations=20)
    assert np.allclose(found.F, get_problem("zdt2").evaluate(found.X))
    with pytest.raises(moarray.InputError, match="has 30 variables, and the problem 10"):
        moarray.minimize("zdt6", NSGA2(pop_size=10, sampling=old.pop), evaluations=20)
    with pytest.raises(moarray.InputError, match="already run"):
        moarray.minimize("zdt2", old.algorithm, evaluations=20)


class Lookup(Problem):
    def __init__(self, vtype):
        super().__init__(n_var=3, xl=1, xu=4, vtype=vtype)

    def _evaluate(self, X, out):
        out["F"] = np.array([-99, 5, 3, 7, 1])[X].sum(axis=1)


def test_integer_operators_run_as_in_pymoo_or_give_a_clear_error():
    whole = {"vtype": float, "repair": RoundingRepair(), "eta": 3}
    algorithm = GA(8, IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    found = moarray.minimize(Lookup(int), algorithm, evaluations=48, seed=1)
    seed = np.random.default_rng(1).integers(1, 2**31 - 1000)
    alone = minimize(Lookup(int), algorithm, ("n_eval", 48), seed=seed)
    assert found.F[0] == alone.F
    with pytest.raises(moarray.InputError, match="vtype=int"):
        moarray.minimize(Lookup(None), algorithm, evaluations=48)
