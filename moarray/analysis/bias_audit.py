"""The statistics of the audit: how an optimizer's results change on variants of a problem."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.array_types import Floats
from ..indicators import igd_plus
from ..search_loop import TRACE_POINTS, SearchResult
from ..testing.audit_problems import NEUTRAL, AuditProblem
from .significance_tests import ALPHA, as_costs, holm, rank_sum

FLAGGED_FACTOR = 1.5
_SOLVED = 1e-6  # Smaller distances count as this one, to ignore rounding errors.

# For each variant of the neutral problem: its feature, the multiobjective benchmarks that have
# that feature, and the single-objective ones.
PROBES = {
    "bounds": (
        "the optimum on the bounds",
        "ZDT1, 2, 3, 6 and DTLZ6, 7 at instance 0",
        "a linear slope, and any function with its optimum on a lower bound or at zero",
    ),
    "centre": (
        "the optimum at the centre",
        "ZDT4 and DTLZ1 to 5 at instance 0",
        "the unshifted sphere, Rastrigin, Ackley and Griewank functions",
    ),
    "diagonal": (
        "all optimal values equal",
        "ZDT and DTLZ at instance 0, and WFG1 to 7",
        "the unshifted sphere, Rastrigin, Rosenbrock and Schwefel functions",
    ),
    "objective-scale": (
        "one objective multiplied by 1,000",
        "bbob-biobj, WFG, DTLZ7 and problems in mixed units",
        "functions whose values are far from 1",
    ),
    "variable-scale": (
        "ranges from 0.001 to 1,000",
        "WFG, ZDT4 and problems in mixed units",
        "problems in mixed units",
    ),
}


@dataclass(frozen=True)
class Finding:
    """The effect of one variant (probe) on an optimizer, compared with the neutral problem.

    Attributes:
        probe: The variant's name, a key of `PROBES`.
        ratio: The distance to the front on the neutral problem, divided by that on the variant.
            Above 1, the variant favours the optimizer.
        p: The p-value, adjusted for the number of probes.
        flagged: Whether the effect is both significant and large.
        failed: The variant's runs that did not finish. They rank last, and are not in `ratio`.
        n_obj: The number of objectives.
    """

    probe: str
    ratio: float
    p: float
    flagged: bool
    failed: int = 0
    n_obj: int = 2

    def __str__(self) -> str:
        variant, for_several, for_one = PROBES[self.probe]
        better = self.ratio >= 1
        factor = f"{self.ratio if better else 1 / self.ratio:,.2f}"
        effect = f"it does {factor} times {'better' if better else 'worse'}"
        if factor == "1.00":
            effect = "it does the same"
        if self.failed:
            failures = f"{self.failed} of its runs failed"
            effect = failures if np.isnan(self.ratio) else f"{failures}, and in the rest {effect}"
        sentence = f"With {variant}, {effect} (p = {self.p:.2g})."
        if not self.flagged:
            return f"{self.probe}: not flagged. {sentence}"
        verb = "flatter" if better and not self.failed else "hurt"
        benchmarks = for_one if self.n_obj == 1 else for_several
        return f"{self.probe}: FLAGGED. {sentence} These would {verb} it: {benchmarks}."


def checkpoints(budget: int) -> Floats:
    """Return the numbers of evaluations at which the runs are compared."""
    return np.arange(1.0, TRACE_POINTS + 1, dtype=np.float64) * (budget / TRACE_POINTS)


def log_distances(variant: AuditProblem, result: SearchResult | None, budget: int) -> Floats:
    """log igd+ at each checkpoint, in the neutral problem's units. NaN for a failed run."""
    if result is None:
        return np.full(TRACE_POINTS, np.nan)
    front = variant.reference_front() / variant.factors
    used = [evaluations for evaluations, _ in result.trace]
    # The trace keeps the first front at or after each checkpoint.
    shown = np.minimum(np.searchsorted(used, checkpoints(budget)), len(used) - 1)
    fronts = (result.trace[k][1] / variant.factors for k in shown)
    return np.log(np.maximum([igd_plus(F, front) if len(F) else np.nan for F in fronts], _SOLVED))


def findings(curves: Mapping[str, Floats], n_obj: int) -> list[Finding]:
    """Return a finding for each probe.

    A run's score is its mean over the checkpoints, because the last front alone would not show an
    early advantage.

    Args:
        curves: For each probe and the neutral problem, a row of `log_distances` for each run.
        n_obj: The number of objectives.
    """
    scores = {name: rows.mean(axis=1) for name, rows in curves.items()}
    neutral = scores[NEUTRAL]
    p_values = holm([rank_sum(as_costs(neutral), as_costs(scores[probe])) for probe in PROBES])
    found = []
    for probe, p in zip(PROBES, p_values.tolist()):
        ratio = float(np.exp(_mean(neutral) - _mean(scores[probe])))
        failed = int(np.isnan(scores[probe]).sum())
        is_small = 1 / FLAGGED_FACTOR < ratio < FLAGGED_FACTOR and not failed
        found.append(Finding(probe, ratio, p, p < ALPHA and not is_small, failed, n_obj))
    return found


def _mean(scores: Floats) -> float:
    finished = scores[~np.isnan(scores)]
    return float(finished.mean()) if len(finished) else np.nan
