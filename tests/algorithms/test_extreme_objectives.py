"""Selections and whole runs on huge, tiny, infinite and equal objective values."""

import sys

import moocore
import numpy as np
import pytest
from extreme_values import extreme_tables

import moarray
from moarray import Population
from moarray_algorithms import operators
from moarray_algorithms.dominance import spea2
from moarray_algorithms.indicator_based.ibea import IBEA
from moarray_algorithms.operators.fronts.nondominated_sorting import dynamic_objectives
from moarray_algorithms.portfolio.survival import survivors

TWO_OBJECTIVES = ["insga2", "nsga2", "uniform-de", "portfolio", "mode", "spea2", "ibea"]
TWO_OBJECTIVES += ["sms-emoa", "moead", "moead-de", "moead-pbi", "nsga3", "rvea"]
CASES = [(name, 2) for name in TWO_OBJECTIVES] + [(name, 3) for name in TWO_OBJECTIVES[1:]]
CASES += [("sms-emoa", 4)]


def uniform_front(population, n):
    ranked_on = dynamic_objectives(population.F, population.violation, 0.01)
    return operators.survive_by_uniform_front(population, n, None, True, ranked_on)


SELECTIONS = {
    "crowding": operators.survive_by_crowding,
    "uniform front": uniform_front,
    "spea2": lambda population, n: operators.feasible_first(population, n, spea2.select),
    "ibea": lambda population, n: operators.feasible_first(population, n, IBEA().select),
}


def numbered(F):
    return Population(np.arange(len(F))[:, None], F)


def planes(n_obj, change):
    """A problem with a linear front, whose objectives pass through `change(F, X)`."""

    def plain(X):
        distance = ((X[:, n_obj - 1 :] - 0.4) ** 2).sum(axis=1, keepdims=True)
        return np.diff(np.sort(X[:, : n_obj - 1]), prepend=0, append=1) + distance

    problem = moarray.from_function(
        lambda X: change(plain(X), X), [0] * 6, [1] * 6, objectives=n_obj, vectorized=True
    )
    return problem, plain


def run(name, problem, evaluations=600, **settings):
    settings |= {} if name == "portfolio" else {"pop_size": 20}
    algorithm = moarray.get_algorithm(name, **settings)
    return moarray.minimize(problem, algorithm, evaluations=evaluations, seed=1)


@pytest.mark.parametrize("name", SELECTIONS)
def test_a_selection_keeps_distinct_rows_and_failed_ones_last(name, rng):
    for n_obj in (2,) if name == "uniform front" else (2, 3):
        for F in extreme_tables(rng, n_obj):
            population, n = numbered(F), int(rng.integers(1, len(F) + 1))
            kept, standing = SELECTIONS[name](population, n)
            assert len(np.unique(kept.X)) == len(kept) == len(standing) == n
            assert kept.feasible.sum() == min(n, population.feasible.sum())
            assert not np.isnan(standing).any()


@pytest.mark.parametrize("n_obj", [2, 3])
def test_the_portfolio_keeps_distinct_rows(n_obj, rng):
    for F in extreme_tables(rng, n_obj):
        n = int(rng.integers(1, len(F) + 1))
        rows = survivors(numbered(F), n, None)
        assert 0 < len(set(rows) & set(range(len(F)))) == len(rows) <= n


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("name", "n_obj"), CASES)
def test_a_run_on_any_values_uses_its_budget(name, n_obj, rng):
    for table in extreme_tables(rng, n_obj, count=8):
        problem, _ = planes(n_obj, lambda F, X, t=table: t[(X[:, 0] * (len(t) - 0.5)).astype(int)])
        settings = {"normalize": rng.random() < 0.5} if "moead" in name else {}
        result = run(name, problem, 120, **settings)
        assert result.evaluations > 100
        assert result.feasible == (np.abs(result.F) < 1e300).all()


@pytest.mark.parametrize(("name", "n_obj"), CASES)
def test_the_common_scale_of_the_objectives_does_not_matter(name, n_obj):
    def hypervolume(scale):
        problem, plain = planes(n_obj, lambda F, X: F * scale)
        return moocore.hypervolume(plain(run(name, problem).X), [1.1] * n_obj)

    found = [hypervolume(2.0**exponent) for exponent in (-700, 520, 990)]
    assert found == pytest.approx([hypervolume(1)] * 3, rel=0.05)


@pytest.mark.parametrize("name", [*TWO_OBJECTIVES, "pymoo-nsga2", "deap-nsga2"])
def test_the_largest_float_gives_the_same_run_as_nan(name):
    def failing_with(value):
        problem, _ = planes(2, lambda F, X: np.where((X[:, :1] < 0.1) & [False, True], value, F))
        return run(name, problem, 200)

    found, expected = failing_with(sys.float_info.max), failing_with(np.nan)
    assert found.non_finite == expected.non_finite > 0
    assert np.array_equal(found.F, expected.F)


@pytest.mark.parametrize("probability", [1.5, np.inf])
def test_a_mutation_probability_above_one_mutates_every_variable(probability, rng):
    X, lower, upper = np.full((5, 4), 0.5), np.zeros(4), np.ones(4)
    assert (operators.polynomial_mutation(X, lower, upper, rng, probability=probability) != X).all()


@pytest.mark.parametrize("value", ["1e155", "1.7976931348623157e308"])
def test_a_study_with_a_huge_objective_is_scored(value, cli, here):
    (here / "penalized.py").write_text(
        "import moarray\n"
        "def objectives(x):\n"
        f"    return x[0], {value} if x[0] < 0.1 else 1 - x[0] + x[1]\n"
        "problem = moarray.from_function(objectives, [0, 0], [1, 1], objectives=2)\n"
    )
    (here / "study.toml").write_text(
        'problems = ["penalized.py:problem"]\nalgorithms = ["nsga2"]\n'
        'runs = 2\nevaluations = 300\nindicators = ["hv", "expectation"]\n'
    )
    code, printed = cli("run", "study.toml", "--jobs", 1, "--no-report")
    assert code == 0
    assert "expectation" in printed
    assert ("count as infeasible" in " ".join(printed.split())) == (float(value) > 1e300)
