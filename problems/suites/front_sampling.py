"""Deterministic, well-spread points on a front whose shape is known.

A curve gets points evenly spaced by arc length, piece by piece. A plane, sphere or ellipsoid (DTLZ1
to 4, WFG4 to 9) gets a Das-Dennis lattice, in two layers where one has no inner point. DTLZ7, UF9,
WFG1 and WFG2 get their corners, and then the Halton points that lie farthest from those chosen. For
WFG1 and WFG2 above three objectives, the Halton points give directions, because evenly drawn
positions would leave the first objectives almost 0.
"""

from collections.abc import Callable, Sequence

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel
from moarray.base.polyline import FRONT_POINTS, arc_lengths
from moarray.base.simplex_lattice import fitting_divisions, layered_weights

MAX_OBJECTIVES = 100
SURFACE_POINTS = 3000
OPTIMAL_DESIGNS = 100
PARTIAL_FRONT = (
    "The reference front is the usual curve, which is only a part of the true front. "
    "Distances to it can mislead; prefer hv, which does not depend on the curve."
)

Pieces = Sequence[tuple[float, float]]
Shape = Callable[[Floats], Floats]
UNIT_INTERVAL: Pieces = ((0.0, 1.0),)


def even_steps(curve: Shape, pieces: Pieces, n_points: int | None) -> Floats:
    """The parameter values of `n_points` points that are evenly spaced along a curve.

    Args:
        curve: Maps parameter values to points, one in each row.
        pieces: The ranges of the parameter. The gaps between them do not count as length.
        n_points: The number of points, or None for the default.
    """
    grids = [np.linspace(start, end, 20_001) for start, end in pieces]
    lengths = [arc_lengths(curve(grid)) for grid in grids]
    offsets = np.cumsum([0, *(length[-1] for length in lengths)])
    targets = np.linspace(0, offsets[-1], n_points or FRONT_POINTS)
    piece = np.searchsorted(offsets[1:-1], targets)
    return np.concatenate(
        [
            np.interp(targets[piece == k] - offsets[k], length, grid)
            for k, (grid, length) in enumerate(zip(grids, lengths))
        ]
    )


def sample_curve(curve: Shape, pieces: Pieces, n_points: int | None) -> Floats:
    """Points that are evenly spaced along a curve. The arguments are those of `even_steps`."""
    return curve(even_steps(curve, pieces, n_points))


def simplex(n_obj: int, n_points: int | None) -> Floats:
    """The finest simplex lattice that has at most `n_points` points, but at least the corners."""
    if n_obj == 2:
        fraction = np.linspace(0, 1, n_points or FRONT_POINTS)
        return np.column_stack([fraction, 1 - fraction])
    return layered_weights(n_obj, *fitting_divisions(n_points or SURFACE_POINTS, n_obj))


def sphere(n_obj: int, n_points: int | None) -> Floats:
    """At most `n_points` points on the positive part of the unit sphere."""
    if n_obj == 2:
        angle = np.linspace(0, np.pi / 2, n_points or FRONT_POINTS)
        return np.column_stack([np.sin(angle), np.sin(angle[::-1])])
    return unit_length(simplex(n_obj, n_points))


def unit_length(directions: Floats) -> Floats:
    """The rows of `directions`, each scaled to length 1."""
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def halton(n: int, axes: Sequence[Pieces]) -> Floats:
    """The first `n` points of the unscrambled Halton sequence, within each axis's ranges."""
    from scipy.stats.qmc import Halton

    points = Halton(len(axes), scramble=False).random(n)
    for column, pieces in zip(points.T, axes):
        starts, ends = np.transpose(pieces)
        offsets = np.cumsum([0, *(ends - starts)])
        piece = np.searchsorted(offsets[1:-1], column * offsets[-1])
        column[:] = starts[piece] + column * offsets[-1] - offsets[piece]
    return points


def sample_surface(
    shape: Shape, axes: Sequence[Pieces], corners: Floats, n_points: int | None
) -> Floats:
    """Well-spread points on a front that is given as a function of the position variables.

    Args:
        shape: Maps rows of position variables to points of the front.
        axes: For each position variable, its ranges on the front.
        corners: Positions that are always included. The others come from the Halton sequence.
        n_points: The number of points, or None for the default.
    """
    if len(axes) == 1:
        return sample_curve(lambda position: shape(position[:, None]), axes[0], n_points)
    candidates = shape(np.vstack([corners, halton(_candidate_count(n_points), axes)]))
    return spread_subset(candidates, len(corners), n_points)


def scattered_directions(n_obj: int, n_points: int | None) -> Floats:
    """Positive directions from which to choose `n_points` points of a strongly convex front.

    Most of such a front's extent lies near its edges, where all but a few objectives are almost 0.
    So the Halton points are raised to powers, from small ones for the middle to large ones.
    """
    axes = [UNIT_INTERVAL] * (n_obj + 1)
    points = halton(_candidate_count(n_points) + 1, axes)[1:]  # The first is 0.
    powers = n_obj * 4.0 ** (2 * points[:, :1] - 1)
    relative = points[:, 1:] / points[:, 1:].max(axis=1, keepdims=True)
    return np.maximum(relative**powers, 1e-30)


def spread_subset(candidates: Floats, n_fixed: int, n_points: int | None) -> Floats:
    """The first `n_fixed` candidates, then always the one farthest from those already chosen."""
    columns = np.ascontiguousarray((candidates / np.ptp(candidates, axis=0)).T)
    return candidates[_farthest_point_indices(columns, n_fixed, n_points or SURFACE_POINTS)]


def _candidate_count(n_points: int | None) -> int:
    return max(5 * SURFACE_POINTS, 2 * (n_points or 0))


@kernel
def _farthest_point_indices(columns: Floats, n_fixed: int, n: int) -> Indices:
    chosen = np.arange(n)
    nearest, distance = np.full(columns.shape[1], np.inf), np.empty(columns.shape[1])
    for k in range(n):
        if k >= n_fixed:
            chosen[k] = np.argmax(nearest)
        distance[:] = 0.0
        for column in columns:
            newest = column[chosen[k]]
            for i in range(len(column)):
                distance[i] += (column[i] - newest) ** 2
        for i in range(len(nearest)):
            nearest[i] = min(nearest[i], distance[i])
    return chosen
