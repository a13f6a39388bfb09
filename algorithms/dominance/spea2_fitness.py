"""SPEA2's fitness, and its truncation of the archive."""

from math import isqrt

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel
from moarray.base.overflow_scaling import safely_scaled


def select_by_fitness(F: Floats, violation: Floats, n: int) -> tuple[Indices, Floats]:
    """The best `n` rows by SPEA2's fitness and truncation, and their fitness. Lower is better."""
    raw, squares = dominator_strengths(F, violation), squared_distances(safely_scaled(F))
    # The density is below 1, so it decides only between rows of equal raw fitness.
    rows: Indices = np.flatnonzero(raw <= np.sort(raw)[:n][-1])
    if not raw[rows].any():
        rows = truncate(squares, rows, n)
    k = isqrt(len(F)) - 1
    density = 1 / (np.sqrt(np.partition(squares[rows], k, axis=1)[:, k]) + 2)
    fitness = raw[rows] + density
    best = fitness.argsort(kind="stable")[:n]
    return rows[best], fitness[best]


@kernel
def dominator_strengths(F: Floats, violation: Floats) -> Indices:
    """For each row, the summed strength of its dominators. Strength counts the rows dominated.

    A row dominates if it has less violation, or as much and a dominating F.
    """
    n, columns = len(F), F.T.copy()
    raw, beats, worse = np.zeros(n, np.int64), np.empty(n, np.bool_), np.empty(n, np.bool_)
    # Each inner loop does one thing to all rows, so that it can use vector instructions.
    for a in range(n):
        own_violation, strength = violation[a], 0
        for b in range(n):
            beats[b], worse[b] = False, own_violation != violation[b]
        for j in range(len(columns)):
            values, own = columns[j], F[a, j]
            for b in range(n):
                beats[b] |= own < values[b]
                worse[b] |= own > values[b]
        for b in range(n):
            beats[b] = (beats[b] & ~worse[b]) | (own_violation < violation[b])
            strength += beats[b]
        for b in range(n):
            raw[b] += strength if beats[b] else 0
    return raw


@kernel
def squared_distances(F: Floats) -> Floats:
    """Between all rows, with infinity on the diagonal."""
    n = len(F)
    columns, squares = F.T.copy(), np.zeros((n, n))
    for a in range(n):
        row = squares[a]
        for j in range(len(columns)):
            values, value_of_a = columns[j], F[a, j]
            for b in range(n):
                row[b] += (values[b] - value_of_a) ** 2
        row[a] = np.inf
    return squares


@kernel
def truncate(squares: Floats, rows: Indices, n: int) -> Indices:
    """Drop the row nearest to another until `n` remain. Ties go by the next nearest, and so on."""
    rows, count = rows.copy(), len(rows)
    nearest = np.empty(len(squares))
    for a in rows:
        nearest[a] = _next_distance(squares, a, rows, count, -1.0)
    while count > n:
        least = np.inf
        for k in range(count):
            least = nearest[rows[k]] if nearest[rows[k]] < least else least
        worst = -1
        for k in range(count):
            if nearest[rows[k]] == least and (
                worst < 0 or _more_crowded(squares, rows[k], rows[worst], rows, count, least)
            ):
                worst = k
        count -= 1
        dropped, rows[worst] = rows[worst], rows[count]
        for k in range(count):
            if squares[dropped, rows[k]] == nearest[rows[k]]:
                nearest[rows[k]] = _next_distance(squares, rows[k], rows, count, -1.0)
    return rows[:count]


@kernel
def _more_crowded(squares: Floats, a: int, b: int, rows: Indices, count: int, level: float) -> bool:
    """Whether a's sorted distances come before b's. Both start with `level`."""
    if squares[a, b] == 0:
        return False
    while level < np.inf:
        surplus = 0
        for k in range(count):
            surplus += int(squares[a, rows[k]] == level) - int(squares[b, rows[k]] == level)
        if surplus:
            return surplus > 0
        of_a = _next_distance(squares, a, rows, count, level)
        level = _next_distance(squares, b, rows, count, level)
        if of_a != level:
            return of_a < level
    return False


@kernel
def _next_distance(squares: Floats, a: int, rows: Indices, count: int, above: float) -> float:
    least = np.inf
    for k in range(count):
        value = squares[a, np.uint64(rows[k])]
        value = value if value > above else np.inf
        least = value if value < least else least
    return least
