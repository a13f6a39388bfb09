"""Exact hypervolume contributions, of which a step computes only the few that it may need."""

import math

import numpy as np

from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.jit import kernel
from moarray.base.overflow_scaling import safe_factor


class ExactContributions:
    """Caches each row's contribution, and the far corner of a box that contains it.

    A point that enters the box invalidates the value. One that leaves can only increase it, so the
    value becomes a lower bound, and is computed again only if it is the smallest.
    """

    def __init__(self, n: int, n_obj: int) -> None:
        self.previous_F, self.corners = np.full((n, n_obj), np.nan), np.full((n_obj, n), np.inf)
        self.reference = np.full(n_obj, np.inf)
        self.volumes, self.is_exact = np.zeros(n), np.zeros(n, dtype=bool)

    def least(self, F: Floats, rows: Indices, box: Floats) -> int:
        """Which of `rows`, a front, adds the least hypervolume up to the point `box[1]`."""
        if not 1e-150 < math.prod((box[1] - box[0]).tolist()) < 1e290:  # overflow or underflow
            # A new factor changes every row, which discards the remembered volumes.
            factors = np.array([safe_factor(column, power=len(box.T)) for column in box.T])
            with np.errstate(over="ignore"):  # Only rows of other fronts can, and they are unused.
                F, box = F * factors, box * factors
        state = (self.previous_F, self.corners, self.reference, self.volumes, self.is_exact)
        return _least_contributor(F, rows, box, *state)


@kernel
def _least_contributor(
    F: Floats,
    rows: Indices,
    box: Floats,
    previous_F: Floats,
    corners: Floats,
    reference: Floats,
    volumes: Floats,
    is_exact: Mask,
) -> int:
    n, n_obj = len(rows), F.shape[1]
    if n < len(F):  # The memory is for the whole population, which is the usual front.
        corners, volumes, is_exact = np.empty((n_obj, n)), np.zeros(n), np.zeros(n, np.bool_)
    else:
        _invalidate(F, box[1], previous_F, corners, reference, volumes, is_exact)
    columns = np.empty((n_obj, n))
    for k in range(n):
        for j in range(n_obj):
            columns[j, k] = F[np.uint64(rows[k]), j]
    marks, stack = np.empty((2, n), np.int64), np.empty((n * n_obj + 2, 2 * n_obj + 1))
    while True:
        least, lowest = 0, np.inf
        for k in range(n):
            if volumes[k] < lowest:
                least, lowest = k, volumes[k]
        if is_exact[least]:
            return rows[least]
        for k in range(n):
            if volumes[k] <= lowest and not is_exact[k]:
                volumes[k] = _contribution(columns, k, box, corners, marks, stack)
                is_exact[k] = True
        is_exact[least] = True


@kernel
def _invalidate(
    F: Floats,
    new_reference: Floats,
    previous_F: Floats,
    corners: Floats,
    reference: Floats,
    volumes: Floats,
    is_exact: Mask,
) -> None:
    n, n_obj = F.shape
    for j in range(n_obj):
        if new_reference[j] != reference[j]:
            for i in range(n):
                if corners[j, i] >= min(reference[j], new_reference[j]):
                    volumes[i], is_exact[i] = 0.0, False
            reference[j] = new_reference[j]
    entered, left = np.empty(n, np.bool_), np.empty(n, np.bool_)
    for row in range(n):
        same = True
        for j in range(n_obj):
            same &= F[row, j] == previous_F[row, j]
        if same:
            continue
        entered[:], left[:] = True, True
        for j in range(n_obj):
            corner, new, old = corners[j], F[row, j], previous_F[row, j]
            for i in range(n):
                entered[i] &= new < corner[i]
                left[i] &= old <= corner[i]
            previous_F[row, j] = new
        entered[row] = True
        for i in range(n):
            volumes[i] = 0.0 if entered[i] else volumes[i]
            is_exact[i] &= not (entered[i] | left[i])


@kernel
def _contribution(
    columns: Floats, point: int, box: Floats, corners: Floats, marks: Indices, stack: Floats
) -> float:
    """The volume that only point `point` dominates. It also sets that point's corner."""
    n_obj, n = columns.shape
    worse_in, others = marks[0], marks[1]
    # A rival that is worse in just one objective bounds the volume in that one. Each such
    # objective adds n_obj + j to the mark, so a sum below 2 n_obj names a single one.
    worse_in[:] = 0
    for j in range(n_obj):
        values, value = columns[j], columns[j, point]
        for i in range(n):
            worse_in[i] += n_obj + j if values[i] > value else 0
        corners[j, point] = box[1, j]
    for i in range(n):
        if n_obj <= worse_in[i] < 2 * n_obj:
            j = worse_in[i] - n_obj
            corners[j, point] = min(corners[j, point], columns[j, i])
    worse_in[:] = 1
    for j in range(n_obj):
        values, value = columns[j], corners[j, point]
        for i in range(n):
            worse_in[i] &= values[i] < value
        stack[0, j], stack[0, n_obj + j] = columns[j, point], value
    worse_in[point], count = 0, 0
    for i in range(n):
        others[count] = i
        count += worse_in[i]
    return _undominated_volume(columns, others, count, stack)


@kernel
def _undominated_volume(columns: Floats, others: Indices, count: int, stack: Floats) -> float:
    """The volume of the box `stack[0]` that no rival dominates.

    A row of the stack is a box's two corners, and the first rival that may reach into it.
    Such a rival splits the box into the slabs that it leaves free.
    """
    n_obj, spare = len(columns), len(stack) - 1
    stack[0, 2 * n_obj], top, total = 0, 1, 0.0
    while top:
        top -= 1
        k, reaches = int(stack[top, 2 * n_obj]), False
        while k < count and not reaches:
            reaches = True
            for j in range(n_obj):
                reaches &= columns[j, others[k]] < stack[top, n_obj + j]
            k += 1
        if not reaches:
            volume = 1.0
            for j in range(n_obj):
                volume *= stack[top, n_obj + j] - stack[top, j]
            total += volume
            continue
        for c in range(2 * n_obj):
            stack[spare, c] = stack[top, c]
        for j in range(n_obj):
            cut = columns[j, others[k - 1]]
            if cut > stack[spare, j]:
                for c in range(2 * n_obj):
                    stack[top, c] = stack[spare, c]
                stack[top, n_obj + j], stack[top, 2 * n_obj], stack[spare, j] = cut, k, cut
                top += 1
    return total
