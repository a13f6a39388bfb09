"""The first minimum and the highest level of a symmetric array's factor, between its samples.

F(u) is a sum of cosines of bounded frequency, so the 16 samples around a step of an even grid
give it within that step as a polynomial. A bound on F″ shows which few steps need one.
"""

from fractions import Fraction

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

# The largest change of any element's phase in a step, in radians. The polynomials are then within
# 2e-8 of F, relative to the main lobe, and the error falls with the eighth power of the step.
PHASE_STEP = 0.7
MARGIN = 7  # samples before the grid's first point, and after its last

Polynomial = tuple[float, float, float, float, float, float, float, float]


def _stencil() -> Floats:
    """Row j: what the sample at t = j + ½ adds to the 8 lowest powers of t, by Lagrange."""
    nodes, rows = [Fraction(2 * j - 15, 2) for j in range(16)], []
    for node in nodes[8:]:
        powers = [Fraction(1)] + [Fraction(0)] * 7
        for other in set(nodes) - {node}:
            powers = [
                (lower - other * same) / (node - other)
                for lower, same in zip([Fraction(0), *powers], powers)
            ]
        rows.append(powers)
    return np.array(rows, dtype=float)


_STENCIL = _stencil()


@kernel
def lobe_figures(
    samples: Floats, curvature_bound: Floats, beyond_minimum: bool, locate: bool
) -> Floats:
    """Two rows: each design's largest |F| in a region, and the start of that region in steps.

    Args:
        samples: F on an even grid with `MARGIN` extra samples at each end, one design in each row.
        curvature_bound: For each design, a bound on |F″| × step².
        beyond_minimum: Whether the region starts at the first minimum of a grid that starts at u =
            0. Otherwise it is the whole grid.
        locate: Whether the start must be exact. Otherwise it may be up to one step late, where that
            cannot change the level.
    """
    steps = samples.shape[1] - 2 * MARGIN - 1
    figures, bits = np.empty((2, len(samples))), samples.view(np.int64)
    for row in range(len(samples)):
        start = 0.0
        if beyond_minimum:
            start = _first_minimum(samples, row, steps, curvature_bound[row], locate)
        first = max(int(start), 0)
        # Absolute values have the same order as their bits, and an integer maximum vectorizes.
        top = 0
        for k in range(first + (start > first), steps + 1):
            top = max(top, bits[row, np.uint64(MARGIN + k)] & 0x7FFF_FFFF_FFFF_FFFF)
        highest: float = np.int64(top).view(np.float64)
        for k in range(first, steps):
            here = np.uint64(MARGIN + k)
            ends = max(abs(samples[row, here]), abs(samples[row, here + np.uint64(1)]))
            # A peak is at most curvature_bound / 8 above the ends of its step.
            if ends + curvature_bound[row] / 8 > highest:
                polynomial = _polynomial(samples, row, k)
                highest = _max_with_peak(highest, polynomial, max(start - k, 0.0) - 0.5)
        figures[0, row], figures[1, row] = highest, start
    return figures


@kernel
def _polynomial(samples: Floats, row: int, k: int) -> Polynomial:
    """F in step k, in powers of t, which runs from −½ to ½."""
    c0 = c1 = c2 = c3 = c4 = c5 = c6 = c7 = 0.0
    for j in range(8):
        after = samples[row, np.uint64(k + MARGIN + 1 + j)]
        before = samples[row, np.uint64(k + MARGIN - j)]
        even, odd = after + before, after - before
        c0, c1 = c0 + _STENCIL[j, 0] * even, c1 + _STENCIL[j, 1] * odd
        c2, c3 = c2 + _STENCIL[j, 2] * even, c3 + _STENCIL[j, 3] * odd
        c4, c5 = c4 + _STENCIL[j, 4] * even, c5 + _STENCIL[j, 5] * odd
        c6, c7 = c6 + _STENCIL[j, 6] * even, c7 + _STENCIL[j, 7] * odd
    return c0, c1, c2, c3, c4, c5, c6, c7


@kernel
def _evaluate(c: Polynomial, t: float) -> tuple[float, float, float]:
    """The value, the slope and the curvature."""
    value, slope, half_curvature = c[7], 0.0, 0.0
    for coefficient in (c[6], c[5], c[4], c[3], c[2], c[1], c[0]):
        half_curvature = half_curvature * t + slope
        slope = slope * t + value
        value = value * t + coefficient
    return value, slope, 2 * half_curvature


@kernel
def _third_derivative_bound(c: Polynomial) -> float:
    """A bound on the third derivative within the step."""
    return 6 * abs(c[3]) + 12 * abs(c[4]) + 15 * (abs(c[5]) + abs(c[6])) + 13.125 * abs(c[7])


@kernel
def _max_with_peak(highest: float, c: Polynomial, low: float) -> float:
    """The larger of `highest` and the polynomial's highest peak between `low` and ½."""
    third_bound = _third_derivative_bound(c)
    if abs(c[1]) > abs(c[2]) + third_bound / 8:  # The slope keeps its sign.
        return highest
    if abs(c[0]) + abs(c[1]) / 2 + abs(c[2]) / 4 + third_bound / 48 <= highest:
        return highest
    # Where the curvature may change sign, there can be several peaks.
    starts = 1 if abs(c[2]) > third_bound else 8
    for start in range(starts):
        t = low + (0.5 - low) * (start + 0.5) / starts
        for _ in range(12):
            value, slope, curvature = _evaluate(c, t)
            move = min(max(-slope / curvature if curvature else 0.0, low - t), 0.5 - t)
            if abs(move) < 1e-3:  # Close enough to use the vertex of the parabola.
                value += move * (slope + move * curvature / 2)
                break
            t += move
        highest = max(highest, abs(value))
    return highest


@kernel
def _first_minimum(
    samples: Floats, row: int, steps: int, curvature_bound: float, locate: bool
) -> float:
    """Where F or F′ first reaches 0, in steps. No move is long enough to pass such a point."""
    for k in range(2, steps):  # Within two steps, every element's cosine is positive and falls.
        before, after = samples[row, np.uint64(MARGIN + k)], samples[row, np.uint64(MARGIN + k + 1)]
        falls = before - after > curvature_bound / 2 or k < 4  # All fall for four steps.
        if falls and after > 0:
            continue
        may_skip = not locate and k + 1 < steps
        if falls and may_skip:
            return k + 1.0
        c, t = _polynomial(samples, row, k), -0.5
        third_bound = _third_derivative_bound(c)
        falls = -c[1] > abs(c[2]) + third_bound / 8
        if falls and after > 0:
            continue
        if falls and may_skip:
            return k + 1.0
        for _ in range(200):
            value, slope, curvature = _evaluate(c, t)
            if not (value > 0 and slope < 0):
                return k + 0.5 + t
            concavity = max(third_bound * (0.5 - t) / 3 - curvature, 0.0)
            to_zero = 2 * value / (np.sqrt(slope**2 + 2 * concavity * value) - slope)
            to_minimum = -2 * slope / (np.sqrt(curvature**2 - 2 * third_bound * slope) + curvature)
            move = min(to_zero, to_minimum)
            t += move
            if t >= 0.5:
                break
            if move < 1e-7:
                return k + 0.5 + t
    return float(steps)
