"""Designs with their objectives and constraints, as whole arrays."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import INDEX, Floats, Mask, empty
from .base.cpu_time import untimed
from .base.errors import InputError
from .base.jit import kernel, nonallocating_kernel
from .base.size_limits import FAILED_VALUE

_blank, _joined = object.__new__, np.concatenate
# It takes no memory, and a slice of it is the quickest way to a G without constraints.
_NO_COLUMNS = np.empty((2**31 - 1, 0))


class Population:
    """Rows of `X` (designs), `F` (objectives, minimized) and `G` (constraints, met if ≤ 0).

    `violation` is the sum of the positive G, and infinite for a failed design: one with a value
    that is not finite, or with an objective whose magnitude is 1e300 or more.
    `a + b` joins two populations; `a[rows]` picks from one, and `a[rows] = b` writes into it.
    """

    __slots__ = ("F", "G", "X", "violation")

    X: Floats
    F: Floats
    G: Floats
    violation: Floats

    def __init__(self, X: ArrayLike, F: ArrayLike, G: ArrayLike | None = None) -> None:
        self.X = np.ascontiguousarray(X, dtype=float)
        self.F = np.ascontiguousarray(F, dtype=float)
        self.G = np.empty((len(self.F), 0)) if G is None else np.ascontiguousarray(G, dtype=float)
        if not (
            self.X.ndim == self.F.ndim == self.G.ndim == 2
            and len(self.X) == len(self.F) == len(self.G)
        ):
            raise InputError(
                "a Population needs X, F and G with a row for each design, not the shapes "
                f"{self.X.shape}, {self.F.shape} and {self.G.shape}."
            )
        self.violation = np.empty(len(self.F))
        _sum_violations(self.F, self.G, self.violation)

    def __len__(self) -> int:
        return len(self.X)

    def __repr__(self) -> str:
        return f"<Population of {len(self)}, {self.feasible.sum()} feasible>"

    def __add__(self, other: "Population") -> "Population":
        both, n = _blank(Population), len(self.X) + len(other.X)
        try:
            X, F, excess = empty((n, self.X.shape[1])), empty((n, self.F.shape[1])), empty(n)
            _join(self.X, other.X, X, self.F, other.F, F, self.violation, other.violation, excess)
        except Exception:  # Parts of other shapes or types: NumPy joins them, or says why not.
            X, F = _joined((self.X, other.X)), _joined((self.F, other.F))
            excess = _joined((self.violation, other.violation))
        both.X, both.F, both.violation = X, F, excess
        constrained = self.G.size or other.G.size or n == 0
        both.G = _joined((self.G, other.G)) if constrained else _NO_COLUMNS[:n]
        return both

    def __getitem__(self, rows: Any) -> "Population":
        """A copy of the rows that an index, a slice, a mask or an array of indices names."""
        if not (type(rows) is np.ndarray and rows.dtype == INDEX and rows.ndim == 1):
            rows = np.atleast_1d(np.arange(len(self))[rows])
        part = _blank(Population)
        part.X, part.F = self.X.take(rows, 0), self.F.take(rows, 0)
        part.G = self.G.take(rows, 0) if self.G.shape[1] else _NO_COLUMNS[: len(rows)]
        part.violation = self.violation[rows]
        return part

    def __setitem__(self, rows: Any, other: "Population") -> None:
        if isinstance(rows, int | np.integer):
            rows = [rows]
        self.X[rows], self.F[rows], self.G[rows] = other.X, other.F, other.G
        self.violation[rows] = other.violation

    @property
    def feasible(self) -> Mask:
        return self.violation == 0

    def nondominated(self) -> "Population":
        """The feasible members that no other dominates, equal points included.

        If none is feasible, the least violating one.
        """
        feasible = np.flatnonzero(self.feasible)
        if len(feasible) == 0:
            return self.best()
        return self[feasible[is_nondominated(self.F[feasible])]]

    def best(self) -> "Population":
        """The one member with the least violation and then the least first objective."""
        return self[np.lexsort((self.F[:, 0], self.violation))[:1]]

    def better_than(self, other: "Population") -> Mask:
        """Row by row: less violation, or equal violation and a dominating F."""
        return _better(self.F, self.violation, other.F, other.violation)


def is_nondominated(F: Floats) -> Mask:
    """Which rows of a finite F no other row dominates. Equal rows are all kept."""
    if F.shape[1] == 1:
        return np.asarray(F[:, 0] == F.min(initial=np.inf))
    if len(F) == 0:
        return np.zeros(0, dtype=bool)
    return np.asarray(lazy_moocore().is_nondominated(F, keep_weakly=True))


@cache
def lazy_moocore() -> Any:
    with untimed():
        import moocore
    return moocore


def unchecked_population(X: Floats, F: Floats, G: Floats | None) -> Population:
    """A Population without the checks, for contiguous floats whose shapes are known to fit."""
    population, n = _blank(Population), len(F)
    population.X, population.F = X, F
    population.G = G = _NO_COLUMNS[:n] if G is None else G
    population.violation = violation = empty(n)
    _sum_violations(F, G, violation)
    return population


@nonallocating_kernel
def _join(
    X1: Floats, X2: Floats, X: Floats, F1: Floats, F2: Floats, F: Floats,
    excess1: Floats, excess2: Floats, excess: Floats,
) -> None:  # fmt: skip
    """One call for three parts takes half as long as np.concatenate for each."""
    _stack(X1, X2, X)
    _stack(F1, F2, F)
    _stack(excess1, excess2, excess)


@nonallocating_kernel
def _stack(top: Floats, bottom: Floats, both: Floats) -> None:
    if top.size + bottom.size != both.size:
        raise ValueError("the parts do not fit")
    upper, lower, whole, middle = top.flat, bottom.flat, both.flat, np.uint64(top.size)
    for k in range(middle):
        whole[k] = upper[k]
    for k in range(np.uint64(bottom.size)):
        whole[middle + k] = lower[k]


@nonallocating_kernel
def _sum_violations(F: Floats, G: Floats, violation: Floats) -> None:
    for i in range(len(F)):
        total = 0.0
        for j in range(F.shape[1]):
            total += 0.0 if abs(F[i, j]) < FAILED_VALUE else np.inf
        for j in range(G.shape[1]):
            total += (G[i, j] if G[i, j] > 0 else 0.0) if abs(G[i, j]) < np.inf else np.inf
        violation[i] = total


@kernel
def _better(F: Floats, violation: Floats, other_F: Floats, other_violation: Floats) -> Mask:
    if len(other_F) != len(F) and len(other_F) != 1:
        raise ValueError("better_than needs a population of the same size, or of one member")
    better = np.empty(len(F), np.bool_)
    for i in range(len(F)):
        k = i if len(other_F) > 1 else 0
        no_worse, some_better = True, False
        for j in range(F.shape[1]):
            no_worse &= F[i, j] <= other_F[k, j]
            some_better |= F[i, j] < other_F[k, j]
        tied = violation[i] == other_violation[k] and violation[i] < np.inf
        better[i] = violation[i] < other_violation[k] or (tied and no_worse and some_better)
    return better
