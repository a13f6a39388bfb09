from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from moarray.analysis import statistics
from moarray.analysis.summaries import attainment_surface, cliques
from moarray.analysis.verdicts import Estimate, best_estimate, judge, judge_rate, mean_estimate


def test_rank_sum_equals_a_count_of_all_arrangements():
    a, b = np.array([1.1, 2.2, 3.3, 6.5]), np.array([3.5, 7.0, 8.0, 9.0, np.inf])
    sums = np.array([sum(chosen) for chosen in combinations(range(1, 10), 4)])
    assert statistics.rank_sum(a, b) == pytest.approx(2 * np.mean(sums <= 1 + 2 + 3 + 5))


def test_rank_sum_and_effect_size_with_ties(rng):
    a, b = rng.integers(0, 5, 30).astype(float), rng.integers(1, 6, 25).astype(float)
    assert statistics.rank_sum(a, b) == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    wins = (a[:, None] < b).mean() + (a[:, None] == b).mean() / 2
    assert statistics.a12(a, b) == pytest.approx(wins)


@pytest.mark.parametrize("sample", [np.zeros(9), np.full(9, np.inf), np.arange(9.0)])
def test_identical_samples_do_not_differ(sample):
    assert (statistics.rank_sum(sample, sample), statistics.a12(sample, sample)) == (1, 0.5)


def test_holm_on_a_worked_example():
    # Sorted: 4 × 0.005, 3 × 0.01, 2 × 0.03, and 1 × 0.04 raised to the one before it.
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.6, 0.6]).tolist() == [1, 1]


def test_too_few_runs():
    sizes = [(3, 3, 1), (4, 4, 1), (4, 4, 2), (5, 5, 6), (1, 99, 1)]
    assert [statistics.can_be_significant(*s) for s in sizes] == [False, True, False, True, False]


def test_friedman_agrees_with_scipy_and_demsar(rng):
    costs = rng.integers(0, 4, (14, 4)).astype(float)
    ours, theirs = statistics.friedman(costs), stats.friedmanchisquare(*costs.T)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert ours.critical_difference == pytest.approx(1.25, abs=0.005)  # 4 algorithms, 14 data sets
    assert statistics.friedman(np.ones((5, 3))).p == 1


def test_cliques_are_the_longest_stretches():
    assert cliques(np.array([1, 1.5, 2.2, 4, 4.1]), 1) == [(0, 1), (1, 2), (3, 4)]


@pytest.mark.parametrize("runs", [1, 2, 3, 4])
def test_attainment_surfaces_against_a_count(rng, runs):
    sets, goals = [*rng.random((3, 6, 2)), np.empty((0, 2))], rng.random((300, 1, 2))

    def attained(F):
        return (goals >= F).all(axis=2).any(axis=1)

    assert np.array_equal(
        attained(attainment_surface(sets, runs)), sum(map(attained, sets)) >= runs
    )


def test_verdicts():
    ours = Estimate(1.0, margin=0.1)
    assert [judge(ours, p, 0.05, "lower") for p in (1.09, 1.2, 0.8)] == [
        "agrees",
        "better",
        "worse",
    ]
    assert [judge(ours, 1.2, 0.05, way) for way in ("higher", "equal", 0.9)] == [
        "worse",
        "worse",
        "better",
    ]
    assert [judge_rate(k, 10, 5, 10) for k in (0, 7, 10)] == ["worse", "agrees", "better"]
    assert judge(Estimate(0.3, margin=0.4), 0.01, 0.001, "lower") == "not comparable"
    assert best_estimate(np.array([5.0, 1, 2, 4])) == Estimate(1, 3)
    sample = np.arange(10.0)
    interval = stats.ttest_1samp(sample, 0).confidence_interval()
    assert mean_estimate(sample, 10).margin == pytest.approx(2**0.5 * (interval.high - 4.5))
