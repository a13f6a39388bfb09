"""The highest sidelobe of a symmetric array, without a cosine call in the inner loop.

In u = sin θ the array factor is a sum of cosines of bounded frequency. A recurrence samples it
on an even grid, for many designs at once, and a polynomial through the nine samples around
each high peak gives the continuous maximum.
"""

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns

# The largest change of any element's phase between samples, in radians. The polynomial's error
# is below 2e-3 × this to the ninth power, relative to the main lobe.
_PHASE_STEP = 0.7
_MARGIN = 4  # extra samples at each end, for the polynomials
_LANES = 64  # Designs that are computed together. A fixed number lets the compiler vectorize.
_TO_POLYNOMIAL = np.linalg.inv(np.vander(np.arange(-4.0, 5), increasing=True)).T.copy()


@kernel
def peak_and_null_levels(gaps: Floats, edge: float, null_sines: Floats, max_gap: float) -> Floats:
    """For each design: the largest |AF| on edge ≤ u ≤ 1, and the sum of |AF| at the nulls.

    Args:
        gaps: One design in each row, from the centre outward, in wavelengths.
        edge: The sine of the main lobe's half width.
        null_sines: The sines of the null directions.
        max_gap: The upper bound of the gaps, which sets the density of the grid.
    """
    n, pairs = gaps.shape
    # The grid follows the bounds and not the batch, so a design's value never depends on others.
    intervals = int(2 * np.pi * pairs * max_gap * (1 - edge) / _PHASE_STEP) + 2
    step = (1 - edge) / intervals
    levels = np.empty((n, 2))
    positions = np.zeros((pairs, _LANES))
    samples = np.empty((intervals + 1 + 2 * _MARGIN, _LANES))
    for first in range(0, n, _LANES):
        lanes = min(_LANES, n - first)
        for lane in range(lanes):
            position = -gaps[first + lane, 0] / 2
            for i in range(pairs):
                position += gaps[first + lane, i]
                positions[i, lane] = position
        _sample(positions, edge - _MARGIN * step, step, samples)
        peaks = _highest_peaks(samples, positions, step, lanes)
        nulls = _null_sums(positions, null_sines)
        for lane in range(lanes):
            levels[first + lane, 0] = peaks[lane] / pairs
            levels[first + lane, 1] = nulls[lane] / pairs
    return levels


@kernel
def cosine_sums(positions: Floats, start: float, step: float, count: int) -> Floats:
    """For each row of positions x: Σ cos(2π x u) at `count` values of u from `start`."""
    n, pairs = positions.shape
    sums, samples = np.empty((n, count)), np.empty((count, _LANES))
    block = np.zeros((pairs, _LANES))
    for first in range(0, n, _LANES):
        lanes = min(_LANES, n - first)
        block[:, :lanes] = positions[first : first + lanes].T
        _sample(block, start, step, samples)
        sums[first : first + lanes] = samples[:, :lanes].T
    return sums


@kernel
def _sample(positions: Floats, start: float, step: float, samples: Floats) -> None:
    """Sum cos(2π x u) over the elements, by cos(a + d) = 2 cos d cos a − cos(a − d)."""
    state = np.empty((len(positions), 3, _LANES))
    for i in range(len(positions)):
        for lane in range(_LANES):
            x = positions[i, lane]
            state[i, 0, lane] = 2 * cos_turns(x * step)
            state[i, 1, lane] = cos_turns(x * (start - 2 * step))
            state[i, 2, lane] = cos_turns(x * (start - step))
    # Flat arrays and fixed offsets let the compiler see that the rows do not overlap.
    sums = np.empty(4 * _LANES)
    for k in range(0, len(samples), 4):
        sums[:] = 0.0
        for i in range(len(positions)):
            element_state = state[i].reshape(-1)
            for lane in range(_LANES):
                twice_cos, last = element_state[lane], element_state[2 * _LANES + lane]
                a = twice_cos * last - element_state[_LANES + lane]
                b = twice_cos * a - last
                c = twice_cos * b - a
                d = twice_cos * c - b
                element_state[_LANES + lane], element_state[2 * _LANES + lane] = c, d
                sums[lane] += a
                sums[_LANES + lane] += b
                sums[2 * _LANES + lane] += c
                sums[3 * _LANES + lane] += d
        for row in range(min(4, len(samples) - k)):
            for lane in range(_LANES):
                samples[k + row, lane] = sums[row * _LANES + lane]


@kernel
def _null_sums(positions: Floats, null_sines: Floats) -> Floats:
    total, factor = np.zeros(_LANES), np.empty(_LANES)
    for u in null_sines:
        factor[:] = 0.0
        for i in range(len(positions)):
            for lane in range(_LANES):
                factor[lane] += cos_turns(positions[i, lane] * u)
        for lane in range(_LANES):
            total[lane] += abs(factor[lane])
    return total


@kernel
def _highest_peaks(samples: Floats, positions: Floats, step: float, lanes: int) -> Floats:
    first, last = _MARGIN, len(samples) - _MARGIN - 1
    highest, threshold = np.zeros(_LANES), np.zeros(_LANES)
    for k in range(first, last + 1):
        for lane in range(_LANES):
            highest[lane] = max(highest[lane], abs(samples[k, lane]))
    # A peak is at most max|AF''| step² / 8 above its nearest sample.
    for i in range(len(positions)):
        for lane in range(_LANES):
            threshold[lane] += (2 * np.pi * step * positions[i, lane]) ** 2 / 8
    for lane in range(_LANES):
        threshold[lane] = highest[lane] - threshold[lane] if lane < lanes else np.inf

    candidate = np.empty(_LANES, np.bool_)
    polynomial = np.empty(9)
    for k in range(first, last + 1):
        at_end = (k == first) | (k == last)
        for lane in range(_LANES):
            level = abs(samples[k, lane])
            is_peak = (level >= abs(samples[k - 1, lane])) & (level >= abs(samples[k + 1, lane]))
            candidate[lane] = (level >= threshold[lane]) & (is_peak | at_end)
        for lane in range(lanes):
            if candidate[lane]:
                polynomial[:] = 0.0
                for j in range(9):
                    for power in range(9):
                        polynomial[power] += _TO_POLYNOMIAL[j, power] * samples[k - 4 + j, lane]
                low, high = -1.0 * (k > first), 1.0 * (k < last)
                highest[lane] = max(highest[lane], _newton_maximum(polynomial, low, high))
    for lane in range(lanes):
        if not np.isfinite(samples[first, lane]):
            highest[lane] = np.nan
    return highest


@kernel
def _newton_maximum(polynomial: Floats, low: float, high: float) -> float:
    """The largest magnitude that Newton's method finds in [low, high], starting at 0."""
    sign, t, best = 1.0 if polynomial[0] > 0 else -1.0, 0.0, 0.0
    for _ in range(8):
        value, slope, half_curvature = polynomial[8], 0.0, 0.0
        for power in range(7, -1, -1):
            half_curvature = half_curvature * t + slope
            slope = slope * t + value
            value = value * t + polynomial[power]
        best = max(best, abs(value))
        has_maximum = sign * half_curvature < 0
        move = -slope / (2 * half_curvature) if has_maximum else np.sign(sign * slope) / 2
        moved = min(max(t + move, low), high)
        if abs(moved - t) < 2e-3:  # Close enough to use the vertex of the parabola.
            shift = moved - t
            return max(best, abs(value + shift * (slope + shift * half_curvature)))
        t = moved
    return best
