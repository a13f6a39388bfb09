"""Finds defects in a reference front that would distort the scores, and writes warnings.

A value looks like a penalty if the gap between it and the better values of its objective is more
than 1,000 times their range, and more than 1,000. The warning about a sparse front covers files and
pymoo's fronts, but not a front that the problem declares to be discrete.
"""

from collections.abc import Iterator

import numpy as np

from ..base.array_types import Floats, Mask
from ..records.manifest import ProblemRecord
from ..records.report_settings import ReportSettings
from .by_name import choose_indicators, known_indicators

# A penalty value lies this many times the range of the other values above them.
PENALTY_GAP = 1000
# A sample of a front with fewer points is too sparse for distances: on a curve, and on a surface.
FEWEST_CURVE_POINTS, FEWEST_SURFACE_POINTS = 200, 500
_DISTANCES = ("igd", "igd+", "igd-normalized", "igd+-normalized", "gd")


def has_penalty_value(front: Floats) -> Mask:
    """Which points have a value so far above the others that it looks like a penalty, as 1e10 does.

    In each objective, at most a quarter of the points (or one) can count. The range of the others
    is taken as at least 1, so that a cluster of points does not make all the rest look far.
    """
    found = np.zeros(len(front), dtype=bool)
    if len(front) < 3:
        return found
    fewest_others = len(front) - max(len(front) // 4, 1)
    for column in front.T:
        values = np.sort(column)
        below, above = values[fewest_others - 1 : -1], values[fewest_others:]
        with np.errstate(over="ignore"):
            is_far = above - below > PENALTY_GAP * np.maximum(below - values[0], 1)
        if is_far.any():
            found |= column >= above[is_far][0]
    return found


def reference_warnings(problem: ProblemRecord, dominated: list[int]) -> Iterator[str]:
    """A sentence for each defect of the reference front that a file or the problem gave.

    Args:
        problem: The problem, with its front as it was given.
        dominated: The rows of that front which another row dominates.
    """
    if not problem.front:
        return
    front, subject = np.array(problem.front, dtype=float), f"The reference front of {problem.label}"
    if dominated:
        points = "point, which is" if len(dominated) == 1 else "points, which are"
        yield (
            f"{subject} has {len(dominated):,} dominated {points} left out: "
            f"{_rows_text(problem, front, np.array(dominated))}."
        )
    kept = np.delete(np.arange(len(front)), dominated)
    if len(penalties := kept[has_penalty_value(front[kept])]):
        yield (
            f"{subject} has a value far worse than the others, which distorts the scores: "
            f"{_rows_text(problem, front, penalties)}. If it is a penalty, remove the row."
        )
    if len(problem.objectives) == 1 or (problem.ideal and problem.nadir):
        return
    is_constant = front[kept].min(axis=0) == front[kept].max(axis=0)
    if is_constant.any():
        names = ", ".join(np.array(problem.objectives)[is_constant])
        defect = f"has the same value of {names} in all its points"
        if is_constant.all():
            defect = f"has only one point, {_rows_text(problem, front, kept[:1])}"
        yield (
            f"{subject} {defect}. So it gives no range for {names}, and hv and the normalized "
            "indicators depend on the units. Give a front that spans every objective."
        )


def sparse_front_warnings(problem: ProblemRecord, settings: ReportSettings) -> Iterator[str]:
    """A sentence for each sample of the front that is too sparse for the study's distances."""
    measures = known_indicators(settings)
    names = choose_indicators(problem, settings.indicators, measures)
    names = [name for name in names if measures[name].kind == "convergence"]
    fewest = FEWEST_CURVE_POINTS if len(problem.objectives) == 2 else FEWEST_SURFACE_POINTS
    distances = [name for name in names if name in _DISTANCES]
    if distances and problem.sampled_front and 0 < (count := len(problem.front or [])) < fewest:
        yield (
            f"The reference front of {problem.label} has only {count} point{'s' * (count > 1)}, "
            f"which is too sparse for {' and '.join(distances)}: the value depends on where those "
            f"points happen to lie. Give a front of at least {fewest} points, or use hv."
        )
    if "igd-platemo" in names and problem.platemo_points < fewest:
        yield (
            f"PlatEMO's reference set of {problem.label} has only {problem.platemo_points} points. "
            "So igd-platemo compares with PlatEMO's tables, but is a coarse measure of quality."
        )


def point_text(problem: ProblemRecord, point: Floats) -> str:
    """A minimized point in the problem's own signs, as the user's files have it."""
    return f"({', '.join(f'{value + 0:.6g}' for value in point * problem.signs)})"


def _rows_text(problem: ProblemRecord, front: Floats, rows: np.ndarray, limit: int = 3) -> str:
    named = ", ".join(f"row {row + 1} {point_text(problem, front[row])}" for row in rows[:limit])
    return named + (f" and {len(rows) - limit:,} more" if len(rows) > limit else "")
