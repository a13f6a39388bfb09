"""NSGA-III's normalization, with the safeguards of Blank, Deb and Roy (2019)."""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

# Nearer to an axis than this fraction of the scale, a point counts as on it. Among those the best
# converged is then the extreme point, and not the one that happens to be nearest.
_ON_AXIS = 1e-3
_OFF_AXIS_WEIGHT = 1e6
_MIN_FRACTION = 1e-6


class Hyperplane:
    """The ideal point, and the intercepts of the plane through the extreme points found so far."""

    def __init__(self, n_obj: int) -> None:
        self.ideal, self.worst = np.full(n_obj, np.inf), np.full(n_obj, -np.inf)
        self.extremes = np.full((n_obj, n_obj), np.inf)
        self.scale = np.zeros(n_obj)

    def normalize(self, F: Floats, ranks: Indices) -> tuple[Indices, Floats]:
        """Learn from F. Return the rows that have a rank, and their normalized objectives."""
        return _normalize(F, ranks, self.ideal, self.worst, self.extremes, self.scale)


@kernel
def _normalize(
    F: Floats, ranks: Indices, ideal: Floats, worst: Floats, extremes: Floats, scale: Floats
) -> tuple[Indices, Floats]:
    n_obj = len(ideal)
    worst_now, worst_of_front = np.full(n_obj, -np.inf), np.full(n_obj, -np.inf)
    rows, count = np.empty(len(F), np.int64), 0
    for i in range(len(F)):
        rows[count] = i
        count += ranks[i] >= 0
        for j in range(n_obj):
            ideal[j], worst_now[j] = min(ideal[j], F[i, j]), max(worst_now[j], F[i, j])
            worst_of_front[j] = max(worst_of_front[j], F[i, j] if ranks[i] == 0 else -np.inf)
    for j in range(n_obj):
        worst[j] = max(worst[j], worst_now[j])
        scale[j] = scale[j] or worst_now[j] - ideal[j] or 1.0

    _update_extremes(F, ranks, ideal, scale, extremes)
    intercepts = _intercepts(extremes, ideal, scale)
    degenerate = False
    for j in range(n_obj):
        degenerate |= not _MIN_FRACTION * scale[j] < intercepts[j] < np.inf
    for j in range(n_obj):
        span = worst_now[j] - ideal[j]
        found = worst_of_front[j] - ideal[j] if degenerate else intercepts[j]
        scale[j] = min(found, worst[j] - ideal[j]) if found > _MIN_FRACTION * span else span or 1.0

    normalized = np.empty((count, n_obj))
    for k in range(count):
        for j in range(n_obj):
            normalized[k, j] = (F[rows[k], j] - ideal[j]) / scale[j]
    return rows[:count], normalized


@kernel
def _update_extremes(
    F: Floats, ranks: Indices, ideal: Floats, scale: Floats, extremes: Floats
) -> None:
    """For each axis, the old extreme or nondominated point with the least achievement value."""
    n_obj = len(ideal)
    old, least, z = extremes.copy(), np.full(n_obj, np.inf), np.empty(n_obj)
    for i in range(-n_obj, len(F)):
        if i >= 0 and ranks[i] != 0:
            continue
        largest = second = 0.0
        for j in range(n_obj):
            fraction = ((old[i, j] if i < 0 else F[i, j]) - ideal[j]) / scale[j]
            z[j] = fraction if fraction >= _ON_AXIS else 0.0
            largest, second = max(largest, z[j]), max(second, min(largest, z[j]))
        for axis in range(n_obj):
            value = max(z[axis], _OFF_AXIS_WEIGHT * (second if z[axis] == largest else largest))
            if value < least[axis]:
                least[axis] = value
                for j in range(n_obj):
                    extremes[axis, j] = old[i, j] if i < 0 else F[i, j]


@kernel
def _intercepts(extremes: Floats, ideal: Floats, scale: Floats) -> Floats:
    """Where the plane meets the axes, by Gauss-Jordan elimination; NaN if there is no plane."""
    n = len(ideal)
    A, intercepts = np.empty((n, n + 1)), np.full(n, np.nan)
    for i in range(n):
        for j in range(n + 1):
            A[i, j] = (extremes[i, j] - ideal[j]) / scale[j] if j < n else 1.0
    for k in range(n):
        pivot = k
        for i in range(k, n):
            pivot = i if abs(A[i, k]) > abs(A[pivot, k]) else pivot
        if not abs(A[pivot, k]) > 1e-12:
            return intercepts
        for j in range(n + 1):
            A[k, j], A[pivot, j] = A[pivot, j], A[k, j]
        for i in range(n):
            factor = A[i, k] / A[k, k] if i != k else 0.0
            for j in range(k, n + 1):
                A[i, j] -= factor * A[k, j]
    for j in range(n):
        intercepts[j] = scale[j] * A[j, j] / A[j, n]
    return intercepts
