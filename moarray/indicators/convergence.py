"""How close a set comes to a reference front, by moocore."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..base.errors import InputError
from ..population import lazy_moocore
from .input_checks import collapsed, with_front

HV_OBJECTIVES = 31  # moocore's limit
DEFAULT_REFERENCE = 1.1  # in each objective, with the ideal scaled to 0 and the nadir to 1
# The most points for which the exact hypervolume takes about as long as its approximation.
_EXACT_POINTS = {5: 4000, 6: 400, 7: 130, 8: 70, 9: 45, 10: 32, 11: 24, 12: 20}
_DIRECTIONS, _ROUGH_DIRECTIONS = 2**18, 2**12


def hv(
    F: ArrayLike,
    front: ArrayLike,
    reference_point: ArrayLike | None = None,
    *,
    exact: bool | None = None,
    rough: bool = False,
) -> float:
    """Hypervolume (Zitzler and Thiele 1999), with the front's ranges scaled to [0, 1].

    `reference_point` is in raw units; the default is 1.1 in every scaled objective. Unless `exact`
    says otherwise, it is exact while that is quick, and then moocore's deterministic
    approximation. `rough` trades accuracy for speed, for curves.

    >>> round(hv([[1, 10]], front=[[0, 20], [2, 0]]), 2)
    0.36
    """
    points, corner = inside_corner(F, front, reference_point)
    if len(corner) > HV_OBJECTIVES:
        raise InputError(f"hv takes up to {HV_OBJECTIVES} objectives, not {len(corner)}.")
    if len(points) == 0:
        return 0.0
    if exact or (exact is None and is_quick(points, rough)):
        return float(lazy_moocore().hypervolume(points, ref=corner))
    directions = _ROUGH_DIRECTIONS if rough else _DIRECTIONS
    return float(lazy_moocore().hv_approx(points, ref=corner, nsamples=directions))


def hv_gap(F: ArrayLike, front: ArrayLike, best_known: float = 1.0) -> float:
    """`best_known` minus the hypervolume of F, with the nadir as the reference point.

    A set with no point inside the nadir adds its distance from the box between ideal and nadir.
    This is COCO's measure for bbob-biobj only if F holds all points that the run evaluated.

    >>> hv_gap([[1, 10]], [[0, 20], [2, 0]], 0.75), hv_gap([[4, 10]], [[0, 20], [2, 0]], 0.75)
    (0.5, 1.75)
    """
    points, reference = _normalized(F, front)
    outside = np.linalg.norm(points - points.clip(None, 1), axis=1).min(initial=np.inf)
    return best_known - hv(points, reference, np.ones(reference.shape[1])) + float(outside)


def inside_corner(
    F: ArrayLike, front: ArrayLike, reference_point: ArrayLike | None
) -> tuple[Floats, Floats]:
    """The scaled points that add to the hypervolume, and the scaled reference point."""
    points, _ = _normalized(F, front)
    corner: Floats = np.full(points.shape[1], DEFAULT_REFERENCE)
    if reference_point is not None:
        corner = _scaled(np.asarray(reference_point, dtype=float), with_front(F, front)[1])
    return points[(points < corner).all(axis=1)], corner


def default_reference(front: Floats) -> Floats:
    """The reference point that `hv` takes if it is given none, in raw units."""
    return np.asarray(front.min(axis=0) + DEFAULT_REFERENCE * _spread(front))


def is_quick(points: Floats, rough: bool = False) -> bool:
    """Whether the exact hypervolume of these points is."""
    count, n_obj = points.shape
    return n_obj <= 4 or count <= _EXACT_POINTS.get(n_obj, 12) // (4 if rough else 1)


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


def igd_normalized(F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None) -> float:
    """`igd` after scaling each objective by the front's range, or by two rows: ideal and nadir.

    >>> igd_normalized([[0, 100]], front=[[0, 100], [1, 0]]) == 2**0.5 / 2
    True
    """
    return igd(*_normalized(F, front, extremes))


def igd_plus_normalized(F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None) -> float:
    """`igd_plus`, scaled as `igd_normalized` is."""
    return igd_plus(*_normalized(F, front, extremes))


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


def _normalized(
    F: ArrayLike, front: ArrayLike, extremes: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    points, reference = with_front(F, front)
    ranges = reference if extremes is None else with_front(extremes, front)[0]
    return _scaled(points, ranges), _scaled(reference, ranges)


def _scaled(points: Floats, ranges: Floats) -> Floats:
    return np.asarray((points - ranges.min(axis=0)) / _spread(ranges))


def _spread(ranges: Floats) -> Floats:
    spread = np.ptp(ranges, axis=0)
    return np.where(spread > 0, spread, 1)
