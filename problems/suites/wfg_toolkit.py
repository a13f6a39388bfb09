"""The WFG toolkit's transformations and shapes, under the names of its paper.

Shifts and biases change the columns from `start` to `stop` in place. Each keeps the paper's
order of operations, because WFG1's power of 0.02 turns a rounding error into a difference.
"""

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

OPTIMUM = 0.35
LINEAR, CONVEX, CONCAVE = range(3)


@kernel
def _clip_to_unit(y: float) -> float:
    return min(max(y, 0.0), 1.0)


@kernel
def s_linear(Y: Floats, start: int, stop: int) -> None:
    """Linear shift: move the optimum of each variable to 0.35."""
    for y in Y:
        for j in range(start, stop):
            y[j] = _clip_to_unit(abs(y[j] - OPTIMUM) / abs(np.floor(OPTIMUM - y[j]) + OPTIMUM))


@kernel
def s_decept(Y: Floats, start: int, stop: int) -> None:
    """Deceptive shift: a narrow global minimum at 0.35, and wide local minima at the bounds."""
    a, b, c = OPTIMUM, 0.001, 0.05
    for y in Y:
        for j in range(start, stop):
            below = np.floor(y[j] - a + b) * (1 - c + (a - b) / b) / (a - b)
            above = np.floor(a + b - y[j]) * (1 - c + (1 - a - b) / b) / (1 - a - b)
            y[j] = _clip_to_unit(1 + (abs(y[j] - a) - b) * (below + above + 1 / b))


@kernel
def s_multi(Y: Floats, start: int, stop: int, hill_size: float) -> None:
    """Multimodal shift. `hill_size` sets the height of the maxima between the local minima."""
    minima = 30
    for y in Y:
        for j in range(start, stop):
            distance = abs(y[j] - OPTIMUM) / (2 * (np.floor(OPTIMUM - y[j]) + OPTIMUM))
            wave = np.cos((4 * minima + 2) * np.pi * (0.5 - distance))
            y[j] = _clip_to_unit((1 + wave + 4 * hill_size * distance**2) / (hill_size + 2))


@kernel
def b_flat(Y: Floats, start: int, stop: int) -> None:
    """Flat-region bias: all values from 0.75 to 0.85 become 0.8."""
    a, b, c = 0.8, 0.75, 0.85
    for y in Y:
        for j in range(start, stop):
            below = a * (b - y[j]) / b if y[j] < b else 0.0
            above = (1 - a) * (y[j] - c) / (1 - c) if y[j] > c else 0.0
            y[j] = _clip_to_unit(a - below + above)


@kernel
def _bias_power(mean: float) -> float:
    a = 0.98 / 49.98
    return float(0.02 + 49.98 * (a - (1 - 2 * mean) * abs(np.floor(0.5 - mean) + a)))


@kernel
def b_param(Y: Floats, start: int, stop: int, by_later: bool) -> None:
    """Parameter-dependent bias: raise each variable to a power that depends on the others.

    The power follows the mean of the original values of the later variables if `by_later`, and of
    the earlier variables otherwise.
    """
    original = np.empty(Y.shape[1])
    for y in Y:
        original[:] = y
        for j in range(start, stop):
            others = original[j + 1 :] if by_later else original[:j]
            y[j] = _clip_to_unit(y[j] ** _bias_power(others.mean()))


@kernel
def _nonsep(y: Floats) -> float:
    total, half = 0.0, (len(y) + 1) // 2
    for j in range(len(y)):
        total += y[j]
        for other in range(j):
            total += 2 * abs(y[j] - y[other])
    return _clip_to_unit(total / (half * (1 + 2 * len(y) - 2 * half)))


@kernel
def r_nonsep_pairs(Y: Floats, k: int) -> Floats:
    """The position variables, and one value for each pair of distance variables."""
    T = Y[:, : (k + Y.shape[1]) // 2].copy()
    for i in range(len(Y)):
        for j in range(k, T.shape[1]):
            T[i, j] = _nonsep(Y[i, 2 * j - k : 2 * j - k + 2])
    return T


@kernel
def _group_columns(m: int, n_obj: int, k: int, n: int) -> tuple[int, int]:
    size = k // (n_obj - 1)
    return m * size, (m + 1) * size if m < n_obj - 1 else n


@kernel
def r_nonsep(Y: Floats, n_obj: int, k: int) -> Floats:
    """Non-separable reduction of each group of the k position variables, and of the others."""
    T = np.empty((len(Y), n_obj))
    for i in range(len(Y)):
        for m in range(n_obj):
            start, stop = _group_columns(m, n_obj, k, Y.shape[1])
            T[i, m] = _nonsep(Y[i, start:stop])
    return T


@kernel
def r_sum(Y: Floats, n_obj: int, k: int, weighted: bool) -> Floats:
    """The mean of each group of the k position variables, and of the distance variables.

    If `weighted`, variable j (counted from 1) has the weight j.
    """
    T = np.empty((len(Y), n_obj))
    for i in range(len(Y)):
        for m in range(n_obj):
            start, stop = _group_columns(m, n_obj, k, Y.shape[1])
            total = weights = 0.0
            for j in range(start, stop):
                weight = j + 1.0 if weighted else 1.0
                total, weights = total + weight * Y[i, j], weights + weight
            T[i, m] = _clip_to_unit(total / weights)
    return T


@kernel
def apply_shape(T: Floats, shape: int) -> Floats:
    """The objectives for the `shape` LINEAR, CONVEX or CONCAVE.

    The last column of T is the distance, and the others are the positions. Objective m is the
    distance plus 2m times the shape function.
    """
    F = np.empty_like(T)
    last = T.shape[1] - 1
    for i in range(len(T)):
        product = 1.0
        for j in range(last):
            x = T[i, j]
            if shape == LINEAR:
                factor, last_factor = x, 1 - x
            else:
                sine, cosine = np.sin(x * np.pi / 2), np.cos(x * np.pi / 2)
                factor, last_factor = (sine, cosine) if shape == CONCAVE else (1 - cosine, 1 - sine)
            F[i, last - j] = T[i, last] + 2 * (last - j + 1) * product * last_factor
            product *= factor
        F[i, 0] = T[i, last] + 2 * product
    return F
