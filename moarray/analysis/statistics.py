"""The tests behind the marks. Samples are costs: lower is better, and infinity is worst."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import stats

from ..base.arrays import Floats

ALPHA = 0.05


def as_costs(values: Floats, higher_is_better: bool = False) -> Floats:
    """An undefined score ranks last: dropping it would reward a run for collapsing."""
    return np.where(np.isnan(values), np.inf, -values if higher_is_better else values)


def rank_sum(a: Floats, b: Floats) -> float:
    """The two-sided p-value of the Wilcoxon rank-sum (Mann–Whitney) test."""
    ranks = stats.rankdata(np.concatenate([a, b]))
    if np.ptp(ranks) == 0:
        return 1.0
    return float(stats.mannwhitneyu(ranks[: len(a)], ranks[len(a) :]).pvalue)


def can_be_significant(n: int, m: int, tests: int) -> bool:
    """Whether samples of these sizes, wholly apart, would pass the first step of Holm's test."""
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
    """Vargha and Delaney's (2000) chance that a run of `a` beats one of `b`; ties count half."""
    ranks_of_b = stats.rankdata(np.concatenate([a, b]))[len(a) :].sum()
    return float((ranks_of_b - len(b) * (len(b) + 1) / 2) / (len(a) * len(b)))


@dataclass(frozen=True)
class Friedman:
    mean_ranks: Floats
    statistic: float
    p: float
    critical_difference: float


def friedman(costs: Floats) -> Friedman:
    """For a row for each problem and a column for each algorithm, with Nemenyi's difference."""
    n, k = costs.shape
    ranks = stats.rankdata(costs, axis=1)
    # This form holds with ties and for two algorithms, which scipy's function refuses.
    spread = ((ranks - (k + 1) / 2) ** 2).sum()
    between = ((ranks.sum(axis=0) - n * (k + 1) / 2) ** 2).sum()
    statistic = float((k - 1) * between / spread) if spread else 0.0
    q = stats.studentized_range.ppf(1 - ALPHA, k, np.inf) / np.sqrt(2)
    difference = float(q * np.sqrt(k * (k + 1) / (6 * n)))
    return Friedman(
        ranks.mean(axis=0), statistic, float(stats.chi2.sf(statistic, k - 1)), difference
    )
