"""How evenly a set is spread. Alone, these say nothing of how good its points are."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..base.overflow_scaling import safe_factor
from ..base.polyline import along_front, arc_lengths, resample_pieces
from ..base.target_matching import match_even_targets
from .input_checks import collapsed, finite_rows, with_front

_UNDEFINED = np.array([np.nan])


def expectation(F: ArrayLike) -> float:
    """Mean distance, along the set's own polyline, to evenly spaced targets (Han et al. 2017).

    Two objectives, in raw units, with equal points kept. NaN below three distinct points.

    >>> round(expectation([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0]]), 7)
    0.2474874
    """
    errors, factor = _errors_on_own_front(F)
    return float(errors.mean()) / factor


def variance(F: ArrayLike) -> float:
    """The variance of the distances that `expectation` averages (Han et al. 2017).

    >>> round(variance([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0]]), 7)
    0.1081944
    """
    errors, factor = _errors_on_own_front(F)
    return float(errors.var()) / factor / factor


def expectation_to_front(F: ArrayLike, front: ArrayLike) -> float:
    """As `expectation`, by Euclidean distance to targets spread evenly on a continuous front."""
    errors, factor = _errors_to_front(F, front)
    return float(errors.mean()) / factor


def variance_to_front(F: ArrayLike, front: ArrayLike) -> float:
    """The variance of the distances that `expectation_to_front` averages."""
    errors, factor = _errors_to_front(F, front)
    return float(errors.var()) / factor / factor


def spacing(F: ArrayLike) -> float:
    """Sample standard deviation of city-block distances to the nearest neighbour (Schott 1995).

    Equal points count once, or doubling every point would give a perfect score.

    >>> spacing([[0, 2], [1, 1], [2, 0]])
    0.0
    """
    from scipy.spatial import KDTree

    points = np.unique(finite_rows(F), axis=0)
    factor = safe_factor(points)
    points = points * factor
    if collapsed(points):
        return np.nan
    return float(KDTree(points).query(points, k=2, p=1)[0][:, 1].std(ddof=1)) / factor


def _errors_on_own_front(F: ArrayLike) -> tuple[Floats, float]:
    """The distances, multiplied by a factor that keeps their squares finite, and that factor."""
    points = finite_rows(F, 2)
    factor = safe_factor(points)
    points = points * factor
    if collapsed(points):
        return _UNDEFINED, factor
    lengths = arc_lengths(along_front(points))
    return match_even_targets(lengths, len(points), lengths[-1]), factor


def _errors_to_front(F: ArrayLike, front: ArrayLike) -> tuple[Floats, float]:
    """As `_errors_on_own_front`, for targets on the reference front."""
    from scipy.spatial import KDTree

    points, targets = with_front(finite_rows(F, 2), front)
    factor = safe_factor(np.concatenate([points, targets]))
    points, targets = points * factor, targets * factor
    if collapsed(points) or len(targets) < 2:
        return _UNDEFINED, factor
    if len(targets) != len(points):
        targets = resample_pieces(targets, len(points))
    errors = []
    while len(points):
        # Pairs that are each other's nearest are the ones that a greedy matching takes.
        distance, target = KDTree(targets).query(points)
        mutual = KDTree(points).query(targets)[1][target] == np.arange(len(points))
        if not mutual.any():  # Ties can hide them all.
            mutual[np.argmin(distance)] = True
        errors.append(distance[mutual])
        points, targets = points[~mutual], np.delete(targets, target[mutual], axis=0)
    return np.concatenate(errors), factor
