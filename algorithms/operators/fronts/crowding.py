"""The crowding distance, and the choice by it among sorted fronts (Deb et al. 2002).

A member's key is 1 / (2 + its distance), so that the lowest survive.
"""

import numpy as np

from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.jit import nonallocating_kernel

from .nondominated_sorting import MEMBERS, STARTS
from .stable_sort import ORDER, OUTLIER, sort_rows

# The key of boundary points. Their true key, 0, is far from the others and would slow the sort.
_BOUNDARY_KEY = -OUTLIER


def crowding_distance(F: Floats) -> Floats:
    """The crowding distance of each point of one front.

    Args:
        F: The objective values, one point per row.

    Returns:
        The distances, which are infinite for boundary points.

    Examples:
        >>> crowding_distance(np.array([[0, 2], [1, 1], [2, 0]])).tolist()
        [inf, 2.0, inf]
    """
    F, n = np.ascontiguousarray(F, dtype=float), len(F)
    fronts, distance = np.empty((MEMBERS + 1, 3 * n + 2), np.int64), np.empty(n)
    fronts[MEMBERS, :n] = np.arange(n)
    if n:
        _distances(F, fronts, 0, n, False, np.empty((n, 1)), distance)
    return distance


def take_least_crowded(
    F: Floats, violation: Floats, fronts: Indices, first: Mask | None, n: int
) -> tuple[Indices, Floats]:
    """`n` rows, and rank + key. In the last front those marked `first` lead, then the low keys."""
    keys, rows, standing = np.empty((len(F), 1)), np.empty(n, np.int64), np.empty(n)
    start, end = _crowding_keys(F, violation, fronts, n, keys, np.empty(len(F)))
    if end > n:
        priority = keys
        if first is not None:
            priority = keys.copy()
            priority[start:end][first[fronts[MEMBERS, start:end]]] = -np.inf
        sort_rows(priority, start, end, fronts)
    _take(fronts, keys, start if end > n else n, rows, standing)
    return rows, standing


@nonallocating_kernel
def _crowding_keys(
    F: Floats, violation: Floats, fronts: Indices, n: int, keys: Floats, distance: Floats
) -> tuple[int, int]:
    """Fill `keys` for the fronts that hold the first `n` members. Return the last front's span."""
    start, end, rank = 0, 0, 1
    while end < n:
        start, end, rank = end, fronts[STARTS, rank], rank + 1
        excess = violation[fronts[MEMBERS, start]]
        if excess < np.inf:
            _distances(F, fronts, start, end, F.shape[1] == 2 and excess == 0, keys, distance)
        for k in range(start, end):
            is_inner = excess < np.inf and distance[k] < np.inf
            keys[k, 0] = 1 / (2 + distance[k]) if is_inner else _BOUNDARY_KEY
    return start, end


@nonallocating_kernel
def _distances(
    F: Floats,
    fronts: Indices,
    start: int,
    end: int,
    in_order: bool,
    values: Floats,
    distance: Floats,
) -> None:
    """`in_order` says that the members are in the order of every objective, up or down."""
    order, last = fronts[ORDER], end - start - 1
    for k in range(start, end):
        distance[k], order[k - start] = 0.0, k
    for j in range(F.shape[1]):
        for k in range(start, end):
            values[k, 0] = F[fronts[MEMBERS, k], j]
        if not in_order:
            sort_rows(values, start, end, fronts)
        spread = values[order[last], 0] - values[order[0], 0]
        for k in range(1, last if 0 < abs(spread) < np.inf else 1):
            distance[order[k]] += (values[order[k + 1], 0] - values[order[k - 1], 0]) / spread
        distance[order[0]] = distance[order[last]] = np.inf


@nonallocating_kernel
def _take(fronts: Indices, keys: Floats, n_unsorted: int, rows: Indices, standing: Floats) -> None:
    """The first `n_unsorted` members as they are, and then those that were last sorted."""
    rank = 0
    for k in range(len(rows)):
        rank += k == fronts[STARTS, rank + 1]
        place = k if k < n_unsorted else fronts[ORDER, k - n_unsorted]
        rows[k] = fronts[MEMBERS, place]
        standing[k] = rank + (keys[place, 0] if keys[place, 0] > 0 else 0.0)
