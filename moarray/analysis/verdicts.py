"""When one of our figures agrees with a published one: one rule for each kind of figure."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..base.arrays import Floats
from .statistics import ALPHA

VERDICTS = ("agrees", "better", "worse", "not comparable")
RULES = (
    "The tolerance is 0.05 for dB, 0.1 for degrees, and 5 % of the published value otherwise. A "
    "mean agrees within the tolerance, or within the 95 % interval for a difference of two means "
    "with our deviation. A median agrees within the tolerance, or between those two of our runs "
    "that enclose the median of a repeated study 95 times in 100. A best of n runs agrees within "
    "the tolerance, or within the distance from our best to our third best. A success rate agrees "
    "unless Fisher's exact test rejects at 5 %. A ratio of CPU times agrees within 25 %. A single "
    "value agrees within the tolerance. What agrees only through a margin wider than the published "
    "value is not comparable, nor is a mean that passes without its failed runs. What does not "
    "agree is better or worse."
)


@dataclass(frozen=True)
class Estimate:
    """Our figure, and the distance within which another cannot be told from it."""

    value: float
    margin: float = 0.0


def tolerance(published: float, unit: str | None) -> float:
    return {"dB": 0.05, "degrees": 0.1}.get(unit or "", 0.05 * abs(published)) + 1e-12


def mean_estimate(values: Floats, published_runs: int | None) -> Estimate:
    n = len(values)
    if n < 2:
        return Estimate(float(values.mean()))
    error = values.std(ddof=1) * np.sqrt(1 / n + 1 / (published_runs or n))
    return Estimate(float(values.mean()), float(stats.t.ppf(1 - ALPHA / 2, n - 1) * error))


def median_estimate(values: Floats, published: float, published_runs: int | None) -> Estimate:
    """Its margin reaches towards `published`, for runs are often spread to one side.

    Whatever their distribution, the number of our runs below another study's median is
    beta-binomial.
    """
    ordered, half = np.sort(values), ((published_runs or len(values)) + 1) / 2
    outer = max(int(stats.betabinom.ppf(ALPHA / 2, len(values), half, half)), 1)
    median = float(np.median(ordered))
    end = ordered[outer - 1] if published < median else ordered[-outer]
    return Estimate(median, abs(float(end) - median) if np.isfinite(median) else 0.0)


def best_estimate(values: Floats, higher_is_better: bool = False) -> Estimate:
    leaders = np.sort(values)[:: -1 if higher_is_better else 1][:3]
    return Estimate(float(leaders[0]), float(np.ptp(leaders)))


def judge(ours: Estimate, published: float, allowed: float, better: str | float) -> str:
    """`better` is "lower", "higher", "equal" (any difference is worse), or a target to be near."""
    if abs(ours.value - published) <= allowed:
        return "agrees"
    if abs(ours.value - published) <= ours.margin:
        # A margin that wide would agree with nearly anything.
        return "agrees" if ours.margin < abs(published) else "not comparable"
    if not isinstance(better, str):
        wins = abs(ours.value - better) < abs(published - better)
    else:
        wins = better == ("lower" if ours.value < published else "higher")
    return "better" if wins else "worse"


def judge_rate(successes: int, runs: int, published: int, published_runs: int) -> str:
    counts = [[successes, runs - successes], [published, published_runs - published]]
    if stats.fisher_exact(counts).pvalue > ALPHA:
        return "agrees"
    return "better" if successes / runs > published / published_runs else "worse"
