"""Nondominated sorting, in n log n for two objectives and never with an n × n matrix."""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel, nonallocating_kernel
from moarray.population import lazy_moocore

from .stable_sort import ORDER, SPARE, sort_rows, sorted_by

# The rows of the array that `find_fronts` fills. The others are free for further sorts.
MEMBERS, STARTS = 2, 3


def nondominated_ranks(F: Floats, violation: Floats | None = None) -> Indices:
    """Sort points into nondominated fronts.

    Args:
        F: Minimized objective values, one point per row.
        violation: Each row's constraint violation. Infeasible rows rank last, by this value.

    Returns:
        The index of each row's front, from 0.

    Examples:
        >>> nondominated_ranks(np.array([[0.0, 1], [1, 0], [1, 1], [0, 1]])).tolist()
        [0, 0, 1, 0]
    """
    F = np.ascontiguousarray(F, dtype=float)
    given = np.zeros(len(F)) if violation is None else violation
    members, starts = sort_fronts(F, np.where(np.isfinite(F).all(axis=1), given, np.inf))
    ranks = np.empty(len(F), dtype=np.int64)
    ranks[members] = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    return ranks


@kernel
def dynamic_objectives(F: Floats, violation: Floats, alpha: float) -> Floats:
    """gᵢ = fᵢ − α fⱼ, after scaling both objectives by their range over the nondominated set.

    Dominance on g is weaker than usual for α > 0 and stronger for α < 0 (Han et al. 2017).

    Args:
        F: The values of two objectives, one point per row.
        violation: Each row's constraint violation. Only feasible rows set the ranges.
        alpha: The domination factor α.

    Returns:
        The values g, in the shape of F.
    """
    if F.shape[1] != 2 or len(violation) != len(F):
        raise ValueError("dynamic domination needs two objectives and a violation for each row")
    # With two objectives, the ends of the nondominated set are the two lexicographic minima.
    left = right = (np.inf, np.inf)
    for i in range(len(F)):
        if violation[i] == 0:
            if (F[i, 0], F[i, 1]) < left:
                left = (F[i, 0], F[i, 1])
            if (F[i, 1], F[i, 0]) < right:
                right = (F[i, 1], F[i, 0])
    range_1, range_2 = right[1] - left[0], left[1] - right[0]
    scale_1, scale_2 = 1 / range_1 if range_1 > 0 else 1.0, 1 / range_2 if range_2 > 0 else 1.0
    G = np.empty_like(F)
    for i in range(len(F)):
        f1, f2 = F[i, 0] * scale_1, F[i, 1] * scale_2
        G[i, 0], G[i, 1] = f1 - alpha * f2, f2 - alpha * f1
    return G


def partial_ranks(F: Floats, n: int) -> Indices:
    """Each row's front, from 0, until the fronts hold `n` rows. The other rows get −1."""
    ranks = lazy_moocore().pareto_rank(F).astype(np.int64)
    return np.where(ranks <= np.sort(ranks)[:n].max(initial=-1), ranks, -1)


def sort_fronts(F: Floats, violation: Floats) -> tuple[Indices, Indices]:
    """Rows grouped by front: front k is `members[starts[k]:starts[k + 1]]`, by rising f1."""
    fronts = find_fronts(F, violation)
    n_fronts = np.argmax(fronts[STARTS] == len(F))
    return fronts[MEMBERS, : len(F)], fronts[STARTS, : n_fronts + 1]


def find_fronts(F: Floats, violation: Floats) -> Indices:
    """`sort_fronts` in one array, with room for the kernels that go on from there."""
    n = len(F)
    fronts = np.empty((6, 3 * n + 2), np.int64)
    sort_rows(F, 0, n, fronts)
    if group_into_fronts(F, violation, fronts) < 0:
        _group_with_infeasible(F, violation, fronts)
    return fronts


@kernel
def _group_with_infeasible(F: Floats, violation: Floats, fronts: Indices) -> None:
    """The fronts of the feasible, then one for each violation."""
    rows, feasible, count = sorted_by(violation, np.arange(len(F))), np.empty(F.shape), 0
    while count < len(F) and violation[rows[count]] <= 0:
        for j in range(F.shape[1]):
            feasible[count, j] = F[rows[count], j]
        count += 1
    sort_rows(feasible, 0, count, fronts)
    n_fronts = group_into_fronts(feasible[:count], np.zeros(count), fronts)
    members, starts = fronts[MEMBERS], fronts[STARTS]
    for k in range(len(F)):
        members[k] = rows[members[k] if k < count else k]
        if k >= count:
            n_fronts += k == count or violation[rows[k]] != violation[rows[k - 1]]
            starts[n_fronts] = k + 1


@nonallocating_kernel
def group_into_fronts(F: Floats, violation: Floats, fronts: Indices) -> int:
    """Turn sorted rows into fronts, and return how many; −1 if a row is infeasible.

    Each row bisects for the first front that does not dominate it (Zhang et al. 2015).
    """
    n, n_obj = F.shape
    members, starts, order = fronts[MEMBERS], fronts[STARTS], fronts[ORDER]
    ranks, newest, previous = fronts[SPARE], fronts[4], fronts[5]  # of each front; in a front
    if len(violation) != n:
        raise ValueError("ranking needs a violation for each row")
    starts[0] = starts[1] = 0
    for i in range(n):
        starts[i + 2] = 0
        if violation[i] != 0:
            return -1

    n_fronts = 0
    for k in range(n):
        row, low, high = np.uint64(order[k]), 0, n_fronts
        while low < high:
            middle = (low + high) >> 1
            other, dominated = newest[middle], False
            if n_obj == 2:  # The newest member has the front's lowest f2, so it decides.
                dominated = (F[other, 1] < F[row, 1]) | (
                    (F[other, 1] == F[row, 1]) & (F[other, 0] < F[row, 0])
                )
            while n_obj != 2 and other >= 0 and not dominated:
                for j in range(n_obj):
                    if F[other, j] > F[row, j]:
                        dominated = False
                        break
                    dominated |= F[other, j] < F[row, j]
                other = previous[other]
            low, high = middle + 1 if dominated else low, high if dominated else middle
        previous[row] = newest[low] if low < n_fronts else -1
        newest[low], ranks[k] = row, low
        n_fronts += low == n_fronts
        starts[low + 2] += 1

    for front in range(n_fronts):
        starts[front + 2] += starts[front + 1]
    for k in range(n):
        after = np.uint64(ranks[k] + 1)
        members[np.uint64(starts[after])] = order[k]
        starts[after] += 1
    return n_fronts
