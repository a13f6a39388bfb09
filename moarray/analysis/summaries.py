"""What stands for many runs in a figure: a design, a surface, quartiles, groups of ranks."""

from dataclasses import dataclass

import moocore
import numpy as np

from ..base.arrays import Floats
from ..base.polyline import knee
from ..population import Population
from .results import Results


@dataclass(frozen=True)
class Design:
    x: Floats
    algorithm: str
    seed: int


def chosen_design(results: Results, label: str) -> Design | None:
    """The best design of all runs; with several objectives, the knee of their pooled front."""
    front: Population | None = None
    yardstick, algorithms = results.yardstick(label), results.algorithms_on(label)
    for place, algorithm in enumerate(algorithms):
        for run in results.runs(label, algorithm):
            if run.result and run.result.feasible and run.result.X.size:
                tagged = np.pad(run.result.X, ((0, 0), (2, 0)))  # The origin rides along in X.
                tagged[:, :2] = place, run.seed
                found = Population(tagged, yardstick.floored(run.result.F))
                front = (found if front is None else front + found).nondominated()
                front = front[
                    np.unique(front.F, axis=0, return_index=True)[1][:: len(front) // 5000 + 1]
                ]
    if front is None:
        return None
    place, seed, *x = front.X[knee(front.F)]
    return Design(np.array(x), algorithms[int(place)], int(seed))


def attainment_surface(sets: list[Floats], runs: int) -> Floats:
    """The corners of the region that at least `runs` of the sets weakly dominate."""
    filled = [F for F in sets if len(F)]
    if runs > len(filled):
        return np.empty((0, 2))
    labels = np.repeat(np.arange(len(filled)) + 1, [len(F) for F in filled])
    share = 100 * (runs - 0.5) / len(filled)
    corners = moocore.eaf(np.vstack(filled), sets=labels, percentiles=[share])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def quartiles(curves: list[Floats]) -> tuple[Floats, Floats]:
    """At the first run's checkpoints, each run counts with its nearest one."""
    spent = curves[0][:, 0]
    values = [c[np.abs(c[:, :1] - spent).argmin(axis=0), 1] for c in curves]
    levels = np.percentile(values, [25, 50, 75], axis=0, method="nearest")
    return spent, np.where(np.isfinite(levels), levels, np.nan)


def cliques(ranks: Floats, difference: float) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of sorted ranks within `difference`."""
    ends = np.searchsorted(ranks, ranks + difference, side="right") - 1
    return [
        (k, int(end)) for k, end in enumerate(ends) if end > k and (k == 0 or end > ends[k - 1])
    ]
