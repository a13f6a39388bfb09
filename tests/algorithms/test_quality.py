"""What each optimizer reaches at its paper's size, on the first seeds."""

import numpy as np
import pytest

import moarray
from moarray.indicators import expectation, igd_plus


def runs(problem, name, evaluations, seeds, **parameters):
    algorithm = moarray.get_algorithm(name, **parameters)
    return [
        moarray.minimize(problem, algorithm, evaluations=evaluations, seed=s + 1)
        for s in range(seeds)
    ]


@pytest.mark.parametrize(
    ("problem", "name", "parameters", "low", "high"),
    [
        ("zdt1", "nsga2", {}, 0.02, 0.05),
        ("zdt1", "insga2", {}, 0, 2e-3),
        ("zdt1", "insga2", {"remeasure": True}, 0, 4e-4),
        ("zdt3", "insga2", {}, 0, 0.011),
        ("zdt1", "moead", {}, 0.066, 0.073),
    ],
)
def test_mean_expectation_on_zdt(problem, name, parameters, low, high):
    results, front = (
        runs(problem, name, 200_000, 10, **parameters),
        moarray.get_problem(problem).reference_front(),
    )
    assert low < np.mean([expectation(result.F) for result in results]) < high
    assert np.median([igd_plus(result.F, front) for result in results]) < 0.005


@pytest.mark.parametrize("name", ["nsga2-sc", "insga2-sc", "uniform-de"])
def test_the_front_stays_within_the_scope(name):
    F = runs("zdt1", name, 30_000, 1, pop_size=50, scope={"f2": (0.5, 1)})[0].F
    assert (F[:, 1].min(), F[:, 1].max()) == pytest.approx((0.5, 1), abs=0.03)


def test_mode_on_the_array():
    F = runs("linear-position", "mode", 800_000, 1, F=0.5, CR=1, pop_size=400)[0].F
    assert F[F[:, 1] <= -60, 0].min() <= -24.18


def test_mode_ends_feasible_on_thinning():
    assert all(
        result.feasible
        for result in runs("polarized-thinning", "mode", 20_200, 3, repair="reflect")
    )


def test_mpso_on_a_difference_pattern():
    result = runs(moarray.get_problem("difference-pattern", pattern=1), "mpso", 120_000, 1)[0]
    assert result.feasible
    assert result.F[0, 0] < -19


def test_the_printed_swarm_stalls_where_constriction_does_not():
    printed, usual = (
        runs("grating-lobe", "pso", 15_000, 3, preset=p) for p in ("aslan", "constriction")
    )
    assert np.mean([r.F for r in usual]) < np.mean([r.F for r in printed]) - 2


@pytest.mark.parametrize(("name", "limit"), [("zdt1", 2.2e-4), ("zdt3", 0.01), ("zdt4", 3.1e-4)])
def test_uniform_de_on_zdt(name, limit):
    F = runs(name, "uniform-de", 200_000, 1)[0].F
    assert expectation(F) < limit
    assert igd_plus(F, moarray.get_problem(name).reference_front()) < 0.0025


def test_uniform_de_with_one_and_with_three_objectives():
    single = runs("difference-pattern", "uniform-de", 120_000, 1)[0]
    assert single.feasible
    assert single.F[0, 0] < -20
    F = runs("pymoo:dtlz2", "uniform-de", 20_000, 1)[0].F
    assert igd_plus(F, moarray.get_problem("pymoo:dtlz2").reference_front()) < 0.05
