"""SPEA2's raw fitness, and its truncation of the archive."""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel


def dominator_strengths(F: Floats) -> Indices:
    """For each row, the summed strength of its dominators. Strength counts the rows dominated."""
    no_worse = np.ones((len(F), len(F)), dtype=bool)
    for values in np.ascontiguousarray(F.T):
        no_worse &= values[:, None] <= values
    dominates = no_worse & ~no_worse.T
    return np.asarray(np.einsum("a,ab->b", dominates.sum(axis=1), dominates))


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
