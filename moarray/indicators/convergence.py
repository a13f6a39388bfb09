"""Indicators of how close a set is to a reference front, computed by moocore."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..base.errors import InputError
from ..base.simplex_lattice import fitting_divisions, layered_weights
from ..population import lazy_moocore
from .input_checks import finite_rows, is_collapsed, with_front

HV_OBJECTIVES = 31  # moocore's limit
DEFAULT_REFERENCE = 1.1  # in each objective, with the ideal scaled to 0 and the nadir to 1
# The most points for which the exact hypervolume takes about as long as its approximation.
_EXACT_POINTS = {5: 4000, 6: 400, 7: 130, 8: 70, 9: 45, 10: 32, 11: 24, 12: 20}
_DIRECTIONS, _ROUGH_DIRECTIONS = 2**18, 2**12
_R2_WEIGHTS = 1000


def hv(
    F: ArrayLike,
    front: ArrayLike,
    reference_point: ArrayLike | None = None,
    *,
    exact: bool | None = None,
    rough: bool = False,
) -> float:
    """Return the hypervolume of F, after scaling the ranges of the front to [0, 1].

    Zitzler and Thiele (1999), "Multiobjective evolutionary algorithms: a comparative case study and
    the strength Pareto approach".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form. Only its ranges are used.
        reference_point: The reference point, in the units of F. The default is 1.1 in every scaled
            objective.
        exact: True for the exact value, False for moocore's deterministic approximation. By
            default, the value is exact if that is fast, and always up to four objectives.
        rough: Approximate sooner and with fewer samples, which is enough for progress curves.

    Returns:
        The hypervolume. Higher is better, and an empty set has 0.

    Examples:
        >>> round(hv([[1, 10]], front=[[0, 20], [2, 0]]), 2)
        0.36
    """
    points, upper = points_inside_reference(F, front, reference_point)
    if len(upper) > HV_OBJECTIVES:
        raise InputError(f"hv takes up to {HV_OBJECTIVES} objectives, not {len(upper)}.")
    if len(points) == 0:
        return 0.0
    if exact or (exact is None and is_exact_hv_fast(points, rough)):
        return float(lazy_moocore().hypervolume(points, ref=upper))
    directions = _ROUGH_DIRECTIONS if rough else _DIRECTIONS
    return float(lazy_moocore().hv_approx(points, ref=upper, nsamples=directions))


def hv_raw(F: ArrayLike, reference_point: ArrayLike, *, rough: bool = False) -> float:
    """Return the hypervolume of F in its own units, without any scaling.

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        reference_point: The reference point, in the units of F.
        rough: Approximate sooner and with fewer samples, which is enough for progress curves.

    Returns:
        The hypervolume. Higher is better, and an empty set has 0.

    Examples:
        >>> hv_raw([[1, 10]], reference_point=[3, 30])
        40.0
    """
    upper = np.asarray(reference_point, dtype=float)
    if upper.ndim != 1 or not np.isfinite(upper).all():
        raise InputError("reference_point must have one finite number for each objective.")
    points = finite_rows(F, len(upper))
    points = points[(points < upper).all(axis=1)]
    if len(points) == 0:
        return 0.0
    # Scaled for the computation, since the approximation needs objectives of similar ranges.
    lower = points.min(axis=0)
    return hv(points, [lower, upper], upper, rough=rough) * float(np.prod(upper - lower))


def hv_gap(F: ArrayLike, front: ArrayLike, best_known: float = 1.0) -> float:
    """Return `best_known` minus the hypervolume of F, with the nadir as the reference point.

    A set with no point that dominates the nadir adds its distance from the box between the ideal
    and the nadir. This is COCO's measure for bbob-biobj only if F holds all points that the run
    evaluated: Brockhoff et al. (2016), "Biobjective performance assessment with the COCO platform".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form. It gives the ideal and the nadir.
        best_known: The best known hypervolume, in scaled objectives.

    Returns:
        The gap. Lower is better, and an empty set has infinity.

    Examples:
        >>> hv_gap([[1, 10]], [[0, 20], [2, 0]], 0.75), hv_gap([[4, 10]], [[0, 20], [2, 0]], 0.75)
        (0.5, 1.75)
    """
    points, reference = _normalized(F, front)
    outside = np.linalg.norm(points - points.clip(None, 1), axis=1).min(initial=np.inf)
    return best_known - hv(points, reference, np.ones(reference.shape[1])) + float(outside)


def points_inside_reference(
    F: ArrayLike, front: ArrayLike, reference_point: ArrayLike | None
) -> tuple[Floats, Floats]:
    """Return the scaled points that add to the hypervolume, and the scaled reference point."""
    points, _ = _normalized(F, front)
    upper: Floats = np.full(points.shape[1], DEFAULT_REFERENCE)
    if reference_point is not None:
        upper = _scaled(np.asarray(reference_point, dtype=float), with_front(F, front)[1])
    return points[(points < upper).all(axis=1)], upper


def default_reference(front: Floats) -> Floats:
    """The reference point that `hv` takes if it is given none, in raw units."""
    return np.asarray(front.min(axis=0) + DEFAULT_REFERENCE * _range(front))


def is_exact_hv_fast(points: Floats, rough: bool = False) -> bool:
    """Return whether the exact hypervolume of these points is as fast as its approximation."""
    count, n_obj = points.shape
    return n_obj <= 4 or count <= _EXACT_POINTS.get(n_obj, 12) // (4 if rough else 1)


def igd(F: ArrayLike, front: ArrayLike) -> float:
    """Return the inverted generational distance: the mean distance from the front to F.

    Coello Coello and Reyes Sierra (2004), "A study of the parallelization of a coevolutionary
    multi-objective evolutionary algorithm".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.

    Returns:
        The mean Euclidean distance from a point of the front to the nearest point of F. Lower is
        better, and an empty set has infinity.

    Examples:
        >>> igd([[0, 0]], front=[[0, 1], [3, 0]])
        2.0
    """
    points, reference = with_front(F, front)
    return float(lazy_moocore().igd(points, reference)) if len(points) else np.inf


def igd_plus(F: ArrayLike, front: ArrayLike) -> float:
    """Return IGD+, which is `igd` with only the objectives in which F is worse than the front.

    Ishibuchi et al. (2015), "Modified distance calculation in generational distance and inverted
    generational distance".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.

    Returns:
        The mean distance. Lower is better, and an empty set has infinity.

    Examples:
        >>> igd_plus([[-1, 2]], front=[[0, 0]])
        2.0
    """
    points, reference = with_front(F, front)
    return float(lazy_moocore().igd_plus(points, reference)) if len(points) else np.inf


def igd_normalized(F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None) -> float:
    """Return `igd` after scaling each objective by the range of the front.

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.
        extremes: Two rows, the ideal and the nadir, that replace the ranges of the front.

    Returns:
        The mean scaled distance. Lower is better.

    Examples:
        >>> round(igd_normalized([[0, 100]], front=[[0, 100], [1, 0]]), 4)
        0.7071
    """
    return igd(*_normalized(F, front, extremes))


def igd_plus_normalized(F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None) -> float:
    """Return `igd_plus` after scaling each objective by the range of the front.

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.
        extremes: Two rows, the ideal and the nadir, that replace the ranges of the front.

    Returns:
        The mean scaled distance. Lower is better.

    Examples:
        >>> igd_plus_normalized([[0, 100]], front=[[0, 100], [1, 0]])
        0.5
    """
    return igd_plus(*_normalized(F, front, extremes))


def gd(F: ArrayLike, front: ArrayLike) -> float:
    """Return the generational distance: the mean distance from F to the front.

    Van Veldhuizen (1999), "Multiobjective evolutionary algorithms: classifications, analyses, and
    new innovations".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.

    Returns:
        The mean Euclidean distance from a point of F to the nearest point of the front. Lower is
        better, and an empty set has infinity. It is NaN if F has fewer than three distinct points
        and the front has at least three, because a single point on the front would score 0.

    Examples:
        >>> gd([[0, 3], [1, 1], [4, 0]], front=[[0, 2], [1, 1], [2, 0]])
        1.0
    """
    points, reference = with_front(F, front)
    if len(points) == 0:
        return np.inf
    if is_collapsed(points) and not is_collapsed(reference):
        return np.nan
    return float(lazy_moocore().igd(reference, points))


def epsilon(F: ArrayLike, front: ArrayLike) -> float:
    """Return the additive epsilon indicator.

    Zitzler et al. (2003), "Performance assessment of multiobjective optimizers: an analysis and
    review".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form.

    Returns:
        The smallest amount to subtract from all objectives of F so that it weakly dominates the
        front. Lower is better, and an empty set has infinity.

    Examples:
        >>> epsilon([[1, 3]], front=[[0, 1]])
        2.0
    """
    points, reference = with_front(F, front)
    return float(lazy_moocore().epsilon_additive(points, reference)) if len(points) else np.inf


def r2(F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None) -> float:
    """Return the unary R2 indicator with the weighted Tchebycheff function.

    The objectives are scaled so that the ideal is 0 and the nadir 1. The weights are the finest
    simplex lattice of at most 1,000 vectors. Brockhoff, Wagner and Trautmann (2012), "On the
    properties of the R2 indicator".

    Args:
        F: The points to score, one in each row, with all objectives minimized.
        front: The reference front, in the same form. Only its ranges are used.
        extremes: Two rows, the ideal and the nadir, that replace the ranges of the front.

    Returns:
        The mean, over the weights, of the least weighted maximum that a point of F has. Lower is
        better, and an empty set has infinity.

    Examples:
        >>> round(r2([[1, 10]], front=[[0, 20], [2, 0]]), 3)
        0.375
    """
    points, _ = _normalized(F, front, extremes)
    weights = _r2_weights(points.shape[1])
    least = np.full(len(weights), np.inf)
    for first in range(0, len(points), 256):  # In blocks, to limit the memory.
        costs = np.full((len(points[first : first + 256]), len(weights)), -np.inf)
        for values, weight in zip(points[first : first + 256].T, weights.T):
            np.maximum(costs, np.outer(values, weight), out=costs)
        least = np.minimum(least, costs.min(axis=0))
    return float(least.mean())


@cache
def _r2_weights(n_obj: int) -> Floats:
    if n_obj == 1:
        return np.ones((1, 1))
    return layered_weights(n_obj, *fitting_divisions(_R2_WEIGHTS, n_obj))


def _normalized(
    F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    points, reference = with_front(F, front)
    ranges = reference if extremes is None else with_front(extremes, front)[0]
    return _scaled(points, ranges), _scaled(reference, ranges)


def _scaled(points: Floats, ranges: Floats) -> Floats:
    return np.asarray((points - ranges.min(axis=0)) / _range(ranges))


def _range(ranges: Floats) -> Floats:
    spread = np.ptp(ranges, axis=0)
    return np.where(spread > 0, spread, 1)
