"""Indicators of how evenly a set is spread. They do not measure how good its points are."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..base.greedy_matching import match_even_targets
from ..base.overflow_scaling import safe_factor
from ..base.polyline import arc_lengths, resample_pieces, sort_along_front
from .input_checks import finite_rows, is_collapsed, with_front

_UNDEFINED = np.array([np.nan])


def expectation(F: ArrayLike) -> float:
    """Return the mean distance from the points to evenly spaced targets (Han et al. 2017).

    The targets lie on the polyline through the points, and distances are measured along it, in the
    units of F. Each point is matched with one target, nearest pairs first. Duplicate points count.

    Args:
        F: The points to score, one in each row, with two objectives.

    Returns:
        The mean distance. Lower is better. It is NaN for fewer than three distinct points.

    Examples:
        >>> round(expectation([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0]]), 7)
        0.2474874
    """
    errors, factor = _errors_on_own_front(F)
    return float(errors.mean()) / factor


def variance(F: ArrayLike) -> float:
    """Return the variance of the distances that `expectation` averages (Han et al. 2017).

    Args:
        F: The points to score, one in each row, with two objectives.

    Returns:
        The variance. Lower is better. It is NaN for fewer than three distinct points.

    Examples:
        >>> round(variance([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0]]), 7)
        0.1081944
    """
    errors, factor = _errors_on_own_front(F)
    return float(errors.var()) / factor / factor


def expectation_to_front(F: ArrayLike, front: ArrayLike) -> float:
    """Return the mean Euclidean distance to targets spaced evenly on a reference front.

    This is a variant of `expectation` (Han et al. 2017) that also measures convergence.

    Args:
        F: The points to score, one in each row, with two objectives.
        front: Points on a continuous reference front.

    Returns:
        The mean distance. Lower is better. It is NaN for fewer than three distinct points.

    Examples:
        >>> expectation_to_front([[0, 5], [2, 2], [4, 0.5]], front=[[0, 4], [2, 2], [4, 0]])
        0.5
    """
    errors, factor = _errors_to_front(F, front)
    return float(errors.mean()) / factor


def variance_to_front(F: ArrayLike, front: ArrayLike) -> float:
    """Return the variance of the distances that `expectation_to_front` averages.

    Args:
        F: The points to score, one in each row, with two objectives.
        front: Points on a continuous reference front.

    Returns:
        The variance. Lower is better. It is NaN for fewer than three distinct points.

    Examples:
        >>> round(variance_to_front([[0, 5], [2, 2], [4, 0.5]], front=[[0, 4], [2, 2], [4, 0]]), 4)
        0.1667
    """
    errors, factor = _errors_to_front(F, front)
    return float(errors.var()) / factor / factor


def spacing(F: ArrayLike) -> float:
    """Return the sample standard deviation of the Manhattan distances to the nearest neighbour.

    Schott (1995), "Fault tolerant design using single and multicriteria genetic algorithm
    optimization". Duplicate points count once, because otherwise duplicating every point would give
    a perfect score.

    Args:
        F: The points to score, one in each row.

    Returns:
        The spacing. Lower is better. It is NaN for fewer than three distinct points.

    Examples:
        >>> spacing([[0, 2], [1, 1], [2, 0]])
        0.0
    """
    from scipy.spatial import KDTree

    points = np.unique(finite_rows(F), axis=0)
    factor = safe_factor(points)
    points = points * factor
    if is_collapsed(points):
        return np.nan
    return float(KDTree(points).query(points, k=2, p=1)[0][:, 1].std(ddof=1)) / factor


def spread(F: ArrayLike, front: ArrayLike) -> float:
    """Return the generalized spread, as PlatEMO's `Spread` computes it.

    It is (D + Σ|e − ē|) / (D + (K − M) ē) for K points and M objectives. Here e is each point's
    distance to its nearest neighbour, and D sums the distances to F from the front's largest point
    in each objective. Duplicate points count. Zhou et al. (2006), "Combining model-based and
    genetics-based offspring generation for multi-objective optimization using a convergence
    criterion".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.

    Returns:
        The spread. Lower is better. It is NaN for fewer than two points, or if the denominator is
        not positive.

    Examples:
        >>> round(spread([[0.1, 1], [0.6, 0.6], [1.2, 0.1]], front=[[0, 1], [1, 0]]), 5)
        0.50575
    """
    from scipy.spatial import KDTree

    points, reference = with_front(F, front)
    count, n_obj = points.shape
    if count < 2:
        return np.nan
    ends = reference[reference.argmax(axis=0)]
    factor = safe_factor(np.concatenate([points, ends]))
    tree = KDTree(points * factor)
    to_ends, gaps = tree.query(ends * factor)[0].sum(), tree.query(tree.data, k=2)[0][:, 1]
    denominator = to_ends + (count - n_obj) * gaps.mean()
    if denominator <= 0:
        return np.nan
    return float((to_ends + np.abs(gaps - gaps.mean()).sum()) / denominator)


def _errors_on_own_front(F: ArrayLike) -> tuple[Floats, float]:
    """The distances, multiplied by a factor that keeps their squares finite, and that factor."""
    points = finite_rows(F, 2)
    factor = safe_factor(points)
    points = points * factor
    if is_collapsed(points):
        return _UNDEFINED, factor
    lengths = arc_lengths(sort_along_front(points))
    return match_even_targets(lengths, len(points), lengths[-1]), factor


def _errors_to_front(F: ArrayLike, front: ArrayLike) -> tuple[Floats, float]:
    """As `_errors_on_own_front`, for targets on the reference front."""
    from scipy.spatial import KDTree

    points, targets = with_front(finite_rows(F, 2), front)
    factor = safe_factor(np.concatenate([points, targets]))
    points, targets = points * factor, targets * factor
    if is_collapsed(points) or len(targets) < 2:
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
