"""The hypervolume as PlatEMO scales it, for comparisons with published tables."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from .convergence import DEFAULT_REFERENCE, hv
from .input_checks import with_front


def hv_platemo(F: ArrayLike, front: ArrayLike, *, rough: bool = False) -> float:
    """Return the hypervolume on the scale of PlatEMO's `HV`.

    Each objective is scaled from 0, or from the least value in F if that is negative, to 1.1 times
    the distance to the largest value of the front. The volume is taken up to 1 in each objective.
    Tian et al. (2017), "PlatEMO: a MATLAB platform for evolutionary multi-objective optimization".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form. Only its largest values are used.
        rough: Approximate sooner and with fewer samples, which is enough for progress curves.

    Returns:
        The hypervolume, from 0 to 1. Higher is better. An empty set has NaN, as in PlatEMO.

    Examples:
        >>> round(hv_platemo([[0.1, 1], [0.6, 0.6], [1.2, 0.1]], front=[[0, 1], [1, 0]]), 6)
        0.247934
    """
    points, reference = with_front(F, front)
    if len(points) == 0:
        return np.nan
    extremes = platemo_extremes(points, reference)
    if (extremes[1] <= extremes[0]).any():
        return 0.0
    return hv(points, extremes, rough=rough) / float(DEFAULT_REFERENCE ** points.shape[1])


def platemo_extremes(F: Floats, front: Floats) -> Floats:
    """Two rows: the values that PlatEMO scales to 0 and to 1/1.1 when it scores F."""
    return np.array([F.min(axis=0, initial=0), front.max(axis=0)])
