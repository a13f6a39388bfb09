"""Converts and checks the point sets that are given to indicators."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..base.errors import InputError


def finite_rows(F: ArrayLike, n_obj: int | None = None) -> Floats:
    """Return the finite rows of F as floats. Raises InputError if F has the wrong shape."""
    points = np.asarray(F, dtype=float)
    if points.size == 0:
        return np.empty((0, n_obj or 2))
    if points.ndim != 2 or n_obj not in (None, points.shape[1]):
        raise InputError(f"expected points of shape (n, {n_obj or 'n_obj'}), not {points.shape}.")
    return points[np.isfinite(points).all(axis=1)]


def with_front(F: ArrayLike, front: ArrayLike) -> tuple[Floats, Floats]:
    """Return the finite rows of F and of the front. Raises InputError if the front is empty."""
    reference = finite_rows([] if front is None else front)
    if len(reference) == 0:
        raise InputError("the reference front is empty; this indicator needs one.")
    return finite_rows(F, reference.shape[1]), reference


def is_collapsed(points: Floats) -> bool:
    """Return whether there are fewer than three distinct points, or all are nearly equal."""
    if len(np.unique(points, axis=0)) < 3:
        return True
    return bool(np.ptp(points, axis=0).max() <= 1e-12 * np.abs(points).max())
