"""A difference pattern and its figures of merit, on the 0.1° grid of Yang and Kiang (2014).

Mirrored elements share a cosine and a sine, and so do mirrored directions, which leaves a
quarter of the sum. Only the two main lobes need every sample.
"""

import numpy as np

from moarray.base.array_types import Floats, Singles
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..mirrored_power import (
    BLOCK,
    MirroredTables,
    block_powers,
    highest_power,
    largest,
    mirrored_tables,
    screen,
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
    turn = 2 * np.pi * np.outer((np.arange(elements // 2) + 0.5) * spacing, u)
    return np.stack([np.cos(turn), np.sin(turn)], axis=1)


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


def pattern_figures(X: Floats, table: Floats | MirroredTables) -> Floats:
    """The FIGURES of each design; NaN for one that radiates nothing."""
    return _figures(X, *(table if isinstance(table, MirroredTables) else difference_tables(table)))


@kernel
def excess(figures: Floats, bands: Floats) -> Floats:
    """How far figures lie outside bands, given as rows of (column, lower, upper)."""
    G = np.empty((len(figures), len(bands)))
    for row in range(len(figures)):
        for k in range(len(bands)):
            value = figures[row, int(bands[k, 0])]
            G[row, k] = np.maximum(bands[k, 1] - value, value - bands[k, 2])
    return G


@kernel
def _figures(
    X: Floats, points: Floats, fine: Floats, coarse: Singles, stride: int, slacks: Floats
) -> Floats:
    figures, terms = np.empty((len(X), 6)), np.zeros((len(slacks), 4))
    near, far = np.empty((2, len(fine) * BLOCK)), np.empty((2, len(coarse) * BLOCK), np.float32)
    scaled, far_sums = terms.astype(np.float32), np.empty(4 * BLOCK, np.float32)
    P, sums, phasors = np.empty(2 * BORESIGHT + 1), np.empty(4 * BLOCK), np.empty(X.shape[1])
    nodes, lobes = BORESIGHT // stride + 1, np.empty(2)
    for row in range(len(X)):
        _fold(X, row, phasors, terms)
        slack = screen(terms, slacks, coarse, scaled, far_sums, far)
        floor = 0.0  # For the walks it only flattens rounding noise, so the coarse top will do.
        for side in range(2):
            floor = max(floor, _FLOOR * slack**2 * largest(far, side, 0, nodes))
        left_edge, left, right, right_edge = _main_lobes(terms, fine, floor, sums, near, P)
        for side in range(2):
            outward, edge = (1, right_edge) if side else (-1, left_edge)
            lobe, first = P[edge], outward * (edge - BORESIGHT)
            for k in range(-first):  # Both main lobes may lie in the other half.
                lobe = max(lobe, P[edge + outward * k])
            first = max(first, 0)
            top = largest(far, side, (first + stride - 1) // stride, nodes)
            run = side, first, BORESIGHT
            lobes[side] = max(lobe, highest_power(terms, points, far, stride, run, top))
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
    terms: Floats, fine: Floats, floor: float, sums: Floats, near: Floats, P: Floats
) -> tuple[int, int, int, int]:
    """The left edge and peak, and the right peak and edge. It fills P outward until it has them."""
    left_edge = left = right = right_edge = -len(P)  # not found yet
    for block in range(len(fine)):
        block_powers(terms, fine, block, sums, near)
        reach = min((block + 1) * BLOCK - 1, BORESIGHT)
        for k in range(block * BLOCK, reach + 1):
            P[np.uint64(BORESIGHT - k)] = max(near[0, np.uint64(k)], floor)
        for k in range(block * BLOCK, reach + 1):
            P[np.uint64(BORESIGHT + k)] = max(near[1, np.uint64(k)], floor)
        if left < 0:
            left_edge = left = right = right_edge = _nearest_minimum(P, reach)
        if left >= 0:
            left, left_edge = _lobe(P, left, left_edge, BORESIGHT - reach)
            right, right_edge = _lobe(P, right, right_edge, BORESIGHT + reach)
            if BORESIGHT - reach < left_edge and right_edge < BORESIGHT + reach:
                break
    return left_edge, left, right, right_edge


@kernel
def _fold(X: Floats, row: int, phasors: Floats, terms: Floats) -> None:
    """The sum and the difference of each pair's weights; the left one carries the minus sign."""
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
def _lobe(P: Floats, peak: int, edge: int, end: int) -> tuple[int, int]:
    """Go on toward `end`: the peak until the pattern falls, then the edge until it rises."""
    step = 1 if end > BORESIGHT else -1
    if peak == edge:
        while peak != end and P[np.uint64(peak + step)] >= P[np.uint64(peak)]:
            peak += step
        edge = peak
    while edge != end and P[np.uint64(edge + step)] <= P[np.uint64(edge)]:
        edge += step
    return peak, edge
