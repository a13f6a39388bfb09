"""The last front of a population in which one member changes at a time."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

# The reference point stays finite. Objectives that did not fail are far below this.
_FARTHEST = 1e307


class WorstFront:
    """Counts each row's dominators, so that only the few dominated rows need sorting.

    `box` holds the front's best values, and its reference point: `offset` ranges past its worst.
    """

    def __init__(self, F: Floats, offset: float) -> None:
        self.known = np.full(F.T.shape, np.nan)  # by objective
        self.dominators = np.zeros(len(F), np.int64)
        self.offset, self.box = offset, np.empty((2, F.shape[1]))
        self.rows = np.empty(len(F), np.int64)
        for row in range(len(F)):
            _recount(F, row, self.known, self.dominators)

    def after_change(self, population: Population, row: int) -> Indices:
        """The rows of the last front; if any is infeasible, only the most violating."""
        state = (self.known, self.dominators, self.offset, self.box, self.rows)
        return self.rows[: _last_front(population.F, population.violation, row, *state)]


@kernel
def _last_front(
    F: Floats,
    violation: Floats,
    changed: int,
    known: Floats,
    dominators: Indices,
    offset: float,
    box: Floats,
    rows: Indices,
) -> int:
    _recount(F, changed, known, dominators)
    worst, count = 0, 0
    for i in range(len(F)):
        # On a tie the newcomer stays, so that the search can cross a plateau.
        if violation[i] > violation[worst] or (
            worst == changed and violation[i] == violation[worst]
        ):
            worst = i
        if dominators[i]:
            rows[count] = i
            count += 1
    if violation[worst] > 0:
        rows[0] = worst
        return 1
    if count == 0:
        count = len(F)
        for i in range(count):
            rows[i] = i
    elif count > 1:
        count = _deepest(F, dominators, rows, count)
    for j in range(F.shape[1]):
        low, high = np.inf, -np.inf
        for k in range(count):
            value = F[np.uint64(rows[k]), j]
            low, high = value if value < low else low, value if value > high else high
        reference = high + offset * (high - low or max(abs(high), 1.0))
        box[0, j], box[1, j] = low, min(reference, _FARTHEST)
    return count


@kernel
def _recount(F: Floats, row: int, known: Floats, dominators: Indices) -> None:
    """Take the old values of `row` out of the counts, and put its new ones in."""
    n = len(F)
    relation = np.empty(n, np.uint8)  # 1: the row is better somewhere, 2: worse, 4: unordered
    for change in (-1, 1):
        relation[:] = 0
        for j in range(len(known)):
            values = known[j]
            if change == 1:
                values[row] = F[row, j]
            own = values[row]
            for i in range(n):
                unordered = (own != own) | (values[i] != values[i])
                relation[i] |= (own < values[i]) + 2 * (own > values[i]) + 4 * unordered
        count = 0
        for i in range(n):
            dominators[i] += change if relation[i] == 1 else 0
            count += relation[i] == 2
        dominators[row] = count


@kernel
def _deepest(F: Floats, dominators: Indices, rows: Indices, count: int) -> int:
    """Keep, of the first `count` rows, those at the end of the longest chains of dominance."""
    for k in range(1, count):  # A row has more dominators than any row that dominates it.
        while k > 0 and dominators[rows[k - 1]] > dominators[rows[k]]:
            rows[k - 1], rows[k] = rows[k], rows[k - 1]
            k -= 1
    depth, deepest = np.zeros(count, np.int64), 0
    for k in range(count):
        for before in range(k - 1, -1, -1):
            if depth[before] >= depth[k] and _dominates(F, rows[before], rows[k]):
                depth[k] = depth[before] + 1
        deepest = max(deepest, depth[k])
    kept = 0
    for k in range(count):
        rows[kept] = rows[k]
        kept += depth[k] == deepest
    return kept


@kernel
def _dominates(F: Floats, a: int, b: int) -> bool:
    no_worse, better = True, False
    for j in range(F.shape[1]):
        no_worse &= F[a, j] <= F[b, j]
        better |= F[a, j] < F[b, j]
    return no_worse & better
