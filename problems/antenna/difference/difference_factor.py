"""A difference pattern and its figures of merit, on the 0.1° grid of Yang and Kiang (2014).

Mirrored elements share a cosine and a sine, and so do mirrored directions, which leaves a
quarter of the sum.
"""

import numpy as np

from moarray.base.arrays import Floats
from moarray.base.compiled import inline_kernel, kernel

FIGURES = (
    "peak_difference_db",
    "squint_deg",
    "beamwidth_deg",
    "sll_db",
    "sidelobe_difference_db",
    "boresight_db",
)
BORESIGHT = 900
ANGLES_DEG = np.arange(2 * BORESIGHT + 1) / 10


def phase_table(elements: int, spacing: float) -> Floats:
    """Cosines and sines of the right half's elements, from φ = 0° to boresight."""
    u = np.sin(np.radians(90 - ANGLES_DEG[: BORESIGHT + 1]))
    turn = 2 * np.pi * np.outer((np.arange(elements // 2) + 0.5) * spacing, u)
    return np.stack([np.cos(turn), np.sin(turn)], axis=1)


@kernel
def power_pattern(x: Floats, table: Floats) -> Floats:
    """P(φ) of one design, floored at 1e-20 of its maximum."""
    pairs, n = len(table), BORESIGHT + 1
    even_re, even_im, odd_re, odd_im = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    for i in range(0, pairs, 2):  # Two pairs in a pass halve the trips through memory.
        last = min(i + 1, pairs - 1)
        a, b = _folded(x, i, 1.0), _folded(x, last, 1.0 * (last > i))
        _add_two(even_re, even_im, a[0], b[0], table[i, 0], table[last, 0])
        _add_two(odd_re, odd_im, a[1], b[1], table[i, 1], table[last, 1])
    power = np.empty(2 * BORESIGHT + 1)
    for k in range(n):
        power[k] = (even_re[k] - odd_im[k]) ** 2 + (even_im[k] + odd_re[k]) ** 2
        even_re[k] = (even_re[k] + odd_im[k]) ** 2 + (even_im[k] - odd_re[k]) ** 2
    for k in range(BORESIGHT):
        power[n + k] = even_re[BORESIGHT - 1 - k]
    floor = 1e-20 * _largest(power)
    for k in range(len(power)):
        power[k] = floor if power[k] < floor else power[k]
    return power


@kernel
def pattern_figures(X: Floats, table: Floats) -> Floats:
    """The FIGURES of each design; NaN for one that radiates nothing."""
    figures = np.empty((len(X), 6))
    for row in range(len(X)):
        P = power_pattern(X[row], table)
        null = _nearest_minimum(P)
        left, right = _walk(P, null, -1, 1.0), _walk(P, null, 1, 1.0)
        left_edge, right_edge = _walk(P, left, -1, -1.0), _walk(P, right, 1, -1.0)
        left_lobe, right_lobe = _largest(P[: left_edge + 1]), _largest(P[right_edge:])
        peak = max(P[left], P[right])
        figures[row, 0] = 10 * np.log10(P[left] / P[right])
        figures[row, 1] = (right - left) / 10
        figures[row, 2] = (right_edge - left_edge) / 10
        figures[row, 3] = 10 * np.log10(max(left_lobe, right_lobe) / peak)
        figures[row, 4] = 10 * np.log10(left_lobe / right_lobe)
        figures[row, 5] = 10 * np.log10(P[BORESIGHT] / peak)
    return figures


@kernel
def excess(figures: Floats, bands: Floats) -> Floats:
    """How far figures lie outside bands, given as rows of (column, lower, upper)."""
    G = np.empty((len(figures), len(bands)))
    for row in range(len(figures)):
        for k in range(len(bands)):
            value = figures[row, int(bands[k, 0])]
            G[row, k] = np.maximum(bands[k, 1] - value, value - bands[k, 2])
    return G


@inline_kernel
def _folded(x: Floats, pair: int, scale: float) -> tuple[complex, complex]:
    """The sum and the difference of a pair's weights; the left one carries the minus sign."""
    n = len(x) // 2
    right, left = n // 2 + pair, n // 2 - 1 - pair
    w_right = scale * x[right] * complex(np.cos(x[n + right]), np.sin(x[n + right]))
    w_left = -scale * x[left] * complex(np.cos(x[n + left]), np.sin(x[n + left]))
    return w_right + w_left, w_right - w_left


@inline_kernel
def _add_two(re: Floats, im: Floats, a: complex, b: complex, one: Floats, two: Floats) -> None:
    for k in range(len(re)):
        re[k] += a.real * one[k] + b.real * two[k]
        im[k] += a.imag * one[k] + b.imag * two[k]


@inline_kernel
def _largest(power: Floats) -> float:
    """Floats from 0 upward sort like their bits, and an integer maximum vectorizes."""
    bits, highest = power.view(np.int64), 0
    for k in range(len(bits)):
        highest = max(highest, bits[k])
    return np.int64(highest).view(np.float64)


@inline_kernel
def _nearest_minimum(P: Floats) -> int:
    for distance in range(BORESIGHT):
        for k in (BORESIGHT - distance, BORESIGHT + distance):
            if P[k] <= P[k - 1] and P[k] <= P[k + 1]:
                return k
    return 0 if P[0] <= P[1] else len(P) - 1


@inline_kernel
def _walk(P: Floats, k: int, step: int, sign: float) -> int:
    """Go on while the pattern does not fall (sign 1) or does not rise (sign −1)."""
    while 0 <= k + step < len(P) and sign * P[k + step] >= sign * P[k]:
        k += step
    return k
