"""Compiled searches that refine the sampled levels of a pattern to its exact extremes."""

from typing import NamedTuple

import numpy as np

from moarray.base.array_types import Complexes, Floats, Indices
from moarray.base.jit import nonallocating_kernel

from ..fast_cosine import cos_turns
from .elements import Spline, interpolate

_GOLDEN_SECTION = 0.3819660112501051
_DIFFERENCE_STEP = 1e-3  # The step of finite differences, in sample steps.


class KernelArray(NamedTuple):
    """An array in the form that the kernels take.

    Element n is at the sum of the columns `first[n]` and `second[n]` of `offsets`, so a grid needs
    a sine only for each of its rows and columns.

    Attributes:
        offsets: Rows of x, y and z, in wavelengths.
        first: A column of `offsets` for each element.
        second: Another column for each element.
        cos: The exponent of the element pattern. It is 0 for isotropic elements and for files.
        spline: The patterns from files.
        phasors: A work array with a value for each offset.
        fields: A work array with a value for each pattern and polarization.
    """

    offsets: Floats
    first: Indices
    second: Indices
    cos: float
    spline: Spline
    phasors: Complexes
    fields: Complexes


class Samples(NamedTuple):
    """Directions in the visible region. The first lie on arcs, and the others fill an area.

    Attributes:
        directions: Rows of u, v and w.
        neighbours: The indices of eight neighbours, or −1. On an arc, only the first two exist.
        t: The parameter of each sample that lies on an arc.
        arc: The index of the arc of each such sample.
        arcs: Ellipses, with (u, v) = row[0:2] + row[2:4] cos t + row[4:6] sin t.
        main_lobe: u₀, v₀, R and a factor for v: 0 for the strip of a line, and 1 for a disc.
        step: The spacing of the samples in the area, or 0 if the search must stay on the arcs.
    """

    directions: Floats
    neighbours: Indices
    t: Floats
    arc: Indices
    arcs: Floats
    main_lobe: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    step: float = 0.0


@nonallocating_kernel
def position_phases(offsets: Floats, directions: Floats, out: Complexes) -> None:
    """Write exp(j 2π p·r) to `out`, with a row for each direction."""
    for m in range(len(directions)):
        u, v, w = directions[m, 0], directions[m, 1], directions[m, 2]
        for n in range(offsets.shape[1]):
            turns = offsets[0, n] * u + offsets[1, n] * v + offsets[2, n] * w
            out[m, n] = complex(cos_turns(turns), cos_turns(turns - 0.25))


@nonallocating_kernel
def _power(array: KernelArray, weights: Complexes, u: float, v: float, w: float) -> float:
    offsets, first, second, cos, spline, phasors, fields = array
    for k in range(len(phasors)):
        turns = offsets[0, k] * u + offsets[1, k] * v + offsets[2, k] * w
        phasors[k] = complex(cos_turns(turns), cos_turns(turns - 0.25))
    if len(fields):
        interpolate(spline, u, v, abs(w), fields)
    power = 0.0
    for k in range(max(fields.shape[1], 1)):
        total = 0j
        for n in range(len(weights)):
            term = weights[n] * phasors[first[n]] * phasors[second[n]]
            total += term * fields[n, k] if len(fields) > 1 else term
        total *= fields[0, k] if len(fields) == 1 else 1
        power += total.real**2 + total.imag**2
    return power * (w * w) ** cos if cos else power


@nonallocating_kernel
def _arc_direction(arc: Floats, t: float) -> tuple[float, float, float]:
    cos, sin = cos_turns(t / (2 * np.pi)), cos_turns(t / (2 * np.pi) - 0.25)
    u, v = arc[0] + arc[2] * cos + arc[4] * sin, arc[1] + arc[3] * cos + arc[5] * sin
    square = 1 - u * u - v * v
    return u, v, np.sqrt(square) if square > 1e-14 else 0.0


@nonallocating_kernel
def _refine_on_arc(
    array: KernelArray,
    weights: Complexes,
    arc: Floats,
    bracket: tuple[float, float, float],
    value: float,
    sign: float,
) -> tuple[float, float]:
    """The t and the value of the highest sign × P, by golden sections. `value` is the middle's."""
    low, t, high = bracket
    # A minimum can be far narrower than a maximum, on a scale in dB.
    for _ in range(13 if sign > 0 else 45):
        trial = t + _GOLDEN_SECTION * ((high if high - t > t - low else low) - t)
        u, v, w = _arc_direction(arc, trial)
        found = sign * _power(array, weights, u, v, w)
        if found > value:
            t, trial, value = trial, t, found
        low, high = (trial, high) if trial < t else (low, trial)
    return t, value


@nonallocating_kernel
def _direction(a: float, b: float) -> tuple[float, float, float]:
    """(a, b) is θ (cos φ, sin φ), in which a pattern is smooth at the zenith and the horizon."""
    theta = np.sqrt(a * a + b * b) + 1e-300
    scale = np.sin(theta) / theta
    return a * scale, b * scale, np.cos(theta)


@nonallocating_kernel
def _newton_step(
    slope: tuple[float, float], curvature: tuple[float, float, float], max_step: float
) -> tuple[float, float, float]:
    """Newton's step along each principal axis, at most `max_step`, and its predicted gain."""
    aa, ab, bb = curvature
    angle = np.arctan2(2 * ab, aa - bb) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    da = db = gain = 0.0
    for _ in range(2):
        first = slope[0] * cos + slope[1] * sin
        second = aa * cos * cos + 2 * ab * cos * sin + bb * sin * sin
        length = (
            -first / second if abs(first) < -second * max_step else np.copysign(max_step, first)
        )
        da, db = da + length * cos, db + length * sin
        gain += length * (first + second * length / 2)
        cos, sin = -sin, cos
    return da, db, gain


@nonallocating_kernel
def _refine_in_area(
    array: KernelArray,
    weights: Complexes,
    samples: Samples,
    start: tuple[float, float, float],
    value: float,
) -> tuple[tuple[float, float, float], float]:
    """The nearest peak in the region, by Newton's method on log P. `value` is P at `start`."""
    u0, v0, radius, v_factor = samples.main_lobe
    across = np.sqrt(start[0] ** 2 + start[1] ** 2) + 1e-300
    scale = np.arctan2(across, start[2]) / across
    a, b, h, max_step = (
        start[0] * scale,
        start[1] * scale,
        _DIFFERENCE_STEP * samples.step,
        samples.step,
    )
    for _ in range(60):
        ga = gb = aa = ab = bb = 0.0  # the gradient and the Hessian, by finite differences
        for da, db in ((1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0), (1.0, 1.0), (-1.0, -1.0)):
            u, v, w = _direction(a + da * h, b + db * h)
            change = np.log(_power(array, weights, u, v, w) / value) / h
            if da == db:
                ab += change / h
            else:
                ga, gb = ga + da * change / 2, gb + db * change / 2
                aa, bb = aa + da * da * change / h, bb + db * db * change / h
        while True:
            da, db, gain = _newton_step((ga, gb), (aa, (ab - aa - bb) / 2, bb), max_step)
            if not (gain > 2e-6 and max_step > h):  # 2e-6 is 0.00001 dB.
                return start, value
            u, v, w = _direction(a + da, b + db)
            length = np.sqrt(da * da + db * db)
            if w >= 0 and (u - u0) ** 2 + v_factor * (v - v0) ** 2 >= radius**2:
                found = _power(array, weights, u, v, w)
                if found > value:
                    break
            elif max_step < samples.step / 20:  # The arcs find the maxima on the boundary.
                return start, value
            max_step = min(max_step, length) / 3
        # After a short Newton step with the predicted gain, the peak has been reached.
        if length < max_step / 2 and abs(np.log(found / value) - gain) < 2e-5:
            return (u, v, w), found
        a, b, start, value = a + da, b + db, (u, v, w), found
        max_step = min(max(max_step, 2 * length), 4 * samples.step)
    return start, value


@nonallocating_kernel
def refine_extremes(
    array: KernelArray,
    samples: Samples,
    weights: Complexes,
    sampled: Floats,
    sign: float,
    extremes: Floats,
    peaks: Floats,
) -> None:
    """Write the highest sign × P of each design to `extremes`.

    `sampled` is P, with a row for each row of `weights`. If `peaks` has rows, all local maxima
    within 3 dB of the highest are refined, and u, v, w and P go to the row of each one's sample.
    """
    directions, neighbours, t = samples.directions, samples.neighbours, samples.t
    for design in range(len(weights)):
        power, top = sampled[design], 0
        best = sign * power[0]
        for m in range(len(power)):
            if sign * power[m] > best:
                best, top = sign * power[m], m
        threshold = best / 2 if sign > 0 else -np.inf
        # The highest sample comes first, so that its result rules out most of the others.
        for rank in range(-1, len(power)):
            m = top if rank < 0 else rank
            value = sign * power[m]
            if rank == top or not value > threshold:
                continue
            drop = 0.0
            for k in range(2 if m < len(t) else 8):
                other = neighbours[m, k]
                if other >= 0 and sign * power[other] > value:
                    drop = -1.0
                    break
                drop = max(drop, value - sign * power[other] if other >= 0 else np.inf)
            # `drop` is the largest fall to a neighbour. A parabola's peak is at most an eighth of
            # it above the sample, so half of it is a safe bound.
            if drop < 0 or (value + drop / 2 < best and len(peaks) == 0):
                continue
            direction = directions[m, 0], directions[m, 1], directions[m, 2]
            if m < len(t):
                arc, before, after = (
                    samples.arcs[samples.arc[m]],
                    neighbours[m, 0],
                    neighbours[m, 1],
                )
                bracket = t[before if before >= 0 else m], t[m], t[after if after >= 0 else m]
                at, value = _refine_on_arc(array, weights[design], arc, bracket, value, sign)
                direction = _arc_direction(arc, at)
            if samples.step > 0:
                direction, value = _refine_in_area(
                    array, weights[design], samples, direction, value
                )
            best = max(best, value)
            if len(peaks):
                peaks[m, 0], peaks[m, 1], peaks[m, 2] = direction
                peaks[m, 3] = value
        extremes[design] = best


@nonallocating_kernel
def half_power_angles(
    array: KernelArray, weights: Complexes, plane: Floats, scan: float, step: float, out: Floats
) -> None:
    """Write to `out` the nearest θ below and above `scan` where P is half, or else ±π/2.

    `plane` is the scan plane as an arc whose t is θ. Angles are in radians.
    """
    for design in range(len(weights)):
        c = weights[design]
        u, v, w = _arc_direction(plane, scan)
        beam = _power(array, c, u, v, w)
        for side in range(2):
            # `inside` has more than half the power, and so has every angle from `scan` to it.
            inside, before, t, value, falls, found = scan, scan, scan, beam, True, False
            while not found and (2 * side - 1) * t < np.pi / 2:
                after = min(max(t + (2 * side - 1) * step, -np.pi / 2), np.pi / 2)
                u, v, w = _arc_direction(plane, after)
                following = _power(array, c, u, v, w)
                if falls and following > value:  # A dip between samples may reach half the power.
                    bracket = min(before, after), t, max(before, after)
                    dip, lowest = _refine_on_arc(array, c, plane, bracket, -value, -1.0)
                    if -lowest <= beam / 2 and (2 * side - 1) * (dip - scan) > 0:
                        inside, t, found = before, dip, True
                        break
                falls, found = following <= value, following <= beam / 2
                inside, before, t, value = t, t, after, following
            for _ in range(22 if found else 0):
                middle = (inside + t) / 2
                u, v, w = _arc_direction(plane, middle)
                if _power(array, c, u, v, w) > beam / 2:
                    inside = middle
                else:
                    t = middle
            out[design, side] = t
