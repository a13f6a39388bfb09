"""Survival selection of portfolio's population."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.jit import kernel
from moarray.base.overflow_scaling import safely_scaled

from ..operators.fronts.nondominated_sorting import sort_fronts
from .normalization import objective_ranges


def survivors(candidates: Population, n: int, preferred: Mask | None) -> Indices:
    """At most `n` rows, by violation and rank, and in the last front by scope and contribution."""
    members, starts = sort_fronts(candidates.F, candidates.violation)
    members, starts = _without_copies(candidates.F, members, starts)
    if len(members) <= n:
        return members
    last = starts.searchsorted(n, side="right") - 1
    accepted, front = members[: starts[last]], members[starts[last] : starts[last + 1]]
    if len(accepted) == n or candidates.violation[front[0]] == np.inf:
        return members[:n]
    if preferred is not None:
        inside = preferred[front]
        if len(accepted) + inside.sum() >= n:
            front = front[inside]
        else:
            accepted, front = np.concatenate([accepted, front[inside]]), front[~inside]
    truncate = (
        truncate_by_hypervolume if candidates.F.shape[1] == 2 else truncate_by_shifted_distance
    )
    F = safely_scaled(candidates.F[front])
    return np.concatenate([accepted, front[truncate(F, n - len(accepted))]])


def _without_copies(F: Floats, members: Indices, starts: Indices) -> tuple[Indices, Indices]:
    """Remove duplicates, which are adjacent. They would otherwise fill the population."""
    is_new, sorted_F = np.ones(len(members), dtype=bool), F[members]
    is_new[1:] = (sorted_F[1:] != sorted_F[:-1]).any(axis=1)
    is_new[starts[:-1]] = True
    return members[is_new], np.flatnonzero(is_new).searchsorted(starts)


@kernel
def truncate_by_hypervolume(F: Floats, n: int) -> Mask:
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
def shifted_distances(F: Floats) -> Floats:
    """[a, b] is the squared distance by which b is worse than a, with each range scaled to 1."""
    size, ranges = len(F), objective_ranges(F)
    squares, scaled = np.zeros((size, size)), np.empty(size)
    for j in range(F.shape[1]):
        for a in range(size):
            scaled[a] = F[a, j] / ranges[j]
        for a in range(size):
            row, value = squares[a], scaled[a]
            for b in range(size):
                worse = scaled[b] - value
                row[b] += worse * worse if worse > 0 else 0.0
    return squares


@kernel
def truncate_by_shifted_distance(F: Floats, n: int) -> Mask:
    """Keep `n` points, by repeatedly removing the one that is nearest to being dominated.

    This is shift-based density estimation (Li, Yang and Liu 2014). It gives selection pressure even
    with many objectives, where few points dominate each other.
    """
    squares, size = shifted_distances(F), len(F)
    kept, nearest, losses = np.ones(size, np.bool_), np.full(size, -1), np.zeros(size)
    dropped = -1
    for _ in range(size - n):
        worst = -1
        for a in range(size):
            if kept[a] and nearest[a] == dropped:
                losses[a] = np.inf
                for b in range(size):
                    if squares[a, b] < losses[a] and kept[b] and b != a:
                        nearest[a], losses[a] = b, squares[a, b]
            if kept[a] and (worst < 0 or losses[a] < losses[worst]):
                worst = a
        kept[worst], dropped = False, worst
    return kept
