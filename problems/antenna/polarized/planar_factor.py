"""A square array's peak sidelobe, for many sets of weights at once.

On a lattice of directions the sum separates into rows and columns. Mirrored elements share
a cosine and a sine, which halves the work again, and so do mirrored directions.
"""

import numpy as np

from moarray.base.arrays import Complexes, Floats, Mask
from moarray.base.compiled import inline_kernel, kernel

# Directions that are summed together: whole vectors, and enough for the paper's 49.
_LANES = 56


class PlanarFactor:
    """`lattice` marks the sidelobe points (a, b)/m; `border` and `watched` are lists of (u, v)."""

    def __init__(self, places: Floats, lattice: Mask, border: Floats, watched: Floats) -> None:
        size, m = round(len(places) ** 0.5), (len(lattice) + 1) // 2
        grid, side = np.arange(1 - m, m) / m, places[:size, 1]
        turn = 2 * np.pi * np.outer(side, grid)
        self.gain = _blocks(lattice * (1 - grid[:, None] ** 2))
        self.along_y = np.concatenate([_blocks(table) for table in _folded(turn)], axis=2)
        self.along_x = _folded(turn[:, m - 1 :])
        self.border_gain = 1 - border[:, 0] ** 2
        self.points = _folded(2 * np.pi * places @ np.vstack([border, watched]).T)

    def __call__(self, weights: Complexes, live: Mask) -> tuple[Floats, Complexes]:
        """For weights (designs, elements, 2): the highest power, and the sums where watched."""
        parts = np.ascontiguousarray(weights).view(float)
        folded = _fold_elements(parts, live).reshape(4 * len(live), -1)
        sums = (folded @ self.points.reshape(folded.shape[1], -1)).reshape(len(live), 4, -1)
        peak = _peak(parts, live, self.along_x, self.along_y, self.gain, sums, self.border_gain)
        watched = sums[:, :, len(self.border_gain) :].transpose(0, 2, 1)
        return peak, np.ascontiguousarray(watched).view(complex)


def _blocks(table: Floats) -> Floats:
    """The columns in blocks: (blocks, rows, _LANES)."""
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % _LANES)))
    return padded.reshape(len(table), -1, _LANES).transpose(1, 0, 2).copy()


def _folded(turn: Floats) -> Floats:
    """Cosines and sines for the first half of the elements; a centre one is its own mirror."""
    half = (len(turn) + 1) // 2
    table = np.stack([np.cos(turn[:half]), np.sin(turn[:half])])
    table[:, len(turn) // 2 :] /= 2
    return table


@kernel
def _fold_elements(parts: Floats, live: Mask) -> Floats:
    """The coefficients of the cosines and the sines: w + w', and −j (w − w')."""
    designs, elements = live.shape
    folded = np.empty((designs, 4, 2, (elements + 1) // 2))
    for d in range(designs):
        for n in range(folded.shape[3]):
            mirror = elements - 1 - n
            for part in range(4):
                own, other = (
                    parts[d, n, part] * live[d, n],
                    parts[d, mirror, part] * live[d, mirror],
                )
                folded[d, part, 0, n] = own + other
                folded[d, part ^ 1, 1, n] = own - other if part & 1 else other - own
    return folded


@kernel
def _peak(
    parts: Floats,
    live: Mask,
    along_x: Floats,
    along_y: Floats,
    gain: Floats,
    sums: Floats,
    border_gain: Floats,
) -> Floats:
    half, m = along_x.shape[1], along_x.shape[2]
    peaks, folded = np.empty(len(live)), np.empty((2, half, 4, 2, half))
    # Rows are flat, part after part, so that the compiler sees one long loop.
    rows, across = np.empty((2 * half, 4 * _LANES)), np.empty(8 * _LANES)
    highest = np.empty(max(_LANES, len(border_gain)))
    bits = highest.view(np.int64)  # Floats from 0 upward sort like their bits, which vectorizes.
    for d in range(len(live)):
        _fold_twice(parts, live, d, folded)
        for k in range(len(highest)):
            highest[k] = 0.0
        for part in range(4):
            for k in range(len(border_gain)):
                highest[k] += border_gain[k] * sums[d, part, k] ** 2
        for block in range(len(gain)):
            _sum_along_y(folded, along_y, block, rows)
            for a in range(m):
                _sum_along_x(rows, along_x, a, across)
                _raise_highest(highest, across, gain, block, m - 1 + a, m - 1 - a)
        top = 0
        for k in range(len(bits)):
            top = max(top, bits[k])
        peaks[d] = np.int64(top).view(np.float64)
    return peaks


@inline_kernel
def _fold_twice(parts: Floats, live: Mask, d: int, folded: Floats) -> None:
    """The sums and differences of mirrored rows, then as `_fold_elements` along each row."""
    half, size = folded.shape[1], int(np.sqrt(live.shape[1]) + 0.5)
    for i in range(half):
        for j in range(half):
            p, q = np.uint64(i * size + j), np.uint64(i * size + size - 1 - j)
            r, s = np.uint64(size * size - 1) - q, np.uint64(size * size - 1) - p
            for part in range(4):
                own, other = parts[d, p, part] * live[d, p], parts[d, q, part] * live[d, q]
                own_x, other_x = parts[d, r, part] * live[d, r], parts[d, s, part] * live[d, s]
                for odd in range(2):
                    one, two = own + (1 - 2 * odd) * own_x, other + (1 - 2 * odd) * other_x
                    folded[odd, i, part, 0, j] = one + two
                    folded[odd, i, part ^ 1, 1, j] = one - two if part & 1 else two - one


@inline_kernel
def _sum_along_y(folded: Floats, along_y: Floats, block: int, rows: Floats) -> None:
    half = folded.shape[1]
    for odd in range(2):
        for i in range(half):
            row = np.uint64(odd * half + i)
            for k in range(4 * _LANES):
                rows[row, k] = 0.0
            for j in range(half):
                c = (
                    folded[odd, i, 0, 0, j],
                    folded[odd, i, 1, 0, j],
                    folded[odd, i, 2, 0, j],
                    folded[odd, i, 3, 0, j],
                )
                s = (
                    folded[odd, i, 0, 1, j],
                    folded[odd, i, 1, 1, j],
                    folded[odd, i, 2, 1, j],
                    folded[odd, i, 3, 1, j],
                )
                for b in range(_LANES):
                    cos, sin = along_y[block, j, b], along_y[block, j, _LANES + b]
                    for part in range(4):
                        k = part * _LANES + b
                        rows[row, k] = rows[row, k] + c[part] * cos + s[part] * sin


@inline_kernel
def _sum_along_x(rows: Floats, along_x: Floats, a: int, across: Floats) -> None:
    """Five rows in a pass save trips through memory. Those past the last count 0 times."""
    half = along_x.shape[1]
    for odd in range(2):
        for i in range(0, half, 5):
            r0, f0 = _row(along_x, odd, i, a)
            r1, f1 = _row(along_x, odd, i + 1, a)
            r2, f2 = _row(along_x, odd, i + 2, a)
            r3, f3 = _row(along_x, odd, i + 3, a)
            r4, f4 = _row(along_x, odd, i + 4, a)
            for k in range(4 * _LANES):
                total = f0 * rows[r0, k] + f1 * rows[r1, k] + f2 * rows[r2, k]
                total = total + f3 * rows[r3, k] + f4 * rows[r4, k]
                across[odd * 4 * _LANES + k] = total + across[odd * 4 * _LANES + k] if i else total


@inline_kernel
def _row(along_x: Floats, odd: int, i: int, a: int) -> tuple[np.uint64, float]:
    half = along_x.shape[1]
    last = min(i, half - 1)
    return np.uint64(odd * half + last), along_x[odd, last, a] * (i < half)


@inline_kernel
def _raise_highest(
    highest: Floats, across: Floats, gain: Floats, block: int, ahead: int, behind: int
) -> None:
    """The sums at ±a are even ∓ j odd."""
    for b in range(_LANES):
        shared = cross = 0.0
        for port in range(2):
            k = 2 * port * _LANES + b
            even_re, even_im = across[k], across[k + _LANES]
            odd_re, odd_im = across[k + 4 * _LANES], across[k + 5 * _LANES]
            shared = shared + even_re**2 + even_im**2 + odd_re**2 + odd_im**2
            cross = cross + even_re * odd_im - even_im * odd_re
        forward = gain[block, np.uint64(ahead), b] * (shared + 2 * cross)
        highest[b] = max(
            highest[b], forward, gain[block, np.uint64(behind), b] * (shared - 2 * cross)
        )
