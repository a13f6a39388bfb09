"""Whole runs of CCMO, C-TAEA and PPS."""

import moocore
import numpy as np
import pytest
from constrained_suites import problem_and_front

import moarray
from moarray import get_algorithm, minimize

NAMES = ["ccmo", "ctaea", "pps"]


class Corner(moarray.Problem):
    """A linear front behind an infeasible band. It is feasible where x0 is at least 0.5."""

    objectives = ("a", "b")
    constraints = ("band", "half")
    scale: float = 1.0
    fails_above: float = 1.0
    penalty: str = "nan"

    def bounds(self):
        return [0] * 4, [1] * 4

    def compute(self, X):
        distance = np.abs(X[:, 1:] - 0.2).sum(axis=1)
        F = np.column_stack([X[:, 0] + distance, (1 - X[:, 0] + distance) * self.scale])
        F[X[:, 1] > self.fails_above] = float(self.penalty)
        return F, np.column_stack([(distance - 0.05) * (0.4 - distance), 0.5 - X[:, 0]])


def distance_to_front(result, scale=1.0):
    return moocore.igd(result.F / [1, scale], np.linspace([0.5, 0.5], [1, 0], 50))


@pytest.mark.parametrize(
    ("name", "settings", "batches"),
    [
        ("ccmo", {"pop_size": 10}, [10, 10, 10, 10, 7]),
        ("ccmo", {"pop_size": 11}, [11, 11, 10, 10, 5]),
        ("ccmo", {"pop_size": 10, "variation": "de"}, [10, 10, 20, 7]),
        ("ctaea", {"pop_size": 10}, [10, 10, 10, 10, 7]),
        ("pps", {"pop_size": 20}, [20, 5, 5, 5, 5, 5, 2]),
        ("pps", {"pop_size": 20, "batches": 20}, [20] + [1] * 27),
    ],
)
def test_every_evaluation_is_counted_and_the_last_batch_is_cut(name, settings, batches):
    seen = []

    class Counted(Corner):
        def compute(self, X):
            seen.append(len(X))
            return super().compute(X)

    assert minimize(Counted(), get_algorithm(name, **settings), evaluations=47).evaluations == 47
    assert seen == batches


@pytest.mark.parametrize(
    ("name", "settings"), [*((name, {}) for name in NAMES), ("ccmo", {"variation": "de"})]
)
@pytest.mark.parametrize("penalty", ["nan", "-inf", "1e200"])
def test_a_run_crosses_an_infeasible_band_although_some_designs_fail(name, settings, penalty):
    problem = Corner(fails_above=0.7, penalty=penalty)
    result = minimize(problem, get_algorithm(name, pop_size=30, **settings), evaluations=4000)
    assert result.feasible
    assert distance_to_front(result) < 0.05


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_a_run_in_which_every_design_fails_ends_infeasible(name):
    result = minimize(Corner(fails_above=-1), get_algorithm(name, pop_size=10), evaluations=300)
    assert (result.feasible, result.evaluations) == (False, 300)


@pytest.mark.parametrize("name", ["ctaea", "pps"])
def test_normalize_covers_a_front_whose_objectives_differ_in_scale(name):
    algorithm = get_algorithm(name, pop_size=30, normalize=True)
    result = minimize(Corner(scale=1e6), algorithm, evaluations=4000)
    assert distance_to_front(result, 1e6) < 0.05


@pytest.mark.parametrize("name", NAMES)
def test_a_run_finds_all_four_parts_of_the_front_of_c2_dtlz2(name):
    problem, front = problem_and_front("c2-dtlz2")
    assert moocore.igd(minimize(problem, name, evaluations=8000).F, front) < 0.09
