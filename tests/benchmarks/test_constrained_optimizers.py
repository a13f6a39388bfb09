"""The speed of C-TAEA against pymoo's, and long runs against the constrained fronts."""

import moocore
import numpy as np
import pytest
from constrained_suites import GOLDEN, problem_and_front
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems import get_problem

import moarray
from moarray.base.simplex_lattice import layered_weights, usual_divisions

BUDGET = 10_000


@pytest.mark.parametrize("name", ["mw3", "mw8"])
def test_ctaea(compare, name):
    problem, theirs = moarray.get_problem(name), get_problem(name)
    directions = layered_weights(problem.n_obj, *usual_divisions(problem.n_obj))
    compare(
        f"ctaea against pymoo, {name}",
        lambda: moarray.minimize(problem, "ctaea", evaluations=BUDGET, seed=1),
        lambda: pymoo_minimize(theirs, CTAEA(directions), ("n_eval", BUDGET), seed=1),
        ("faster", 10),
        rounds=2,
    )


@pytest.mark.parametrize("name", GOLDEN)
def test_a_long_run_neither_dominates_nor_extends_the_front(name):
    problem, front = problem_and_front(name)
    result = moarray.minimize(problem, "ccmo", evaluations=100_000, seed=1)
    assert result.feasible
    assert moocore.is_nondominated(np.vstack([front, result.F + 1e-5]))[: len(front)].all()
    assert moocore.epsilon_additive(front, result.F) < (0.005 if problem.n_obj == 2 else 0.05)
