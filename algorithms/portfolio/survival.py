"""Who stays in the population, for two objectives and for more."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.jit import kernel
from moarray.base.overflow_scaling import safely_scaled

from ..operators.fronts.nondominated_sorting import sort_fronts
from .normalization import ranges_of


def survivors(candidates: Population, n: int, preferred: Mask | None) -> Indices:
    """At most `n` rows, by violation and rank, and in the last front by scope and contribution."""
    members, starts = sort_fronts(candidates.F, candidates.violation)
    members, starts = _without_copies(candidates.F, members, starts)
    if len(members) <= n:
        return members
    last = starts.searchsorted(n, side="right") - 1
    safe, front = members[: starts[last]], members[starts[last] : starts[last + 1]]
    if len(safe) == n or candidates.violation[front[0]] == np.inf:
        return members[:n]
    if preferred is not None:
        inside = preferred[front]
        if len(safe) + inside.sum() >= n:
            front = front[inside]
        else:
            safe, front = np.concatenate([safe, front[inside]]), front[~inside]
    thin = thin_by_area if candidates.F.shape[1] == 2 else thin_by_shortfall
    F = safely_scaled(candidates.F.take(front, axis=0))
    return np.concatenate([safe, front[thin(F, n - len(safe))]])


@kernel
def _without_copies(F: Floats, members: Indices, starts: Indices) -> tuple[Indices, Indices]:
    """Copies of a small front would crowd out all that differs from it. They lie side by side."""
    kept, new_starts, count = np.empty(len(members), np.int64), np.zeros(len(starts), np.int64), 0
    for rank in range(len(starts) - 1):
        for k in range(starts[rank], starts[rank + 1]):
            differs = k == starts[rank]
            for j in range(F.shape[1]):
                differs |= F[members[k], j] != F[members[k - 1], j]
            kept[count] = members[k]
            count += differs
        new_starts[rank + 1] = count
    return kept[:count], new_starts


@kernel
def thin_by_area(F: Floats, n: int) -> Mask:
    """Drops, one at a time, the point that adds the least hypervolume. F is sorted by f1."""
    size = len(F)
    before, after = np.arange(-1, size - 1), np.arange(1, size + 1)
    areas, kept = np.full(size, np.inf), np.ones(size, np.bool_)
    for k in range(1, size - 1):
        areas[k] = (F[k + 1, 0] - F[k, 0]) * (F[k - 1, 1] - F[k, 1])
    for _ in range(size - n):
        worst = -1
        for k in range(size):
            if kept[k] and (worst < 0 or areas[k] < areas[worst]):
                worst = k
        kept[worst] = False
        left, right = before[worst], after[worst]
        if left >= 0:
            after[left] = right
        if right < size:
            before[right] = left
        for k in (left, right):
            if 0 <= k < size and before[k] >= 0 and after[k] < size:
                areas[k] = (F[after[k], 0] - F[k, 0]) * (F[before[k], 1] - F[k, 1])
    return kept


@kernel
def shortfalls(F: Floats) -> Floats:
    """[a, b] is the squared distance by which b is worse than a, with each range scaled to 1."""
    size, ranges = len(F), ranges_of(F)
    squares, scaled = np.zeros((size, size)), np.empty(size)
    for j in range(F.shape[1]):
        for a in range(size):
            scaled[a] = F[a, j] / ranges[j]
        for a in range(size):
            row, own = squares[a], scaled[a]
            for b in range(size):
                worse = scaled[b] - own
                row[b] += worse * worse if worse > 0 else 0.0
    return squares


@kernel
def thin_by_shortfall(F: Floats, n: int) -> Mask:
    """Drops, one at a time, the point that another comes nearest to dominating.

    This is shift-based density (Li, Yang and Liu 2014), which presses towards the front even
    where, with many objectives, nothing dominates.
    """
    squares, size = shortfalls(F), len(F)
    kept, heirs, losses = np.ones(size, np.bool_), np.full(size, -1), np.zeros(size)
    dropped = -1
    for _ in range(size - n):
        worst = -1
        for a in range(size):
            if kept[a] and heirs[a] == dropped:
                losses[a] = np.inf
                for b in range(size):
                    if squares[a, b] < losses[a] and kept[b] and b != a:
                        heirs[a], losses[a] = b, squares[a, b]
            if kept[a] and (worst < 0 or losses[a] < losses[worst]):
                worst = a
        kept[worst], dropped = False, worst
    return kept
