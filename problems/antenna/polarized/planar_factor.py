"""A square array's peak sidelobe, for many sets of weights at once.

On a lattice of directions the sum separates into rows and columns. Mirrored elements share
a cosine and a sine, which halves the work again, and so do mirrored directions.
"""

import numpy as np

from moarray.base.arrays import Complexes, Floats, Mask
from moarray.base.compiled import kernel


class PlanarFactor:
    """`lattice` marks the sidelobe points (a, b)/m; `border` and `watched` are lists of (u, v)."""

    def __init__(self, places: Floats, lattice: Mask, border: Floats, watched: Floats) -> None:
        size, m = round(len(places) ** 0.5), (len(lattice) + 1) // 2
        grid, side = np.arange(1 - m, m) / m, places[:size, 1]
        lanes = ((0, 0), (0, -len(grid) % 8))  # Whole vectors only.
        self.gain = np.pad(lattice * (1 - grid[:, None] ** 2), lanes)
        turn = 2 * np.pi * np.outer(side, grid)
        self.along_y = np.stack([np.pad(np.cos(turn), lanes), np.pad(np.sin(turn), lanes)])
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
    size, lanes, half, m = along_y.shape[1], along_y.shape[2], along_x.shape[1], along_x.shape[2]
    peaks = np.empty(len(live))
    # Rows are flat, part after part, so that the compiler sees one long loop.
    rows, even, odd = np.empty((size, 4 * lanes)), np.empty(4 * lanes), np.empty(4 * lanes)
    plus, minus = np.empty((half, 4 * lanes)), np.empty((half, 4 * lanes))
    highest = np.empty(max(lanes, len(border_gain)))
    for d in range(len(live)):
        rows[:] = 0.0
        for i in range(size):
            for j in range(size):
                if live[d, i * size + j]:
                    _add_element(rows[i], parts[d, i * size + j], along_y[0, j], along_y[1, j])
        for i in range(half):
            for k in range(4 * lanes):
                plus[i, k] = rows[i, k] + rows[size - 1 - i, k]
                minus[i, k] = rows[i, k] - rows[size - 1 - i, k]
        highest[:] = 0.0
        for part in range(4):
            for k in range(len(border_gain)):
                highest[k] += border_gain[k] * sums[d, part, k] ** 2
        for a in range(m):
            _combine(even, plus, along_x[0], a)
            _combine(odd, minus, along_x[1], a)
            _raise_highest(highest, even, odd, gain[m - 1 + a], gain[m - 1 - a])
        peaks[d] = highest.max()
    return peaks


@kernel
def _add_element(row: Floats, weight: Floats, cos: Floats, sin: Floats) -> None:
    lanes = len(cos)
    for part in range(4):
        own, other = weight[part], -weight[part ^ 1] if part & 1 else weight[part ^ 1]
        target = row[part * lanes : (part + 1) * lanes]
        for b in range(lanes):
            target[b] += own * cos[b] + other * sin[b]


@kernel
def _combine(total: Floats, rows: Floats, factors: Floats, a: int) -> None:
    for k in range(len(total)):
        total[k] = factors[0, a] * rows[0, k]
    for i in range(1, len(rows), 2):
        last = min(i + 1, len(rows) - 1)
        first, second = factors[i, a], factors[last, a] * (last > i)
        one, two = rows[i], rows[last]
        for k in range(len(total)):
            total[k] += first * one[k] + second * two[k]


@kernel
def _raise_highest(
    highest: Floats, even: Floats, odd: Floats, ahead: Floats, behind: Floats
) -> None:
    """The sums at ±a are even ∓ j odd."""
    n = len(ahead)
    e0, e1, e2, e3 = even[:n], even[n : 2 * n], even[2 * n : 3 * n], even[3 * n :]
    o0, o1, o2, o3 = odd[:n], odd[n : 2 * n], odd[2 * n : 3 * n], odd[3 * n :]
    for b in range(n):
        shared = e0[b] ** 2 + e1[b] ** 2 + e2[b] ** 2 + e3[b] ** 2
        shared += o0[b] ** 2 + o1[b] ** 2 + o2[b] ** 2 + o3[b] ** 2
        cross = 2 * (e0[b] * o1[b] - e1[b] * o0[b] + e2[b] * o3[b] - e3[b] * o2[b])
        highest[b] = max(highest[b], ahead[b] * (shared + cross), behind[b] * (shared - cross))
