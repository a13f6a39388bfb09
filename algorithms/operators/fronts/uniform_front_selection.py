"""The order in which uniform-front selection takes a front's points (Han et al. 2017)."""

import numpy as np

from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.greedy_matching import match_even_targets
from moarray.base.jit import nonallocating_kernel
from moarray.base.overflow_scaling import safe_factor

from .nondominated_sorting import MEMBERS, STARTS

# For a front whose length is outside these, squared distances may underflow or overflow.
_SHORTEST, _LONGEST = 1e-70, 1e150


def take_best_matched(
    F: Floats, violation: Floats, fronts: Indices, first: Mask | None, n: int, remeasure: bool
) -> tuple[Indices, Floats]:
    """`n` rows and their ranks. In the last front those marked `first` lead, then the matched."""
    rows, ranks = np.empty(n, np.int64), np.empty(n)
    start, end = _take_in_order(fronts, rows, ranks)
    if end <= n:
        return rows, ranks
    front = fronts[MEMBERS, start:end]
    if violation[front[0]] == np.inf:
        key = np.zeros(len(front))
    else:
        key = matching_errors(F, front, min(len(front), n), remeasure)
    if first is not None:
        key[first[front]] = -np.inf
    chosen = front[key < np.inf]  # The usual end of a matching, which needs no sort.
    room = n - start
    rows[start:] = chosen if len(chosen) == room else front[key.argsort(kind="stable")[:room]]
    return rows, ranks


def matching_errors(F: Floats, rows: Indices, n_targets: int, remeasure: bool) -> Floats:
    """Each row's distance to its even target along the front; infinite if it is left over."""
    order = F[:, 0][rows].argsort(kind="stable")
    points, positions = F[rows[order]], np.empty(len(rows))
    length, factor = _measure(points, positions), 1.0
    if not _SHORTEST < length < _LONGEST:
        factor = safe_factor(points)
        points = points * factor
        length = _measure(points, positions)
    errors = match_even_targets(positions, n_targets, length)
    if remeasure and 1 < n_targets < len(rows):
        length = _measure_along_chosen(points, errors, positions)
        again = positions.argsort(kind="stable")
        errors[again] = match_even_targets(positions[again], n_targets, length)
    by_row = np.empty(len(rows))
    by_row[order] = errors
    return by_row if factor == 1 else by_row / factor


@nonallocating_kernel
def _take_in_order(fronts: Indices, rows: Indices, ranks: Floats) -> tuple[int, int]:
    """Fill `rows` with the first members, and return the span of the last front among them."""
    rank = 0
    for k in range(len(rows)):
        rank += k == fronts[STARTS, rank + 1]
        rows[k], ranks[k] = fronts[MEMBERS, k], rank
    return fronts[STARTS, rank], fronts[STARTS, rank + 1] if len(rows) else 0


@nonallocating_kernel
def _measure(points: Floats, positions: Floats) -> float:
    """Each point's position on the polyline through all. Return its length."""
    length = positions[0] = 0.0
    for k in range(1, len(points)):
        dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        length = positions[k] = length + np.sqrt(dx * dx + dy * dy)
    return length


@nonallocating_kernel
def _measure_along_chosen(points: Floats, errors: Floats, positions: Floats) -> float:
    """The same for the polyline of the matched points, which the others no longer lengthen."""
    start, length = -1, 0.0
    for end in range(len(points)):
        if errors[end] < np.inf and start >= 0:
            x, y = points[start, 0], points[start, 1]
            dx, dy = points[end, 0] - x, points[end, 1] - y
            segment = np.sqrt(dx * dx + dy * dy)
            for k in range(start + 1, end):
                along = ((points[k, 0] - x) * dx + (points[k, 1] - y) * dy) / segment
                positions[k] = length + (segment if along > segment else along if along > 0 else 0)
            length += segment
        start, positions[end] = end if errors[end] < np.inf else start, length
    return length
