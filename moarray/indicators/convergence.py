"""How close a set comes to a reference front, by moocore. Only `hv` normalizes."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..population import lazy_moocore
from .points import collapsed, with_front


def hv(F: ArrayLike, front: ArrayLike, reference_point: ArrayLike | None = None) -> float:
    """Hypervolume (Zitzler and Thiele 1999), with the front's ranges scaled to [0, 1].

    `reference_point` is in raw units; the default is 1.1 in every scaled objective.

    >>> round(hv([[1, 10]], front=[[0, 20], [2, 0]]), 2)
    0.36
    """
    points, reference = with_front(F, front)
    if len(points) == 0:
        return 0.0
    ideal, spread = reference.min(axis=0), np.ptp(reference, axis=0)
    spread[spread == 0] = 1
    corner: Floats = np.full(len(ideal), 1.1)
    if reference_point is not None:
        corner = (np.asarray(reference_point, dtype=float) - ideal) / spread
    return float(lazy_moocore().hypervolume((points - ideal) / spread, ref=corner))


def igd(F: ArrayLike, front: ArrayLike) -> float:
    """Mean distance from the front's points to the nearest of F (Coello and Reyes 2004)."""
    points, reference = with_front(F, front)
    return float(lazy_moocore().igd(points, reference)) if len(points) else np.inf


def igd_plus(F: ArrayLike, front: ArrayLike) -> float:
    """As `igd`, counting only the objectives in which F is worse (Ishibuchi et al. 2015).

    >>> igd_plus([[-1, 2]], front=[[0, 0]])
    2.0
    """
    points, reference = with_front(F, front)
    return float(lazy_moocore().igd_plus(points, reference)) if len(points) else np.inf


def gd(F: ArrayLike, front: ArrayLike) -> float:
    """Mean distance from the points of F to the nearest of the front (Van Veldhuizen 1999).

    NaN for a collapsed set, since one point anywhere on the front would score 0.
    """
    points, reference = with_front(F, front)
    if len(points) == 0:
        return np.inf
    if collapsed(points) and not collapsed(reference):
        return np.nan
    return float(lazy_moocore().igd(reference, points))


def epsilon(F: ArrayLike, front: ArrayLike) -> float:
    """The least shift of all objectives after which F covers the front (Zitzler et al. 2003)."""
    points, reference = with_front(F, front)
    return float(lazy_moocore().epsilon_additive(points, reference)) if len(points) else np.inf
