"""Survival selection of portfolio's population."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.jit import kernel
from moarray.base.overflow_scaling import safely_scaled
from moarray.base.size_limits import FAILED_VALUE

from ..operators.fronts.nondominated_sorting import sort_fronts
from .normalization import objective_ranges

# The distance, as a fraction of the objectives' ranges, over which crowding falls by a factor of e.
_CROWDING_DISTANCE = 0.12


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
    truncate = truncate_by_hypervolume if candidates.F.shape[1] == 2 else truncate_by_crowding
    F = safely_scaled(candidates.F[front])
    return np.concatenate([accepted, front[truncate(F, n - len(accepted))]])


def best_in_empty_sectors(candidates: Population, kept: Indices, n_sectors: int) -> Indices:
    """The best row in each sector that has none of the rows `kept`, for two objectives.

    The sectors divide the directions from the best value of each objective. These rows are often
    dominated or infeasible. Without them, a part of the front that converges early would replace
    the members of all other parts.
    """
    best = _best_in_sectors(safely_scaled(candidates.F), candidates.violation, kept, n_sectors)
    return best[best >= 0]


@kernel
def _best_in_sectors(F: Floats, violation: Floats, kept: Indices, n_sectors: int) -> Indices:
    """A row for each sector, by violation and then by the sum of scaled objectives, or -1."""
    valid = (violation < np.inf) & (np.abs(F).sum(axis=1) < FAILED_VALUE)
    best, rows = np.full(n_sectors, -1), np.flatnonzero(valid)
    if len(rows) == 0:
        return best
    ranges = objective_ranges(F[rows])
    first = (F[:, 0] - F[rows, 0].min()) / ranges[0]
    sums = first + (F[:, 1] - F[rows, 1].min()) / ranges[1]
    sectors = np.zeros(len(F), np.int64)
    for i in rows:
        sectors[i] = round((n_sectors - 1) * first[i] / sums[i]) if sums[i] > 0 else 0
        rival = best[sectors[i]]
        if rival < 0 or (violation[i], sums[i]) < (violation[rival], sums[rival]):
            best[sectors[i]] = i
    best[sectors[kept[valid[kept]]]] = -1
    return best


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
def truncate_by_crowding(F: Floats, n: int) -> Mask:
    """Keep `n` points, by repeatedly removing the one that the others are nearest to dominating.

    A point's crowding is a sum over all others, as in IBEA (Zitzler and Künzli 2004), of terms that
    fall with the shifted distance (Li, Yang and Liu 2014). It gives selection pressure even with
    many objectives, where few points dominate each other.
    """
    terms = np.exp(np.sqrt(shifted_distances(F)) / -_CROWDING_DISTANCE)
    crowding, kept = terms.sum(axis=1), np.ones(len(F), np.bool_)
    for _ in range(len(F) - n):
        worst = crowding.argmax()
        kept[worst], crowding[worst] = False, -np.inf
        for a in range(len(F)):
            crowding[a] -= terms[a, worst]
    return kept


@kernel
def truncate_by_shifted_distance(F: Floats, n: int) -> Mask:
    """Keep `n` points, by repeatedly removing the one that is nearest to being dominated.

    This is shift-based density estimation (Li, Yang and Liu 2014). Only the nearest point counts,
    so it keeps more of the middle of a front than `truncate_by_crowding`.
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
