"""A difference pattern and its figures of merit, on the 0.1° grid of Yang and Kiang (2014).

Mirrored elements share a cosine and a sine, and so do mirrored directions, so only a
quarter of the terms is computed. Only the two main lobes need every sample.
"""

import numpy as np

from moarray.base.array_types import Floats, Singles
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..mirrored_power import (
    BLOCK,
    MirroredTables,
    block_powers,
    compute_coarse_powers,
    highest_power,
    max_coarse_power,
    mirrored_tables,
)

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
_FLOOR = 1e-20


def phase_table(elements: int, spacing: float) -> Floats:
    """Cosines and sines of the right half's elements, from φ = 0° to boresight."""
    u = np.sin(np.radians(90 - ANGLES_DEG[: BORESIGHT + 1]))
    phase = 2 * np.pi * np.outer((np.arange(elements // 2) + 0.5) * spacing, u)
    return np.stack([np.cos(phase), np.sin(phase)], axis=1)


def difference_tables(table: Floats) -> MirroredTables:
    """A `phase_table`, laid out for `pattern_figures`."""
    return mirrored_tables(table.transpose(2, 0, 1)[::-1])


def power_pattern(x: Floats, table: Floats) -> Floats:
    """P(φ) of one design, floored at 1e-20 of its maximum."""
    pairs = len(table)
    weights = x[: 2 * pairs] * np.exp(1j * x[2 * pairs :])
    right, left = weights[pairs:], -weights[pairs - 1 :: -1]
    even, odd = (right + left) @ table[:, 0], (right - left) @ table[:, 1]
    power = np.abs(np.append(even + 1j * odd, (even - 1j * odd)[-2::-1])) ** 2
    return np.maximum(power, _FLOOR * power.max())


def higher_peak_deg(power: Floats) -> float:
    """φ of the higher of the two main lobes in a `power_pattern`."""
    null = _nearest_minimum(power, BORESIGHT)
    peaks = [_follow_lobe(power, null, null, end)[0] for end in (0, 2 * BORESIGHT)]
    return float(ANGLES_DEG[max(peaks, key=lambda k: power[k])])


def pattern_figures(X: Floats, tables: MirroredTables) -> Floats:
    """The FIGURES of each design; NaN for one that radiates nothing."""
    return _figures(X, *tables)


@kernel
def _figures(
    X: Floats, points: Floats, fine: Floats, coarse: Singles, stride: int, error_bounds: Floats
) -> Floats:
    figures, terms = np.empty((len(X), 6)), np.zeros((len(error_bounds), 4))
    fine_power = np.empty((2, len(fine) * BLOCK))
    coarse_power = np.empty((2, len(coarse) * BLOCK), np.float32)
    scaled, coarse_sums = terms.astype(np.float32), np.empty(4 * BLOCK, np.float32)
    P, sums, phasors = np.empty(2 * BORESIGHT + 1), np.empty(4 * BLOCK), np.empty(X.shape[1])
    n_coarse, lobes = BORESIGHT // stride + 1, np.empty(2)
    for row in range(len(X)):
        _pair_coefficients(X, row, phasors, terms)
        error_bound = compute_coarse_powers(
            terms, error_bounds, coarse, scaled, coarse_sums, coarse_power
        )
        # The floor only hides rounding noise from the lobe search, so a coarse maximum is enough.
        floor = 0.0
        for side in range(2):
            top = max_coarse_power(coarse_power, side, 0, n_coarse)
            floor = max(floor, _FLOOR * error_bound**2 * top)
        left_edge, left, right, right_edge = _main_lobes(terms, fine, floor, sums, fine_power, P)
        for side in range(2):
            outward, edge = (1, right_edge) if side else (-1, left_edge)
            lobe, first = P[edge], outward * (edge - BORESIGHT)
            for k in range(-first):  # Both main lobes may lie in the other half.
                lobe = max(lobe, P[edge + outward * k])
            first = max(first, 0)
            top = max_coarse_power(coarse_power, side, (first + stride - 1) // stride, n_coarse)
            run = side, first, BORESIGHT
            lobes[side] = max(lobe, highest_power(terms, points, coarse_power, stride, run, top))
        peak, lobe = max(P[left], P[right]), max(lobes[0], lobes[1])
        floor = _FLOOR * max(peak, lobe)
        figures[row, 0] = 10 * np.log10(P[left] / P[right])
        figures[row, 1] = (right - left) / 10
        figures[row, 2] = (right_edge - left_edge) / 10
        figures[row, 3] = 10 * np.log10(max(lobe, floor) / peak)
        figures[row, 4] = 10 * np.log10(max(lobes[0], floor) / max(lobes[1], floor))
        figures[row, 5] = 10 * np.log10(max(P[BORESIGHT], floor) / peak)
    return figures


@kernel
def _main_lobes(
    terms: Floats, fine: Floats, floor: float, sums: Floats, fine_power: Floats, P: Floats
) -> tuple[int, int, int, int]:
    """The indices of the left edge, the left peak, the right peak and the right edge.

    The power P is computed outward from boresight, only until all four are found.
    """
    left_edge = left = right = right_edge = -len(P)  # not found yet
    for block in range(len(fine)):
        block_powers(terms, fine, block, sums, fine_power)
        reach = min((block + 1) * BLOCK - 1, BORESIGHT)
        for k in range(block * BLOCK, reach + 1):
            P[np.uint64(BORESIGHT - k)] = max(fine_power[0, np.uint64(k)], floor)
        for k in range(block * BLOCK, reach + 1):
            P[np.uint64(BORESIGHT + k)] = max(fine_power[1, np.uint64(k)], floor)
        if left < 0:
            left_edge = left = right = right_edge = _nearest_minimum(P, reach)
        if left >= 0:
            left, left_edge = _follow_lobe(P, left, left_edge, BORESIGHT - reach)
            right, right_edge = _follow_lobe(P, right, right_edge, BORESIGHT + reach)
            if BORESIGHT - reach < left_edge and right_edge < BORESIGHT + reach:
                break
    return left_edge, left, right, right_edge


@kernel
def _pair_coefficients(X: Floats, row: int, phasors: Floats, terms: Floats) -> None:
    """Write the sum and the difference of each mirrored pair's weights to `terms`.

    The weight of the left element is negated.
    """
    n = len(phasors) // 2
    for k in range(n):
        turns = X[row, np.uint64(n + k)] * (0.5 / np.pi)
        phasors[k] = X[row, k] * cos_turns(turns)
        phasors[np.uint64(n + k)] = X[row, k] * cos_turns(turns - 0.25)
    for pair in range(n // 2):
        for part in range(2):
            right, left = phasors[part * n + n // 2 + pair], -phasors[part * n + n // 2 - 1 - pair]
            terms[pair, part], terms[pair, 2 + part] = right + left, right - left


@kernel
def _nearest_minimum(P: Floats, reach: int) -> int:
    """The local minimum nearest to boresight, or −1 if it lies beyond `reach`."""
    for distance in range(reach):
        for k in (BORESIGHT - distance, BORESIGHT + distance):
            if P[k] <= P[k - 1] and P[k] <= P[k + 1]:
                return k
    if reach < BORESIGHT:
        return -1
    return 0 if P[0] <= P[1] else len(P) - 1


@kernel
def _follow_lobe(P: Floats, peak: int, edge: int, end: int) -> tuple[int, int]:
    """Move the peak toward `end` until the pattern falls, then the edge until it rises."""
    step = 1 if end > BORESIGHT else -1
    if peak == edge:
        while peak != end and P[np.uint64(peak + step)] >= P[np.uint64(peak)]:
            peak += step
        edge = peak
    while edge != end and P[np.uint64(edge + step)] <= P[np.uint64(edge)]:
        edge += step
    return peak, edge
