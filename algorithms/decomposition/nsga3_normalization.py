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

    @np.errstate(over="ignore")
    def normalize(self, F: Floats, ranks: Indices) -> tuple[Indices, Floats]:
        """Learn from F. Return the rows that have a rank, and their normalized objectives."""
        front, worst_now = F[ranks == 0], F.max(axis=0)
        self.ideal = np.minimum(self.ideal, F.min(axis=0))
        self.worst = np.maximum(self.worst, worst_now)
        span = worst_now - self.ideal
        fallback = np.where(span > 0, span, 1.0)
        scale = np.where(self.scale > 0, self.scale, fallback)
        self._update_extremes(front, scale)
        found = _intercepts(self.extremes, self.ideal, scale)
        if not ((_MIN_FRACTION * scale < found) & (found < np.inf)).all():
            found = front.max(axis=0) - self.ideal
        limited = np.minimum(found, self.worst - self.ideal)
        self.scale = np.where(found > _MIN_FRACTION * span, limited, fallback)
        rows = np.flatnonzero(ranks >= 0)
        return rows, (F[rows] - self.ideal) / self.scale

    def _update_extremes(self, front: Floats, scale: Floats) -> None:
        """For each axis, the old extreme or nondominated point with the least achievement value."""
        candidates = np.vstack([self.extremes, front])
        Z = np.ascontiguousarray(((candidates - self.ideal) / scale).T)
        Z[Z < _ON_AXIS] = 0
        weights = np.where(np.eye(len(scale)), 1.0, _OFF_AXIS_WEIGHT)
        self.extremes = candidates[(weights[:, :, None] * Z).max(axis=1).argmin(axis=1)]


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
