"""A square array's peak sidelobe, for many sets of weights at once.

All directions are computed in single precision, and the few that may be the highest are summed
again in double precision. On a lattice of directions the sum separates into rows and columns.
Mirrored elements share a cosine and a sine, which halves the work, and so do mirrored directions.
"""

import numpy as np

from moarray.base.array_types import Complexes, Floats, Indices, Mask, Singles
from moarray.base.jit import kernel

# Directions that are summed together: a multiple of the SIMD width, above the paper's 49.
_LANES = 56
# Relative to the highest single-precision power. Rounding errors are far below this margin.
_CANDIDATE_FRACTION = 1 - 1e-3


class PlanarFactor:
    """Computes the peak sidelobe power of a square array, for many sets of weights at once.

    Args:
        positions: The (x, y) of each element, in wavelengths.
        lattice: Which of the directions (a, b)/m are sidelobe directions.
        border: The (u, v) of further sidelobe directions.
        watched: The (u, v) of the directions in which the sums of the ports are returned.
    """

    def __init__(self, positions: Floats, lattice: Mask, border: Floats, watched: Floats) -> None:
        size, m = round(len(positions) ** 0.5), (len(lattice) + 1) // 2
        grid, side = np.arange(1 - m, m) / m, positions[:size, 1]
        phase = 2 * np.pi * np.outer(side, grid)
        gain = _blocks(lattice * (1 - grid[:, None] ** 2))
        along_y = np.concatenate([_blocks(table) for table in _folded(phase)], axis=1)
        along_x = _folded(phase[:, m - 1 :])
        self.lattice = (
            along_x.astype(np.float32),
            along_y.astype(np.float32),
            gain.astype(np.float32),
        )

        # Opposite directions share a column, whose sines count with the sign of each.
        signs = np.where(border @ [1, np.pi] < 0, -1, 1)
        _, firsts, columns = np.unique(
            (border * signs[:, None]).round(12), axis=0, return_index=True, return_inverse=True
        )
        shared = (border * signs[:, None])[firsts]
        self.border = _folded(2 * np.pi * positions @ shared.T).astype(np.float32)
        self.border_gain = np.zeros((2, len(shared)), np.float32)
        self.border_gain[(1 - signs) // 2, columns.ravel()] = 1 - border[:, 0] ** 2
        self.watched = _folded(2 * np.pi * positions @ watched.T).reshape(
            2 * len(self.border[0]), -1
        )

        # Every screened direction, in the order of `_peak`, as indices of its u and its v.
        u, v = np.broadcast_arrays(grid[:, None], _blocks(grid[None]))
        uv = np.vstack([np.column_stack([u.ravel(), v.ravel()]), shared, -shared])
        self.cosines, indices = np.unique(uv, return_inverse=True)
        self.directions = indices.reshape(-1, 2)
        self.phasors = np.exp(-2j * np.pi * np.outer(self.cosines, side))

    def __call__(self, weights: Complexes, live: Mask) -> tuple[Floats, Complexes]:
        """For weights (designs, elements, 2): the highest power, and the sums where watched."""
        parts = np.ascontiguousarray(weights).view(float)
        folded, singles = _fold_elements(parts, live)
        border = (singles @ self.border).reshape(2, len(live), 4, -1)
        exact = self.directions, self.cosines, self.phasors
        peak = _peak(parts, live, *self.lattice, border, self.border_gain, *exact)
        watched = (folded @ self.watched).reshape(len(live), 4, -1).transpose(0, 2, 1)
        return peak, np.ascontiguousarray(watched).view(complex)


def _blocks(table: Floats) -> Floats:
    """The columns in blocks: (blocks, rows, _LANES)."""
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % _LANES)))
    return padded.reshape(len(table), -1, _LANES).transpose(1, 0, 2).copy()


def _folded(phase: Floats) -> Floats:
    """Cosines and sines for the first half of the elements; a centre one is its own mirror."""
    half = (len(phase) + 1) // 2
    table = np.stack([np.cos(phase[:half]), np.sin(phase[:half])])
    table[:, len(phase) // 2 :] /= 2
    return table


@kernel
def _fold_elements(parts: Floats, live: Mask) -> tuple[Floats, Singles]:
    """The coefficients of the cosines and the sines, w + w' and −j (w − w'), a part to a row.

    In double precision they stand side by side, and in single precision in two matrices.
    """
    (designs, elements), half = live.shape, (live.shape[1] + 1) // 2
    folded = np.empty((4 * designs, 2 * half))
    singles = np.empty((2, 4 * designs, half), np.float32)
    for d in range(designs):
        for n in range(half):
            mirror = np.uint64(elements - 1 - n)
            for part in range(4):
                weight = parts[d, n, part] * live[d, n]
                other = parts[d, mirror, part] * live[d, mirror]
                folded[4 * d + part, n] = weight + other
                folded[4 * d + (part ^ 1), half + n] = (
                    weight - other if part & 1 else other - weight
                )
    for row in range(4 * designs):
        for odd in range(2):
            for n in range(half):
                singles[odd, row, n] = folded[row, np.uint64(odd * half + n)]
    return folded, singles


@kernel
def _peak(
    parts: Floats,
    live: Mask,
    along_x: Singles,
    along_y: Singles,
    gain: Singles,
    border: Singles,
    border_gain: Singles,
    directions: Indices,
    cosines: Floats,
    phasors: Complexes,
) -> Floats:
    half, m = along_x.shape[1], along_x.shape[2]
    peaks, folded = np.zeros(len(live)), np.empty((2, half, 4, 2, half), np.float32)
    terms = folded.reshape(8 * half, 2 * half)
    # Rows are flat, part after part, so that the compiler sees one long loop.
    rows, across = np.empty((2 * half, 4 * _LANES), np.float32), np.empty(8 * _LANES, np.float32)
    power = np.zeros(len(directions), np.float32)
    for d in range(len(live)):
        _fold_twice(parts, live, d, folded)
        for block in range(len(gain)):
            np.dot(terms, along_y[block], rows.reshape(8 * half, _LANES))
            for a in range(m):
                _sum_along_x(rows, along_x, a, across)
                _lattice_powers(power, across, gain, block, m - 1 + a, m - 1 - a)
        _border_powers(power, gain.size, border, border_gain, d)
        threshold, first, last = _peak_candidates(power)
        for k in range(first, last + 1):
            if power[k] >= threshold:
                u, v = directions[k, 0], directions[k, 1]
                exact = _power(parts, live, d, phasors, u, v) * (1 - cosines[u] ** 2)
                peaks[d] = np.maximum(peaks[d], exact)
    return peaks


@kernel
def _peak_candidates(power: Singles) -> tuple[np.float32, int, int]:
    """The lowest power that may be the true peak, and the first and last index that reach it."""
    # Non-negative floats have the same order as their bits, and an integer maximum vectorizes.
    bits = power.view(np.int32)
    top, first, last = np.int32(0), np.int32(len(bits)), np.int32(0)
    for k in range(len(bits)):
        top = max(top, bits[k])
    threshold = np.float32(np.int32(top).view(np.float32) * _CANDIDATE_FRACTION)
    for k in range(len(bits)):
        first = min(first, np.int32(k if power[k] >= threshold else len(bits)))
        last = max(last, np.int32(k if power[k] >= threshold else 0))
    return threshold, int(first), int(last)


@kernel
def _power(parts: Floats, live: Mask, d: int, phasors: Complexes, u: int, v: int) -> float:
    size, first, second = phasors.shape[1], 0j, 0j
    for i in range(size):
        for j in range(size):
            n = np.uint64(i * size + j)
            phasor = phasors[u, i] * phasors[v, j] * live[d, n]
            first += phasor * complex(parts[d, n, 0], parts[d, n, 1])
            second += phasor * complex(parts[d, n, 2], parts[d, n, 3])
    return first.real**2 + first.imag**2 + second.real**2 + second.imag**2


@kernel
def _fold_twice(parts: Floats, live: Mask, d: int, folded: Singles) -> None:
    """The sums and differences of mirrored rows, then as `_fold_elements` along each row."""
    half, size = folded.shape[1], int(np.sqrt(live.shape[1]) + 0.5)
    for i in range(half):
        for j in range(half):
            p, q = np.uint64(i * size + j), np.uint64(i * size + size - 1 - j)
            r, s = np.uint64(size * size - 1) - q, np.uint64(size * size - 1) - p
            for part in range(4):
                weight, other = parts[d, p, part] * live[d, p], parts[d, q, part] * live[d, q]
                weight_x, other_x = parts[d, r, part] * live[d, r], parts[d, s, part] * live[d, s]
                for odd in range(2):
                    one, two = weight + (1 - 2 * odd) * weight_x, other + (1 - 2 * odd) * other_x
                    folded[odd, i, part, 0, j] = one + two
                    folded[odd, i, part ^ 1, 1, j] = one - two if part & 1 else two - one


@kernel
def _sum_along_x(rows: Singles, along_x: Singles, a: int, across: Singles) -> None:
    """Sum the rows, five in each pass for fewer memory accesses. Missing rows get weight 0."""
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


@kernel
def _row(along_x: Singles, odd: int, i: int, a: int) -> tuple[np.uint64, np.float32]:
    half = along_x.shape[1]
    last = min(i, half - 1)
    return np.uint64(odd * half + last), along_x[odd, last, a] if i < half else np.float32(0)


@kernel
def _lattice_powers(
    power: Singles, across: Singles, gain: Singles, block: int, ahead: int, behind: int
) -> None:
    """The sums at ±a are even ∓ j odd."""
    for row, sign in ((ahead, np.float32(1)), (behind, np.float32(-1))):
        start = (block * gain.shape[1] + row) * _LANES
        for b in range(_LANES):
            total = np.float32(0)
            for port in range(2):
                k = 2 * port * _LANES + b
                real = across[k] + sign * across[k + 5 * _LANES]
                imaginary = across[k + _LANES] - sign * across[k + 4 * _LANES]
                total = total + real * real + imaginary * imaginary
            power[np.uint64(start + b)] = gain[block, np.uint64(row), b] * total


@kernel
def _border_powers(power: Singles, start: int, border: Singles, gain: Singles, d: int) -> None:
    for side in range(2):
        sign = np.float32(1 - 2 * side)
        for k in range(gain.shape[1]):
            total = np.float32(0)
            for part in range(4):
                field = border[0, d, part, k] + sign * border[1, d, part, k]
                total = total + field * field
            power[np.uint64(start + side * gain.shape[1] + k)] = gain[side, k] * total
