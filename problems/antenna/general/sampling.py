"""The directions at which a search first samples the sidelobe region or the scan plane.

The pattern is sampled 8 times for each lobe width: in the region, on its boundary, and for cos^q
elements in a band along the horizon. Sidelobes below −55 dB can be narrower, so they get twice the
density.
"""

from dataclasses import dataclass
from math import radians

import numpy as np

from moarray.base.array_types import Floats, Indices, Mask

from .array_pattern import SteeredArray, check_direction_count
from .elements import unit_vectors
from .feed import Feed
from .layouts import is_line, mirror_images
from .peak_kernels import Samples

Arc = tuple[Floats, float, float]  # a row of `Samples.arcs`, and the range of its t
Patch = tuple[Floats, Mask]  # directions on a grid with two axes, and which of them are used
Span = tuple[float, float]  # a range of φ, in radians
_HORIZON = np.array([0.0, 0, 1, 0, 0, 1])
_HORIZON_CIRCLES = 8
_BOUNDARY_TOLERANCE = 1e-12  # Points on a boundary belong to the region.


@dataclass(frozen=True)
class UVGrid:
    """A grid over `u` and `v`. The points that are `kept` are the last samples of a search."""

    u: Floats
    v: Floats
    kept: Mask


def cut_samples(
    array: SteeredArray, ranges_deg: list[tuple[float, float]], density: float = 2.0
) -> Samples:
    """Sample the scan plane of `array` over `ranges_deg` of θ, ends included.

    Args:
        array: The elements and the scan direction.
        ranges_deg: The first and the last θ of each range.
        density: The number of samples for each `array.arc_step`.
    """
    arcs = [(array.scan_plane, radians(start), radians(end)) for start, end in ranges_deg]
    return _join_samples(array, arcs, array.arc_step / density, [])


def has_sidelobe_region(array: SteeredArray, radius: float) -> bool:
    """Whether any visible direction is outside a main lobe of this `radius`."""
    return bool(radius <= 1 + np.hypot(*array.beam[:2]) + _BOUNDARY_TOLERANCE)


def sidelobe_samples(
    array: SteeredArray, feed: Feed, radius: float, density: float = 1.0
) -> tuple[Samples, UVGrid | None]:
    """Sample the visible region outside the main lobe, and its boundary.

    Args:
        array: The elements and the scan direction.
        feed: If it makes every pattern symmetric, only a half or a quarter is sampled.
        radius: The radius of the main lobe in u and v.
        density: Divides all steps.

    Returns:
        The samples, and their grid in u and v if the array is planar and has no pattern files.
    """
    (u0, v0, _), step = array.beam.tolist(), array.arc_step / density
    line, (half_u, half_v) = is_line(array.positions), _pattern_symmetry(array, feed)
    if line and not array.element.is_sampled:
        sine = np.sin(np.radians(array.scan[0]))
        sides = [(sine + radius, 1)] if half_u else [(-1, sine - radius), (sine + radius, 1)]
        visible = [np.clip(s, -1, 1) for s in sides if s[0] <= s[1] + _BOUNDARY_TOLERANCE]
        return cut_samples(array, [tuple(np.degrees(np.arcsin(s))) for s in visible], density), None

    def outside_main_lobe(directions: Floats, visible: Mask | bool = True) -> Patch:
        u, v = directions[..., 0], directions[..., 1]
        return directions, visible & ((u - u0) ** 2 + (not line) * (v - v0) ** 2 >= radius**2)

    span = None
    if half_u or half_v:
        span = (0 if half_v else -np.pi / 2, np.pi / 2 if half_u else np.pi)
    grid = None
    if line:
        patches = [outside_main_lobe(_cones_around_x(step, array.element.step / density))]
    elif array.is_flat and not array.element.is_sampled:
        extents = np.maximum(np.ptp(array.positions[:, :2], axis=0), 2)
        counts = np.ceil(8 * density * extents).astype(int)
        check_direction_count(np.pi * counts.prod())
        u, v = _axis(counts[0], half_u), _axis(counts[1], half_v)
        w_squared = 1 - u[:, None] ** 2 - v**2
        plane = np.stack(np.broadcast_arrays(u[:, None], v, np.sqrt(np.maximum(w_squared, 0))), -1)
        patches = [outside_main_lobe(plane, w_squared > 0)]
        grid = UVGrid(u, v, patches[0][1])
        if array.element.cos:
            band = _horizon_band(2 / counts.min(), step, span or (0, 2 * np.pi))
            patches.insert(0, outside_main_lobe(band))
    else:
        # A step in θ (cos φ, sin φ) is never longer on the sphere.
        count = int(np.ceil(np.pi / 2 / step))
        check_direction_count(np.pi * count**2)
        a, b = 90 * _axis(count, half_u)[:, None], 90 * _axis(count, half_v)
        theta, phi = np.hypot(a, b), np.degrees(np.arctan2(b, a))
        patches = [outside_main_lobe(unit_vectors(theta, phi), theta < 90)]
    arcs = _strip_boundary(u0, radius) if line else _disc_boundary(u0, v0, radius, span)
    samples = _join_samples(array, arcs, step, patches)
    return samples._replace(main_lobe=(u0, v0, radius, float(not line)), step=float(step)), grid


def _pattern_symmetry(array: SteeredArray, feed: Feed) -> tuple[bool, bool]:
    """Whether u ≥ 0 is enough for every design, and whether v ≥ 0 is."""
    if array.scan[0] != 0 or array.element.is_sampled:
        return False, False
    centre = (array.positions.min(axis=0) + array.positions.max(axis=0)) / 2
    # The symmetry must be exact here, because an error of 10⁻⁶ changes low sidelobes.
    images = [mirror_images(array.positions, centre, axis, 1e-12) for axis in range(2)]
    half_u, half_v = (
        bool((n >= 0).all() and (feed.groups[n] == feed.groups).all()) for n in images
    )
    if "phase" not in feed.vary and np.ptp(array.positions[:, 2]) == 0:
        return half_u or half_v, True  # Real weights give P(−u, −v) = P(u, v).
    return half_u, half_v


def _axis(count: int, is_half: bool) -> Floats:
    """Steps of 1 / `count`, from 0 or −1 to 1."""
    return np.arange(0 if is_half else -count, count + 1) / count


def _horizon_band(width: float, step: float, span: Span) -> Floats:
    """Circles near the horizon, where an element pattern makes lobes too thin for a u-v grid."""
    theta = np.linspace(np.degrees(np.arcsin(1 - width)), 90, _HORIZON_CIRCLES, endpoint=False)
    phi = np.degrees(np.linspace(*span, int((span[1] - span[0]) / step) + 2))
    return unit_vectors(theta[:, None], phi)


def _cones_around_x(step: float, element_step: float) -> Floats:
    """Only the element patterns change around a line's axis, so their step is enough there."""
    counts = np.ceil(np.pi / np.array([step, min(element_step, 1 / 16)])).astype(int)
    check_direction_count(counts.prod())
    from_axis, around = ((np.arange(count) + 0.5) * 180 / count for count in counts)
    return unit_vectors(from_axis[:, None], around)[..., [2, 0, 1]]


def _disc_boundary(u0: float, v0: float, radius: float, span: Span | None) -> list[Arc]:
    """The visible part of the main lobe's edge, and the horizon outside the main lobe."""
    circles = np.array([u0, v0, radius, 0, 0, radius]), _HORIZON
    offset, opposite = np.hypot(u0, v0), np.arctan2(v0, u0) + np.pi
    if offset + radius <= 1 + _BOUNDARY_TOLERANCE:
        start, end = span or (opposite - np.pi, opposite + np.pi)
        return [(circle, start, end) for circle in circles]
    cosines = [(offset**2 + radius**2 - 1) / radius, radius**2 - 1 - offset**2]
    half_angles = np.arccos(np.clip(np.array(cosines) / (2 * offset), -1, 1))
    return [(circle, opposite - a, opposite + a) for circle, a in zip(circles, half_angles)]


def _strip_boundary(u0: float, radius: float) -> list[Arc]:
    """For a line: the edges of the main lobe at u₀ ± R, and the horizon beyond them."""
    arcs = []
    for side, azimuth in ((1, 0.0), (-1, np.pi)):
        if (edge := side * u0 + radius) <= 1 + _BOUNDARY_TOLERANCE:
            half = np.arccos(min(edge, 1))
            arcs.append((np.array([side * edge, 0, 0, 0, 0, np.sin(half)]), -np.pi / 2, np.pi / 2))
            arcs.append((_HORIZON, azimuth - half, azimuth + half))
    return arcs


def _arc_directions(arc: Floats, t: Floats) -> Floats:
    uv = arc[:2] + np.outer(np.cos(t), arc[2:4]) + np.outer(np.sin(t), arc[4:])
    w_squared = 1 - (uv**2).sum(axis=1)
    return np.column_stack([uv, np.sqrt(np.where(w_squared > 1e-14, w_squared, 0))])


def _arc_parameters(array: SteeredArray, arc: Arc, step: float) -> Floats:
    """Values of t whose directions are at most `step` apart, in u and v if the array is flat."""
    fine = np.linspace(arc[1], arc[2], 2001)
    chords = np.diff(_arc_directions(arc[0], fine), axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    if array.is_flat and not array.element.is_sampled:
        # Near the horizon, u and v hardly change. There, θ has the steps of `_horizon_band`.
        theta_step = max(2 * np.sqrt(step) / _HORIZON_CIRCLES, step)
        lengths = np.maximum(np.hypot(*chords.T[:2]), lengths * step / theta_step)
    distance = np.append(0, np.cumsum(lengths))
    count = max(int(distance[-1] / step) + 2, 9) if distance[-1] > 0 else 1
    return np.interp(np.linspace(0, distance[-1], count), distance, fine)


def _neighbours(kept: Mask, first: int) -> Indices:
    """The eight neighbours of each kept point of a grid. Points are numbered from `first`."""
    numbers = np.full(np.add(kept.shape, 2), -1, np.int32)
    numbers[1:-1, 1:-1][kept] = first + np.arange(kept.sum())
    shifts = [(1, 0), (1, 2), (0, 1), (2, 1), (0, 0), (0, 2), (2, 0), (2, 2)]
    rows, columns = kept.shape
    return np.column_stack([numbers[i : i + rows, j : j + columns][kept] for i, j in shifts])


def _join_samples(
    array: SteeredArray, arcs: list[Arc], step: float, patches: list[Patch]
) -> Samples:
    t = [_arc_parameters(array, arc, step) for arc in arcs]
    rows = [_arc_directions(arc[0], steps)[None] for arc, steps in zip(arcs, t)]
    parts = [(row, np.ones(row.shape[:2], bool)) for row in rows] + patches
    starts = np.cumsum([0] + [kept.sum() for _, kept in parts])
    return Samples(
        np.vstack([directions[kept] for directions, kept in parts]),
        np.vstack([_neighbours(kept, start) for (_, kept), start in zip(parts, starts)]),
        np.concatenate(t),
        np.repeat(np.arange(len(arcs)), [len(steps) for steps in t]),
        np.array([arc[0] for arc in arcs], float),
    )
