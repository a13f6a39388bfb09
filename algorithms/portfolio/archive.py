"""The archive of nondominated designs, and the choice of an evenly spread final front."""

import math

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

from ..operators import Scope, in_scope
from .normalization import objective_ranges
from .survival import shifted_distances, truncate_by_shifted_distance

FRONT_SIZE = 100
_CAPACITY = 1500
_MERGE_EVERY = 3000
_REPORTS = 100


class Archive:
    """The nondominated designs, within the scope if any is; thinned on a grid when too many."""

    def __init__(self, task: Task, scope: Scope) -> None:
        self.task, self.scope = task, scope
        self.batches: list[Population] = []
        self.n_unmerged = self.next_report = 0

    def add(self, batch: Population) -> Population:
        """Store an evaluated batch, and return it."""
        self.batches.append(batch)
        self.n_unmerged += len(batch)
        if self.n_unmerged >= _MERGE_EVERY:
            self.members()
        return batch

    def members(self) -> Population:
        """Merge the stored batches, and return the nondominated designs."""
        if self.n_unmerged:
            found = _concatenate(self.batches).nondominated()
            inside = in_scope(found.F, self.scope, self.task)
            if inside is not None and inside.any():
                found = found[inside]
            if len(found) > 1:
                found = found[_one_in_each_cell(found.F)]
            self.batches, self.n_unmerged = [found], 0
        return self.batches[0]

    def latest(self) -> Population:
        """The members for a progress report: merged often enough for the trace, and few."""
        if self.task.evaluations >= self.next_report:
            found = self.members()
            self.next_report = self.task.evaluations + self.task.budget // _REPORTS
            self.reported = found[:: math.ceil(len(found) / FRONT_SIZE)]
        return self.reported

    def front(self, n: int = FRONT_SIZE) -> Population:
        """At most `n` members that represent the archive."""
        found = self.members()
        if len(found) <= n:
            return found
        if found.F.shape[1] == 2:
            return found[evenly_spaced(found.F, n)]
        start = np.flatnonzero(truncate_by_shifted_distance(found.F, n))
        return found[k_medoids(shifted_distances(found.F), start)]


def _concatenate(batches: list[Population]) -> Population:
    return Population(*(np.concatenate([getattr(b, part) for b in batches]) for part in "XFG"))


def _scaled(F: Floats) -> Floats:
    return np.asarray((F - F.min(axis=0)) / objective_ranges(F))


def _one_in_each_cell(F: Floats) -> Indices:
    """The extreme rows, and the best row in each cell of the finest grid that fits the capacity."""
    normalized = _scaled(F)
    rows = normalized.sum(axis=1).argsort()
    key = np.sqrt(np.arange(F.shape[1]) + np.pi)  # Makes one number of a cell's coordinates.
    cells = 2.0**40 if len(F) <= _CAPACITY else 2 * _CAPACITY ** (1 / (F.shape[1] - 1))
    while True:
        best = np.unique(np.floor(normalized[rows] * cells) @ key, return_index=True)[1]
        if len(best) <= _CAPACITY:
            return np.union1d(rows[best], F.argmin(axis=0))
        cells *= 0.8


def evenly_spaced(F: Floats, n: int) -> Indices:
    """`n` rows of a two-objective front, at equal steps along it. A gap counts as one step."""
    order = F[:, 0].argsort()
    lengths = np.hypot(*np.diff(_scaled(F)[order], axis=0).T)
    for _ in range(20):
        lengths = np.minimum(lengths, lengths.sum() / (n - 1))
    places = np.concatenate([[0], lengths.cumsum()])
    nearest = np.rint(np.interp(np.linspace(0, places[-1], n), places, np.arange(len(F))))
    # Where two steps meet the same row, the later one takes the next.
    offsets = np.maximum.accumulate(nearest.astype(int) - np.arange(n))
    return np.asarray(order[np.minimum(offsets, len(F) - n) + np.arange(n)])


@kernel
def k_medoids(squares: Floats, chosen: Indices) -> Indices:
    """Swap `chosen` rows for others while the summed distance to the nearest chosen row falls.

    `squares` has the squared distances. The method follows Schubert and Rousseeuw (2021).
    """
    distances, chosen, size = np.sqrt(squares.T.copy()), chosen.copy(), len(squares)
    nearest, first, second = np.full(size, -1), np.zeros(size), np.zeros(size)
    changes, stale, unchanged = np.zeros(len(chosen)), np.ones(size, np.bool_), 0
    for turn in range(5 * size):
        changes[:] = 0
        candidate, shared = distances[turn % size], 0.0
        for a in range(size):
            if stale[a]:
                first[a], second[a], stale[a] = np.inf, np.inf, False
                for k in range(len(chosen)):
                    distance = distances[chosen[k], a]
                    second[a] = min(second[a], max(distance, first[a]))
                    if distance < first[a]:
                        nearest[a], first[a] = k, distance
            if candidate[a] < first[a]:
                shared += candidate[a] - first[a]
            else:
                changes[nearest[a]] += min(candidate[a], second[a]) - first[a]
        leaving = 0
        for k in range(len(chosen)):
            leaving = k if changes[k] < changes[leaving] else leaving
        unchanged += 1
        if shared + changes[leaving] < -1e-12:
            for a in range(size):
                stale[a] = min(distances[chosen[leaving], a], candidate[a]) <= second[a]
            chosen[leaving], unchanged = turn % size, 0
        if unchanged == size:
            break
    return chosen
