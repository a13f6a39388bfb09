"""ZDT1, population 100, through the public `minimize` with its counting and trace."""

import pytest
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems import get_problem

import moarray

BUDGET = 200_000


def ours(name, evaluations=BUDGET):
    return lambda: moarray.minimize("zdt1", name, evaluations=evaluations, seed=1)


def pygmo_run(algorithm):
    pygmo = pytest.importorskip("pygmo")
    settings = {
        "nsga2": {"cr": 0.999, "eta_c": 20, "m": 1 / 30, "eta_m": 20},
        "moead": {"weight_generation": "grid", "neighbours": 20},
    }[algorithm]
    solver = pygmo.algorithm(getattr(pygmo, algorithm)(gen=BUDGET // 100 - 1, seed=1, **settings))
    return lambda: solver.evolve(pygmo.population(pygmo.zdt(1, 30), 100, seed=1))


def pymoo_alone(name, evaluations, problem=None):
    task = moarray.Task(moarray.get_problem("zdt1"), evaluations, 1)
    problem = problem or get_problem("zdt1")
    algorithm = moarray.get_algorithm(name)
    return lambda: pymoo_minimize(problem, algorithm.build(task), ("n_eval", evaluations), seed=1)


@pytest.mark.parametrize(("name", "target"), [("nsga2", 4), ("moead", 1.5)])
def test_against_pygmo(compare, name, target):
    compare(f"{name} against pygmo", ours(name), pygmo_run(name), ("faster", target))


def test_against_pymoo(compare):
    peer = pymoo_alone("pymoo-nsga2", BUDGET)
    compare("nsga2 against pymoo", ours("nsga2"), peer, ("faster", 40), rounds=2)


@pytest.mark.parametrize("name", ["insga2", "mode"])
def test_against_nsga2(compare, name):
    compare(f"{name} against nsga2", ours(name), ours("nsga2"), ("at most", 1.5), rounds=7)


@pytest.mark.parametrize(
    ("name", "evaluations"),
    [("pymoo-nsga2", 20_000), ("pymoo-gde3", 20_000), ("pymoo-moead", 2000)],
)
def test_pymoo_adapter(compare, name, evaluations):
    peer = pymoo_alone(name, evaluations)
    compare(f"{name} against pymoo alone", ours(name, evaluations), peer, ("at most", 1.1))


@pytest.mark.parametrize("evaluations", [25_000, BUDGET])
def test_portfolio_against_nsga2(compare, evaluations):
    pair = ours("portfolio", evaluations), ours("nsga2", evaluations)
    compare(f"portfolio against nsga2, {evaluations:,} evaluations", *pair, ("at most", 5))
