"""How C-TAEA chooses the members of its two archives, one for each weight vector.

The region of a design is the weight vector at the least angle to its objectives. The functions
take finite objectives, and at least as many candidates as there are weight vectors.
"""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel, nonallocating_kernel

from ..operators import nondominated_ranks


def select_for_convergence(F: Floats, violation: Floats, weights: Floats) -> Indices:
    """The rows of the convergence archive: feasible designs first, then nearly feasible ones."""
    n, feasible = len(weights), np.flatnonzero(violation == 0)
    if len(feasible) >= n:
        ranks = nondominated_ranks(F[feasible])
        leading = feasible[ranks <= np.partition(ranks, n - 1)[n - 1]]
        return leading[_thin_crowded_regions(F[leading], weights)]
    infeasible = np.flatnonzero(violation)
    F, violation = F[infeasible], violation[infeasible]
    score = ((F - F.min(axis=0)) / weights[_regions(F, weights)]).max(axis=1)
    order = np.lexsort((violation, nondominated_ranks(np.column_stack([violation, score]))))
    return np.concatenate([feasible, infeasible[order[: n - len(feasible)]]])


def select_for_diversity(
    F: Floats, violation: Floats, converged: Floats, weights: Floats
) -> Indices:
    """The rows of the diversity archive, from the regions with few of the points `converged`."""
    n, valid = len(weights), np.flatnonzero(np.isfinite(violation))
    if len(valid) <= n:
        return np.argsort(violation, kind="stable")[:n]
    occupancy = np.bincount(_regions(converged, weights), minlength=n)
    return valid[_fill_sparse_regions(F[valid], weights, occupancy)]


@kernel
def _regions(F: Floats, weights: Floats) -> Indices:
    """For each row, the weight vector on which its projection is longest."""
    n, columns = len(F), F.T.copy()
    regions, longest, along = np.zeros(n, np.int64), np.full(n, -np.inf), np.empty(n)
    for k in range(len(weights)):
        squares = 0.0
        for j in range(len(columns)):
            squares += weights[k, j] ** 2
        for i in range(n):
            along[i] = 0.0
        for j in range(len(columns)):
            values, component = columns[j], weights[k, j] / np.sqrt(squares)
            for i in range(n):
                along[i] += component * values[i]
        for i in range(n):
            is_longer = along[i] > longest[i]
            regions[i] = k if is_longer else regions[i]
            longest[i] = along[i] if is_longer else longest[i]
    return regions


@kernel
def _thin_crowded_regions(F: Floats, weights: Floats) -> Indices:
    """Remove the worse of the closest pair in the fullest region, until the archive fits."""
    n = len(weights)
    rows, members = np.arange(len(F)), np.empty(len(F), np.int64)
    low, high = np.empty(F.shape[1]), np.empty(F.shape[1])
    own_regions = _regions(F, weights)
    regions, counts, scale_changed = own_regions, np.zeros(n, np.int64), True
    for size in range(len(F), n, -1):
        if scale_changed:  # Crowding is judged on the remaining points, scaled to [0, 1].
            for j in range(F.shape[1]):
                low[j], high[j] = F[rows[:size], j].min(), F[rows[:size], j].max()
            regions = _regions((F - low) / np.where(high > low, high - low, 1.0), weights)
            counts[:] = 0
            for row in rows[:size]:
                counts[regions[row]] += 1
        fullest, count = counts.argmax(), 0
        for row in rows[:size]:
            if regions[row] == fullest:
                members[count] = row
                count += 1
        a, b = _closest_pair(F, members[:count])
        score_a = score_b = 0.0
        for j in range(F.shape[1]):
            least = min(F[a, j], F[b, j])
            score_a = max(score_a, (F[a, j] - least) / weights[own_regions[a], j])
            score_b = max(score_b, (F[b, j] - least) / weights[own_regions[b], j])
        removed = a if score_a > score_b else b
        _remove(rows[:size], removed)
        counts[fullest] -= 1
        scale_changed = False
        for j in range(F.shape[1]):
            scale_changed |= F[removed, j] == low[j] or F[removed, j] == high[j]
    return rows[:n]


@kernel
def _fill_sparse_regions(F: Floats, weights: Floats, occupancy: Indices) -> Indices:
    """In pass k, each region gives up to k − `occupancy` of its best remaining candidates."""
    n, regions = len(weights), _regions(F, weights)
    left = np.bincount(regions, minlength=n)
    starts = np.cumsum(left) - left
    by_region, filled = np.empty(len(F), np.int64), starts.copy()
    for row in range(len(F)):
        by_region[filled[regions[row]]] = row
        filled[regions[row]] += 1

    chosen, count, quota = np.empty(n, np.int64), 0, 0
    front, ideal = np.empty(len(F), np.int64), np.empty(F.shape[1])
    while count < min(n, len(F)):
        quota += 1
        for region in range(n):
            for _ in range(min(quota - occupancy[region], left[region], n - count)):
                members = by_region[starts[region] : starts[region] + left[region]]
                chosen[count] = _best_member(F, members, weights[region], front, ideal)
                _remove(members, chosen[count])
                left[region] -= 1
                count += 1
    return chosen[:count]


@nonallocating_kernel
def _closest_pair(F: Floats, members: Indices) -> tuple[int, int]:
    """Equal points do not count as a pair, unless all are equal."""
    pair, least = (members[0], members[-1]), np.inf
    for first in range(len(members)):
        for second in range(first + 1, len(members)):
            squares = 0.0
            for j in range(F.shape[1]):
                squares += (F[members[first], j] - F[members[second], j]) ** 2
            if 0 < squares < least:
                pair, least = (members[first], members[second]), squares
    return pair


@nonallocating_kernel
def _best_member(F: Floats, members: Indices, weight: Floats, front: Indices, ideal: Floats) -> int:
    """The nondominated member with the least Tchebycheff value. The last two are work space."""
    size = 0
    for j in range(len(ideal)):
        ideal[j] = np.inf
    for row in members:
        if not _is_dominated(F, row, members):
            front[size] = row
            size += 1
            for j in range(len(ideal)):
                ideal[j] = min(ideal[j], F[row, j])
    best, least = members[0], np.inf
    for row in front[:size]:
        score = 0.0
        for j in range(len(ideal)):
            score = max(score, (F[row, j] - ideal[j]) / weight[j])
        if score < least:
            best, least = row, score
    return best


@nonallocating_kernel
def _is_dominated(F: Floats, row: int, others: Indices) -> bool:
    for other in others:
        no_worse, better = True, False
        for j in range(F.shape[1]):
            no_worse &= F[other, j] <= F[row, j]
            better |= F[other, j] < F[row, j]
        if no_worse and better:
            return True
    return False


@nonallocating_kernel
def _remove(rows: Indices, removed: int) -> None:
    """Close the gap that `removed` leaves, keeping the order. The last entry becomes unused."""
    count = 0
    for row in rows:
        rows[count] = row
        count += row != removed
