from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import stats

from moarray.analysis import significance_tests
from moarray.analysis.figure_data import (
    attained_fraction,
    attainment_surface,
    cliques,
    quartiles,
    rank_groups,
)
from moarray.analysis.reproduction_verdicts import (
    Estimate,
    best_estimate,
    judge,
    judge_rate,
    mean_estimate,
    median_estimate,
)
from moarray.analysis.significance_tests import PairwiseTests, van_elteren


def test_rank_sum_equals_a_count_of_all_arrangements():
    a, b = np.array([1.1, 2.2, 3.3, 6.5]), np.array([3.5, 7.0, 8.0, 9.0, np.inf])
    sums = np.array([sum(chosen) for chosen in combinations(range(1, 10), 4)])
    assert significance_tests.rank_sum(a, b) == pytest.approx(2 * np.mean(sums <= 1 + 2 + 3 + 5))


def test_rank_sum_and_effect_size_with_ties(rng):
    a, b = rng.integers(0, 5, 30).astype(float), rng.integers(1, 6, 25).astype(float)
    assert significance_tests.rank_sum(a, b) == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    wins = (a[:, None] < b).mean() + (a[:, None] == b).mean() / 2
    assert significance_tests.a12(a, b) == pytest.approx(wins)


@pytest.mark.parametrize("sample", [np.zeros(9), np.full(9, np.inf), np.arange(9.0)])
def test_identical_samples_do_not_differ(sample):
    assert (
        significance_tests.rank_sum(sample, sample),
        significance_tests.a12(sample, sample),
    ) == (1, 0.5)


def test_holm_on_a_worked_example():
    # Sorted: 4 × 0.005, 3 × 0.01, 2 × 0.03, and 1 × 0.04 raised to the one before it.
    assert significance_tests.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx(
        [0.03, 0.06, 0.06, 0.02]
    )
    assert significance_tests.holm([0.6, 0.6]).tolist() == [1, 1]


def test_very_small_samples_cannot_be_significant():
    sizes = [(3, 3, 1), (4, 4, 1), (4, 4, 2), (5, 5, 6), (1, 99, 1)]
    assert [significance_tests.can_be_significant(*s) for s in sizes] == [
        False,
        True,
        False,
        True,
        False,
    ]


def test_friedman_agrees_with_scipy_and_demsar(rng):
    costs = rng.integers(0, 4, (14, 4)).astype(float)
    ours, theirs = significance_tests.friedman(costs), stats.friedmanchisquare(*costs.T)
    assert ours.statistic == pytest.approx(theirs.statistic)
    many = rng.integers(0, 4, (40, 8)).astype(float)
    assert significance_tests.friedman(many).p == pytest.approx(
        stats.friedmanchisquare(*many.T).pvalue
    )
    quantile = stats.studentized_range.ppf(0.95, 8, np.inf)
    assert significance_tests.friedman(many).critical_difference == pytest.approx(
        quantile * 0.15**0.5
    )
    assert ours.critical_difference == pytest.approx(1.25, abs=0.005)  # 4 algorithms, 14 data sets
    assert significance_tests.friedman(np.ones((5, 3))).p == 1


def test_cliques_are_the_maximal_groups_of_ranks():
    assert cliques(np.array([1, 1.5, 2.2, 4, 4.1]), 1) == [(0, 1), (1, 2), (3, 4)]


@pytest.mark.parametrize("runs", [1, 2, 3, 4])
def test_attainment_surfaces_equal_a_direct_count(rng, runs):
    sets, goals = [*rng.random((3, 6, 2)), np.empty((0, 2))], rng.random((300, 1, 2))

    def attained(F):
        return (goals >= F).all(axis=2).any(axis=1)

    assert np.array_equal(
        attained(attainment_surface(sets, runs)), sum(map(attained, sets)) >= runs
    )


def test_verdicts_follow_the_rule_for_each_statistic():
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


def test_rank_sum_is_exact_with_ties(rng):
    tied = np.array([7, 8, 9, 10, 11, 11.0])
    assert significance_tests.rank_sum(np.arange(1.0, 7), tied) == pytest.approx(2 / 924)
    for n, m in ((3, 7), (6, 5), (2, 2), (5, 5)):
        a, b = rng.integers(0, 4, n), rng.integers(1, 5, m)
        ranks = stats.rankdata([*a, *b])
        sums = np.array([sum(chosen) for chosen in combinations(ranks, n)])
        tail = min(np.mean(sums <= ranks[:n].sum()), np.mean(sums >= ranks[:n].sum()))
        assert significance_tests.rank_sum(a, b) == pytest.approx(min(1, 2 * tail))
    a, b = rng.random(20), rng.random(20) + 0.3
    assert significance_tests.rank_sum(a, b) == pytest.approx(
        stats.mannwhitneyu(a, b, method="exact").pvalue
    )


def test_friedman_is_exact_for_small_tables(rng):
    assert significance_tests.friedman(np.array([[1.0, 2]] * 5)).p == 0.0625
    signs = np.array([[1.0, 2]] * 30 + [[2, 1]] * 15)
    assert significance_tests.friedman(signs).p == pytest.approx(stats.binomtest(30, 45).pvalue)
    costs = np.array([[1, 2, 3], [1, 1, 3], [2, 1, 3], [1, 2, 2.0]])
    ranks = stats.rankdata(costs, axis=1)
    tables = np.array(list(product(*(permutations(row) for row in ranks))))
    extreme = (tables.sum(axis=1) ** 2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
    assert significance_tests.friedman(costs).p == pytest.approx(extreme.mean())


def test_the_permutation_test_agrees_with_scipys_and_ignores_the_order(rng):
    costs = rng.random((4, 8)) + np.linspace(0, 0.5, 8)
    ranks, ours = stats.rankdata(costs, axis=1), significance_tests.friedman(costs)
    theirs = stats.permutation_test(
        ranks.T,
        lambda *columns, axis: sum(column.sum(axis) ** 2 for column in columns),
        permutation_type="samples",
        alternative="greater",
        n_resamples=4000,
        random_state=rng,  # SciPy 1.13 has no `rng`.
    )
    assert ours.method == "permutation"
    assert ours.p == pytest.approx(theirs.pvalue, abs=0.025)
    assert significance_tests.friedman(costs[::-1, ::-1]).p == ours.p


def test_the_diagram_splits_no_groups_unless_friedman_is_significant():
    test = significance_tests.friedman(np.array([[1.0, 2]] * 5))
    assert np.ptp(test.mean_ranks) > test.critical_difference
    assert rank_groups(test) == [(0, 1)]
    assert rank_groups(significance_tests.friedman(np.array([[1.0, 2]] * 6))) == []


def test_a_repeated_study_agrees_with_our_median_19_times_in_20(rng):
    agreed = 0
    for ours, theirs in rng.lognormal(size=(300, 2, 20)):
        estimate = median_estimate(ours, np.median(theirs), 20)
        agreed += abs(estimate.value - np.median(theirs)) <= estimate.margin
    assert 0.93 < agreed / 300 < 0.995
    assert judge(median_estimate(np.arange(100.0, 120), 90, 20), 90, 4.5, "lower") == "worse"


def test_the_attained_fraction_equals_a_direct_count(rng):
    sets, x, y = [*rng.random((3, 6, 2)), np.empty((0, 2))], rng.random(9), rng.random(7)
    counted = [
        [np.mean([np.less_equal(F, [a, b]).all(axis=1).any() for F in sets]) for a in x] for b in y
    ]
    assert attained_fraction(sets, x, y).tolist() == counted


def test_a_curve_never_counts_a_value_before_its_time():
    early, late = np.array([[10, 5.0], [100, 1]]), np.array([[10, 7.0], [90, 6], [200, 0]])
    spent, levels = quartiles([early, early, late])
    assert (spent.tolist(), levels[1].tolist()) == ([10, 90, 100, 200], [5, 5, 1, 1])
    assert np.isnan(quartiles([early], worst=[np.inf] * 2)[1][1]).all()


def test_van_elteren_on_one_problem_is_the_rank_sum_test(rng):
    a, b = rng.integers(6, size=20).astype(float), rng.integers(1, 7, size=13).astype(float)
    b[0] = np.inf
    expected = stats.mannwhitneyu(b, a, use_continuity=False, method="asymptotic")
    assert van_elteren([a], [b]) == pytest.approx((expected.statistic / 260, expected.pvalue))
    assert van_elteren([np.ones(3)], [np.ones(4)]) == (0.5, 1.0)


def test_van_elteren_agrees_with_permutations_within_each_problem(rng):
    sizes = [(12, 12), (30, 8), (5, 9)]
    a = [10.0**k * rng.normal(size=n).round(1) for k, (n, _) in enumerate(sizes)]
    b = [10.0**k * rng.normal(0.2, size=m).round(1) for k, (_, m) in enumerate(sizes)]
    observed, permuted = 0, np.zeros(40_000)
    for first, second in zip(a, b):
        scores = stats.rankdata([*first, *second]) / (len(first) + len(second) + 1) - 0.5
        observed += scores[: len(first)].sum()
        permuted += rng.permuted(np.tile(scores, (40_000, 1)), axis=1)[:, : len(first)].sum(axis=1)
    expected = np.mean(np.abs(permuted) >= abs(observed))
    assert 0.005 < expected < 0.5
    assert van_elteren(a, b)[1] == pytest.approx(expected, rel=0.1)


def test_pairwise_tests_are_corrected_over_all_pairs():
    runs = np.arange(10.0)
    shifts = {"worst": 100, "best": 0, "close": 2.5, "copy": 2.5}
    tests = PairwiseTests({name: [runs + shift] * 2 for name, shift in shifts.items()})
    assert [tests.place(name) for name in shifts] == [4, 1, 2, 2]
    # Alone, this pair would differ. It has the fourth smallest of six p-values.
    _, p = van_elteren([runs] * 2, [runs + 2.5] * 2)
    assert p < 0.05 < tests.p_holm["close", "best"] == pytest.approx(3 * p)
    assert tests.rivals("best") == (["worst"], ["close", "copy"], [])
    assert tests.rivals("worst") == ([], [], ["best", "close", "copy"])
    assert tests.win_probability["best"] == pytest.approx((1 + 0.72 + 0.72) / 3)
