"""The archive: the nondominated designs of a whole run, and the rule that chooses among them.

The rule scales each objective from the archive's least value to its 90th percentile.

When an archive with a size is three quarters full, it drops about every second design, but keeps
the best five times its size. After that, a chosen design may be dominated by a dropped one. With 12
variables and 3 objectives this first happens at 393,000 nondominated designs.
"""

from numbers import Integral
from typing import Any, Literal

import numpy as np

from .base.array_types import Floats, Indices, Mask
from .base.errors import InputError
from .base.jit import kernel
from .population import Population, lazy_moocore

ArchiveSize = int | Literal["all"]
DEFAULT_SIZE = 100
# An archive of a given size holds at most this many numbers (64 MB), or 20 times its size in rows.
_MAX_VALUES = 2**23
_FIRST_ROWS = 2048
# Larger scaled values are cut off, so that their squares fit into single precision.
_MAX_SCALED = 1e12


def checked_archive_size(value: Any) -> ArchiveSize | None:
    """The `archive` setting as a size or "all". None and False mean that there is no archive."""
    if value is None or value is False:
        return None
    if isinstance(value, str) and value == "all":
        return "all"
    if isinstance(value, Integral) and value is not True and int(value) >= 1:
        return int(value)
    raise InputError(f'archive must be a number of points, such as 100, or "all", not {value!r}.')


class Archive:
    """Collects the feasible, nondominated designs among all that a run evaluates.

    Of designs with equal objectives it keeps one. Until a design is feasible, it keeps the one
    with the least violation.

    Args:
        size: The number of designs in the result, or "all".
        n_var: The number of variables.
        n_obj: The number of objectives.
        n_constr: The number of constraints.
    """

    def __init__(self, size: ArchiveSize, n_var: int, n_obj: int, n_constr: int) -> None:
        self.size = size
        width = n_var + n_obj + n_constr + 1
        self._max_rows = np.inf if size == "all" else max(_MAX_VALUES // width, 20 * size)
        # X, F, G and the violation. Rows from `_count` on are free.
        self._parts = [np.empty((0, n)) for n in (n_var, n_obj, n_constr)] + [np.empty(0)]
        self._count = self._n_filtered = 0

    def add(self, batch: Population) -> None:
        """Store a copy of evaluated designs. Dominated ones are removed when space runs out."""
        if self._count + len(batch) > len(self._parts[0]):
            self._make_room(len(batch))
        start, self._count = self._count, self._count + len(batch)
        for part, values in zip(self._parts, (batch.X, batch.F, batch.G, batch.violation)):
            part[start : self._count] = values

    def result(self) -> Population:
        """The `size` designs that represent the archive best, in the order of their evaluation."""
        self._remove_dominated()
        rows: Indices = np.arange(self._count)
        if self.size != "all":
            rows = representative_rows(self._parts[1][: self._count], self.size)
        X, F, G, violation = (part[rows] for part in self._parts)
        return Population(X, F, G, violation=violation)

    def _remove_dominated(self) -> None:
        if self._count == self._n_filtered:
            return
        F, violation = self._parts[1][: self._count], self._parts[3][: self._count]
        feasible = np.flatnonzero(violation == 0)
        if len(feasible) == 0 or F.shape[1] == 1:
            self._keep(np.lexsort((F[:, 0], violation))[:1])
        else:
            F = F if len(feasible) == len(F) else F[feasible]
            self._keep(feasible[distinct_nondominated(F)])

    def _keep(self, rows: Indices) -> None:
        for part in self._parts:
            part[: len(rows)] = part.take(rows, axis=0)
        self._count = self._n_filtered = len(rows)

    def _make_room(self, n_new: int) -> None:
        self._remove_dominated()
        if self.size != "all" and self._count > 0.75 * self._max_rows:
            best = representative_rows(self._parts[1][: self._count], 5 * self.size)
            self._keep(np.union1d(best, np.arange(0, self._count, 2)))
        wanted = int(min(max(4 * self._count, _FIRST_ROWS), self._max_rows))
        rows = max(wanted, self._count + n_new)
        if rows > len(self._parts[0]):
            for k, part in enumerate(self._parts):
                self._parts[k] = np.empty((rows, *part.shape[1:]))
                self._parts[k][: self._count] = part[: self._count]


def distinct_nondominated(F: Floats) -> Mask:
    """Which rows of a finite F no other row dominates. Of equal rows, only one is kept."""
    if F.shape[1] != 3:
        return np.asarray(lazy_moocore().is_nondominated(F))
    # With moocore, the archive would take longer than NSGA-II's whole search.
    order = F[:, 0].argsort()
    is_equal = np.diff(F[order, 0]) == 0
    tied = np.flatnonzero(np.append(is_equal, False) | np.append(False, is_equal))
    rows = order[tied]
    order[tied] = rows[np.lexsort((rows, *F[rows].T[::-1]))]
    return _sweep(F.take(order, axis=0), order)


@kernel
def _sweep(F: Floats, order: Indices) -> Mask:
    """Kung, Luccio and Preparata's sweep over rows of three objectives, in lexicographic order."""
    kept, size = np.zeros(len(F), np.bool_), 0
    # The front of the rows so far in the last two objectives: `second` rises and `third` falls.
    second, third = np.empty(len(F)), np.empty(len(F))
    for i in range(len(F)):
        y, z = F[i, 1], F[i, 2]
        start, length = 0, size
        while length > 1:  # A binary search without branches, for the last entry of at most y.
            start += length // 2 * (second[start + length // 2] <= y)
            length -= length // 2
        if size and second[start] <= y:
            if third[start] <= z:
                continue
            start += second[start] < y
        end = start
        while end < size and third[end] >= z:
            end += 1
        if end == start:
            for k in range(size, start, -1):
                second[k], third[k] = second[k - 1], third[k - 1]
        elif end > start + 1:
            for k in range(size - end):
                second[start + 1 + k], third[start + 1 + k] = second[end + k], third[end + k]
        size += start + 1 - end
        second[start], third[start], kept[order[i]] = y, z, True
    return kept


def representative_rows(F: Floats, n: int) -> Indices:
    """Choose `n` rows of a nondominated set, without a reference front.

    The first is the row with the least sum of scaled objectives. Each next one is the row that
    improves most on its nearest chosen row, by the distance of IGD+. A row that gains very little
    in one objective at a large cost in others is therefore chosen late.

    Args:
        F: Finite objectives, all minimized.
        n: The number of rows to choose.

    Returns:
        The sorted indices, or all indices if there are at most `n`.

    Examples:
        >>> representative_rows(np.array([[0, 4], [0.1, 3.9], [1.5, 1.5], [4, 0.0]]), 3).tolist()
        [0, 2, 3]
    """
    if len(F) <= n:
        return np.arange(len(F))
    columns = np.array(F.T, order="C")
    columns -= columns.min(axis=1, keepdims=True)
    # A quantile and not the maximum, because a few very poor designs often stay nondominated.
    sample = np.sort(columns[:, :: len(F) // 1000 + 1], axis=1)
    scale = sample[:, int(0.9 * sample.shape[1])]
    scale = np.where(scale > 0, scale, columns.max(axis=1))
    with np.errstate(over="ignore"):
        columns /= np.where(scale > 0, scale, 1)[:, None]
    scaled = np.minimum(columns, _MAX_SCALED).astype(np.float32)
    return np.sort(_farthest_first(scaled, int(scaled.sum(axis=0).argmin()), n))


@kernel
def _farthest_first(columns: Any, first: int, n: int) -> Indices:
    """`columns` has a row for each objective, so that the inner loops use vector instructions."""
    size, zero = columns.shape[1], np.float32(0)
    nearest, squares = np.full(size, np.inf, np.float32), np.empty(size, np.float32)
    # Floats of 0 or more have the order of their bits, and integers are faster to compare.
    bits = nearest.view(np.int32)
    chosen, row = np.empty(n, np.int64), first
    for k in range(n):
        chosen[k], nearest[row] = row, -1
        squares[:] = 0
        for j in range(len(columns)):
            column, value = columns[j], columns[j, row]
            for i in range(size):
                gain = max(value - column[i], zero)
                squares[i] += gain * gain
        largest = np.int32(-1)
        for i in range(size):
            nearest[i] = min(nearest[i], squares[i])
        for i in range(size):
            largest = max(largest, bits[i])
        row = 0
        while row < size - 1 and bits[row] != largest:
            row += 1
    return chosen
