"""The rules that decide whether our value agrees with a published one, for each statistic."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..base.array_types import Floats
from .significance_tests import ALPHA

VERDICTS = ("agrees", "better", "worse", "not comparable")
RULES = (
    "The tolerance is 0.05 for dB, 0.1 for degrees, and 5 % of the published value otherwise. A "
    "mean agrees within the tolerance, or within the 95 % interval for a difference of two means "
    "with our deviation. A median agrees within the tolerance, or between those two of our runs "
    "that enclose the median of a repeated study 95 times in 100. A best of n runs agrees within "
    "the tolerance, or within the distance from our best to our third best. A success rate agrees "
    "unless Fisher's exact test rejects at 5 %. A ratio of CPU times agrees within 25 %. A single "
    "value agrees within the tolerance. A margin of more than five times the tolerance cannot "
    "confirm a value, so what would agree with such a margin is not comparable. The same holds for "
    "a success rate from fewer runs than both 10 and the paper's, and for a mean that passes only "
    "without its failed runs. One run gives no margin and no verdict. Any other figure that does "
    "not agree is better or worse."
)
WIDEST_MARGIN = 5  # in tolerances
_FEWEST_RUNS_FOR_A_RATE = 10


@dataclass(frozen=True)
class Estimate:
    """Our value, and the margin within which another value cannot be distinguished from it."""

    value: float
    margin: float = 0.0


def tolerance(published: float, unit: str | None) -> float:
    """Return the largest difference from a published value that always counts as agreement."""
    return {"dB": 0.05, "degrees": 0.1}.get(unit or "", 0.05 * abs(published)) + 1e-12


def mean_estimate(values: Floats, published_runs: int | None) -> Estimate:
    """Return the mean, with the 95 % margin for its difference from a published mean."""
    n = len(values)
    if n < 2:
        return Estimate(float(values.mean()))
    error = values.std(ddof=1) * np.sqrt(1 / n + 1 / (published_runs or n))
    return Estimate(float(values.mean()), float(stats.t.ppf(1 - ALPHA / 2, n - 1) * error))


def median_estimate(values: Floats, published: float, published_runs: int | None) -> Estimate:
    """Return the median, with its 95 % margin on the side of `published`.

    The margin is one-sided because scores are often skewed. For any distribution, the number of our
    runs below another study's median is beta-binomial.
    """
    ordered, half = np.sort(values), ((published_runs or len(values)) + 1) / 2
    outer = max(int(stats.betabinom.ppf(ALPHA / 2, len(values), half, half)), 1)
    median = float(np.median(ordered))
    end = ordered[outer - 1] if published < median else ordered[-outer]
    return Estimate(median, abs(float(end) - median) if np.isfinite(median) else 0.0)


def best_estimate(values: Floats, higher_is_better: bool = False) -> Estimate:
    """Return the best value, with its distance from the third best as the margin."""
    best_three = np.sort(values)[:: -1 if higher_is_better else 1][:3]
    return Estimate(float(best_three[0]), float(np.ptp(best_three)))


def can_confirm(ours: Estimate, allowed: float) -> bool:
    """Whether our margin is narrow enough to confirm a value with the tolerance `allowed`."""
    return ours.margin <= WIDEST_MARGIN * allowed


def judge(ours: Estimate, published: float, allowed: float, better: str | float) -> str:
    """Return one of `VERDICTS`.

    Args:
        ours: Our estimate.
        published: The published value.
        allowed: The tolerance.
        better: "lower", "higher", "equal" (any difference is worse), or a target value.
    """
    if abs(ours.value - published) <= max(allowed, ours.margin):
        return "agrees" if can_confirm(ours, allowed) else "not comparable"
    if not isinstance(better, str):
        wins = abs(ours.value - better) < abs(published - better)
    else:
        wins = better == ("lower" if ours.value < published else "higher")
    return "better" if wins else "worse"


def judge_rate(successes: int, runs: int, published: int, published_runs: int) -> str:
    """Return one of `VERDICTS` for two counts of successful runs, by Fisher's exact test."""
    counts = [[successes, runs - successes], [published, published_runs - published]]
    if stats.fisher_exact(counts).pvalue > ALPHA:
        # With very few runs, the test accepts nearly every rate.
        has_enough_runs = runs >= min(_FEWEST_RUNS_FOR_A_RATE, published_runs)
        return "agrees" if has_enough_runs else "not comparable"
    return "better" if successes / runs > published / published_runs else "worse"
