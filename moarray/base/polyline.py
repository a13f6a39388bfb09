"""Arc lengths and evenly spaced points along a two-objective front."""

import numpy as np

from .array_types import Floats
from .overflow_scaling import safe_factor

FRONT_POINTS = 1000


def sort_along_front(F: Floats) -> Floats:
    """The rows of F sorted by increasing f1, and by decreasing f2 where f1 is equal."""
    return F[np.lexsort((-F[:, 1], F[:, 0]))]


def arc_lengths(points: Floats) -> Floats:
    """The length of the polyline up to each point."""
    factor = safe_factor(points)
    steps = np.linalg.norm(np.diff(points * factor, axis=0), axis=1)
    return np.concatenate([[0.0], np.cumsum(steps)]) / factor


def resample(points: Floats, n_points: int | None = None) -> Floats:
    """`n_points` points at even steps along the polyline through a front."""
    points = sort_along_front(points)
    lengths = arc_lengths(points)
    targets = np.linspace(0, lengths[-1], n_points or FRONT_POINTS)
    return np.column_stack([np.interp(targets, lengths, column) for column in points.T])


def resample_pieces(points: Floats, n_points: int) -> Floats:
    """As `resample`, for a densely sampled front with gaps, in which no points are placed."""
    points = sort_along_front(points)
    steps = np.diff(arc_lengths(points))
    gap = steps > 10 * np.median(steps)
    # A gap keeps a tiny length, because np.interp needs increasing values.
    lengths = np.concatenate([[0.0], np.cumsum(np.where(gap, 1e-12 * steps.sum(), steps))])
    targets = np.linspace(0, lengths[-1], n_points)
    return np.column_stack([np.interp(targets, lengths, column) for column in points.T])


def knee_index(F: Floats) -> int:
    """The row with the least sum of objectives, each scaled by its range over F."""
    spread = np.ptp(F, axis=0)
    return int(np.argmin(((F - F.min(axis=0)) / np.where(spread > 0, spread, 1)).sum(axis=1)))
