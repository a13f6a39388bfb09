"""The last front of a population in which one member changes at a time."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel
from moarray.population import lazy_moocore

# The reference point stays finite. Objectives that did not fail are far below this.
_MAX_REFERENCE = 1e307


class LastFront:
    """Counts each row's dominators, so that only the few dominated rows need sorting.

    `box` holds the front's best values, and its reference point: `offset` ranges past its worst.
    """

    def __init__(self, F: Floats, offset: float) -> None:
        self.previous_columns = np.full(F.T.shape, np.nan)  # by objective
        self.dominators = np.zeros(len(F), np.int64)
        self.offset, self.box = offset, np.empty((2, F.shape[1]))
        for row in range(len(F)):
            _recount(F, row, self.previous_columns, self.dominators)

    def update(self, population: Population, row: int) -> Indices:
        """The rows of the last front; if any is infeasible, only the most violating."""
        F, violation = population.F, population.violation
        _recount(F, row, self.previous_columns, self.dominators)
        if np.count_nonzero(violation):
            rows = np.flatnonzero(violation == violation.max())
            # On a tie the new member stays, so that the search can cross a plateau.
            return rows if len(rows) == 1 else rows[rows != row][:1]
        rows = self.dominators.nonzero()[0]
        if len(rows) == 0:
            rows = np.arange(len(F))
        elif len(rows) > 1:
            rows = rows[self.dominators[rows].argsort(kind="stable")]
            ranks = lazy_moocore().pareto_rank(F[rows])
            rows = rows[ranks == ranks.max()]
        _update_box(F, rows, self.offset, self.box)
        return rows


@kernel
def _update_box(F: Floats, rows: Indices, offset: float, box: Floats) -> None:
    for j in range(F.shape[1]):
        low, high = np.inf, -np.inf
        for row in rows:
            value = F[np.uint64(row), j]
            low, high = value if value < low else low, value if value > high else high
        reference = high + offset * (high - low or max(abs(high), 1.0))
        box[0, j], box[1, j] = low, min(reference, _MAX_REFERENCE)


@kernel
def _recount(F: Floats, row: int, previous_columns: Floats, dominators: Indices) -> None:
    """Take the old values of `row` out of the counts, and put its new ones in."""
    n = len(F)
    relation = np.empty(n, np.uint8)  # 1: the row is better somewhere, 2: worse, 4: unordered
    for change in (-1, 1):
        relation[:] = 0
        for j in range(len(previous_columns)):
            values = previous_columns[j]
            if change == 1:
                values[row] = F[row, j]
            value = values[row]
            for i in range(n):
                unordered = (value != value) | (values[i] != values[i])
                relation[i] |= (value < values[i]) + 2 * (value > values[i]) + 4 * unordered
        count = 0
        for i in range(n):
            dominators[i] += change if relation[i] == 1 else 0
            count += relation[i] == 2
        dominators[row] = count
