"""DTLZ2 with 25,000 evaluations, through `minimize`, against each library on its own problem."""

import pytest
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems import get_problem

import moarray
from moarray.base.simplex_lattice import layered_weights, usual_divisions

BUDGET = 25_000
POPULATION = {3: 92, 10: 276}


def ours(name, n_obj, evaluations=BUDGET, **settings):
    problem = moarray.get_problem("dtlz2", n_obj=n_obj)
    algorithm = moarray.get_algorithm(name, **settings)
    return lambda: moarray.minimize(problem, algorithm, evaluations=evaluations, seed=1)


def pymoo_run(build, n_obj, evaluations=BUDGET, stop=None):
    problem = get_problem("dtlz2", n_var=n_obj + 9, n_obj=n_obj)
    return lambda: pymoo_minimize(problem, build(), stop or ("n_eval", evaluations), seed=1)


@pytest.mark.parametrize("n_obj", [3, 10])
def test_nsga3(compare, n_obj):
    pygmo = pytest.importorskip("pygmo")
    size, (outer, inner) = POPULATION[n_obj], usual_divisions(n_obj)
    problem = pygmo.dtlz(2, dim=n_obj + 9, fdim=n_obj)
    settings = {"mut": 1 / (n_obj + 9), "divisions": outer, "divisions_inner": inner}
    solver = pygmo.algorithm(pygmo.nsga3(BUDGET // size - 1, seed=1, use_memory=True, **settings))

    def peer():
        solver.evolve(pygmo.population(problem, size, seed=1))

    name = f"nsga3 against pygmo, {n_obj} objectives"
    compare(name, ours("nsga3", n_obj), peer, ("faster", 1.5), rounds=9)


@pytest.mark.parametrize("n_obj", [3, 10])
def test_rvea(compare, n_obj):
    directions = layered_weights(n_obj, *usual_divisions(n_obj))
    peer = pymoo_run(lambda: RVEA(directions), n_obj, stop=("n_gen", BUDGET // len(directions)))
    compare(f"rvea against pymoo, {n_obj} objectives", ours("rvea", n_obj), peer, ("faster", 10))


# pymoo needs over a minute for the whole budget at 10 objectives.
@pytest.mark.parametrize(("n_obj", "evaluations"), [(3, BUDGET), (10, 5000)])
def test_spea2(compare, n_obj, evaluations):
    size, name = POPULATION[n_obj], f"spea2 against pymoo, {n_obj} objectives"
    peer = pymoo_run(lambda: SPEA2(pop_size=size), n_obj, evaluations)
    compare(name, ours("spea2", n_obj, evaluations, pop_size=size), peer, ("faster", 20), rounds=1)


# pymoo's contributions are exact, and at 10 objectives it can afford only a small population.
@pytest.mark.parametrize(("n_obj", "size", "evaluations"), [(3, 92, BUDGET), (10, 30, 500)])
def test_sms_emoa(compare, n_obj, size, evaluations):
    name = f"sms-emoa against pymoo's one-child form, {n_obj} objectives"
    peer = pymoo_run(lambda: SMSEMOA(pop_size=size, n_offsprings=1), n_obj, evaluations)
    own = ours("sms-emoa", n_obj, evaluations, pop_size=size)
    compare(name, own, peer, ("faster", 20), rounds=1)
