"""Statistical tests: Wilcoxon rank-sum, van Elteren, Holm's correction, A12, Friedman, Nemenyi.

Samples are costs: lower is better, and infinity is worst. scipy.stats is not used, because it has
no exact tests with ties, and importing it takes longer than a cached report.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations, permutations
from math import comb, erfc, pi, sqrt

import numpy as np

from ..base.array_types import Floats

ALPHA = 0.05
_EXACT_RUNS = 50  # in both samples together
_EXACT_STATES = 300_000
_PERMUTED_PROBLEMS = 30
_PERMUTATIONS = 19_999


def as_costs(values: Floats, higher_is_better: bool = False) -> Floats:
    """Return scores as costs. NaN becomes the worst: dropping it would reward a failed run."""
    return np.where(np.isnan(values), np.inf, -values if higher_is_better else values)


def midranks(values: Floats) -> Floats:
    """Ranks from 1, with equal values sharing their mean rank."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[index])


def rank_sum(a: Floats, b: Floats) -> float:
    """The two-sided p-value of the Wilcoxon rank-sum (Mann–Whitney) test.

    Exact, ties included, for 50 runs in all or 8 on one side; normal beyond.

    >>> round(924 * rank_sum(np.arange(1, 7), np.array([7, 8, 9, 10, 11, 11])), 9)
    2.0
    """
    smaller, larger = sorted((a, b), key=len)
    ranks = midranks(np.concatenate([smaller, larger]))
    n, total = len(smaller), len(ranks)
    if np.ptp(ranks) == 0:
        return 1.0
    if total <= _EXACT_RUNS or (n <= 8 and total <= 1000):
        probabilities = _rank_sum_distribution(tuple(np.sort(2 * ranks).astype(int).tolist()), n)
        observed = int(2 * ranks[:n].sum())
        tail = min(probabilities[: observed + 1].sum(), probabilities[observed:].sum())
        return float(min(1, 2 * tail))
    deviation = sqrt(n * (total - n) / (total - 1) * ranks.var())
    distance = abs(ranks[:n].sum() - n * (total + 1) / 2) - 0.5
    return min(1.0, erfc(distance / deviation / sqrt(2)))


@lru_cache(256)
def _rank_sum_distribution(ranks: tuple[int, ...], n: int) -> Floats:
    """Return the probability of each sum, when n of these integers are drawn."""
    ways = np.zeros((n + 1, sum(ranks[len(ranks) - n :]) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return np.asarray(ways[n] / ways[n].sum())


def can_be_significant(n: int, m: int, tests: int) -> bool:
    """Return whether fully separated samples of sizes n and m can pass Holm's correction."""
    return min(n, m) >= 2 and 2 * tests / comb(min(n, 50) + min(m, 50), min(n, 50)) <= ALPHA


def holm(p_values: Sequence[float]) -> Floats:
    """Holm's (1979) adjusted p-values.

    >>> holm([0.01, 0.04, 0.03]).round(2).tolist()
    [0.03, 0.06, 0.06]
    """
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def a12(a: Floats, b: Floats) -> float:
    """Return Vargha and Delaney's (2000) probability that `a` beats `b`. Ties count half."""
    ranks_of_b = midranks(np.concatenate([a, b]))[len(a) :].sum()
    return float((ranks_of_b - len(b) * (len(b) + 1) / 2) / (len(a) * len(b)))


def van_elteren(a: Sequence[Floats], b: Sequence[Floats]) -> tuple[float, float]:
    """Van Elteren's (1960) rank-sum test, with a sample of `a` and of `b` for each problem.

    Runs are ranked only within their problem, so the problems' scales do not matter.

    Returns:
        The A12 of `a`, averaged over the problems with the test's weights, and the two-sided
        p-value from the normal approximation, corrected for ties.

    >>> low, high = np.arange(5), np.arange(5, 10)
    >>> np.round(van_elteren([low, 100 * low], [high, 100 * high]), 4).tolist()
    [1.0, 0.0002]
    """
    statistic = variance = weight = 0.0
    for first, second in zip(a, b):
        ranks = midranks(np.concatenate([first, second]))
        n, m, total = len(first), len(second), len(ranks)
        statistic += (ranks[n:].sum() - m * (total + 1) / 2) / (total + 1)
        variance += n * m / (total - 1) * ranks.var() / (total + 1) ** 2
        weight += n * m / (total + 1)
    p = erfc(abs(statistic) / sqrt(2 * variance)) if variance else 1.0
    return float(0.5 + statistic / weight), p


class PairwiseTests:
    """Van Elteren's test of each pair of algorithms, with Holm's correction over all pairs.

    Args:
        costs: For each of two or more algorithms, the costs of its runs on each problem.

    Attributes:
        p_holm: The corrected p-value, by the pair of algorithms.
        a12: The probability that the first of a pair beats the second.
        win_probability: Each algorithm's mean A12 against the others, from the best to the worst.
    """

    def __init__(self, costs: Mapping[str, Sequence[Floats]]) -> None:
        tests = {(a, b): van_elteren(costs[a], costs[b]) for a, b in combinations(costs, 2)}
        self.p_holm: dict[tuple[str, str], float] = {}
        self.a12: dict[tuple[str, str], float] = {}
        for ((a, b), (effect, _)), p in zip(tests.items(), holm([p for _, p in tests.values()])):
            self.p_holm[a, b] = self.p_holm[b, a] = float(p)
            self.a12[a, b], self.a12[b, a] = effect, 1 - effect
        # Rounded, so that algorithms with equal runs share a place.
        means = {a: np.mean([self.a12[a, b] for b in costs if b != a]).round(12) for a in costs}
        self.win_probability = {a: float(means[a]) for a in sorted(means, key=lambda a: -means[a])}

    def place(self, algorithm: str) -> int:
        """The algorithm's place by its win probability, from 1."""
        own = self.win_probability[algorithm]
        return 1 + sum(other > own for other in self.win_probability.values())

    def rivals(self, algorithm: str) -> tuple[list[str], list[str], list[str]]:
        """The algorithms that it beats, that do not differ significantly, and that beat it."""
        others = [other for other in self.win_probability if other != algorithm]
        tied = [other for other in others if self.p_holm[algorithm, other] > ALPHA]
        differing = [other for other in others if other not in tied]
        beaten = [other for other in differing if self.a12[algorithm, other] > 0.5]
        return beaten, tied, [other for other in differing if other not in beaten]


@dataclass(frozen=True)
class Friedman:
    """The result of Friedman's test, with Nemenyi's critical difference of mean ranks."""

    mean_ranks: Floats
    statistic: float
    p: float
    critical_difference: float
    method: str = "chi-squared"  # or exact, or permutation


def friedman(costs: Floats) -> Friedman:
    """Run Friedman's test on costs with a row for each problem and a column for each algorithm.

    >>> friedman(np.array([[1, 2]] * 5)).p
    0.0625
    """
    n, k = costs.shape
    ranks = np.array([midranks(row) for row in costs])
    centred = np.rint(2 * ranks - (k + 1)).astype(np.int64)
    # This form holds with ties and for two algorithms, which scipy's function refuses.
    spread, between = (centred**2).sum(), int((centred.sum(axis=0) ** 2).sum())
    statistic = float((k - 1) * between / spread) if spread else 0.0
    # In one order, so that the p-value does not depend on that of the study's entries.
    rows = np.array(sorted(np.sort(centred, axis=1).tolist()))
    p, method = _exact_friedman(rows, between), "exact"
    if p is None and n < _PERMUTED_PROBLEMS:
        p, method = _permuted_friedman(rows, between), "permutation"
    elif p is None:
        from scipy.special import chdtrc

        p, method = float(chdtrc(k - 1, statistic)), "chi-squared"
    difference = _range_quantile(k) / sqrt(2) * sqrt(k * (k + 1) / (6 * n))
    return Friedman(ranks.mean(axis=0), statistic, p, difference, method)


def _exact_friedman(rows: np.ndarray, observed: int) -> float | None:
    """Return the exact p-value, or None if there are too many possible sets of rank sums."""
    k = rows.shape[1]
    if k > 7:
        return None
    sums, probabilities, work = rows[:1], np.ones(1), 0
    for row in rows[1:]:
        orders = np.array(sorted(set(permutations(row.tolist()))))
        if (work := work + len(sums) * len(orders)) > _EXACT_STATES:
            return None
        reached = np.sort((sums[:, None] + orders).reshape(-1, k), axis=1)
        order = np.lexsort(reached.T)
        reached = reached[order]
        weights = np.repeat(probabilities / len(orders), len(orders))[order]
        firsts = np.flatnonzero(np.append(True, np.diff(reached, axis=0).any(axis=1)))
        sums, probabilities = reached[firsts], np.add.reduceat(weights, firsts)
    return min(1.0, float(probabilities[(sums**2).sum(axis=1) >= observed].sum()))


def _permuted_friedman(rows: np.ndarray, observed: int) -> float:
    rng = np.random.default_rng(0)
    sums = np.zeros((_PERMUTATIONS, rows.shape[1]), dtype=np.int64)
    for row in rows:
        sums += rng.permuted(np.broadcast_to(row, sums.shape), axis=1)
    return float((((sums**2).sum(axis=1) >= observed).sum() + 1) / (_PERMUTATIONS + 1))


@cache
def _range_quantile(k: int) -> float:
    """Return the value that the range of k standard normals exceeds with probability ALPHA."""
    z, step = np.linspace(-8, 8, 161, retstep=True)
    below = np.vectorize(lambda x: erfc(-x / sqrt(2)) / 2)
    weights, at_z = k * step * np.exp(-(z**2) / 2) / sqrt(2 * pi), below(z)
    low, high = 0.0, 16.0
    while high - low > 1e-10:
        middle = (low + high) / 2
        covered = weights @ (at_z - below(z - middle)) ** (k - 1)
        low, high = (middle, high) if covered < 1 - ALPHA else (low, middle)
    return low
