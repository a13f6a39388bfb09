"""The Population class: designs with their objectives and constraints, as NumPy arrays."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import Floats, Mask
from .base.cpu_time import untimed
from .base.errors import InputError
from .base.size_limits import FAILED_VALUE


class Population:
    """Evaluated designs, one in each row.

    `a + b` joins two populations, `a[rows]` copies rows, and `a[rows] = b` replaces rows.

    Args:
        X: The designs.
        F: The objectives, all minimized.
        G: The constraints, each satisfied if ≤ 0. None means that there are none.
        violation: The violation of each design, if it is already known.

    Attributes:
        violation: The sum of the positive constraint values. It is infinite for a failed design:
            one with a value that is not finite, or an objective of magnitude 1e300 or more.

    Examples:
        >>> a = Population(X=[[0.0], [1.0]], F=[[1, 4], [2, 2]], G=[[0.5], [-1]])
        >>> a.violation.tolist()
        [0.5, 0.0]
        >>> b = Population(X=[[2.0]], F=[[3, 3]], G=[[0]])
        >>> (a + b).nondominated().F.tolist()
        [[2.0, 2.0]]
    """

    __slots__ = ("F", "G", "X", "violation")

    X: Floats
    F: Floats
    G: Floats
    violation: Floats

    def __init__(
        self,
        X: ArrayLike,
        F: ArrayLike,
        G: ArrayLike | None = None,
        *,
        violation: Floats | None = None,
    ) -> None:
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
        self.violation = _total_violation(self.F, self.G) if violation is None else violation

    def __len__(self) -> int:
        return len(self.X)

    def __repr__(self) -> str:
        return f"<Population of {len(self)}, {self.feasible.sum()} feasible>"

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.X, other.X]),
            np.concatenate([self.F, other.F]),
            np.concatenate([self.G, other.G]),
            violation=np.concatenate([self.violation, other.violation]),
        )

    def __getitem__(self, rows: Any) -> "Population":
        """A copy of the rows that an index, a slice, a mask or an array of indices selects."""
        if not (isinstance(rows, np.ndarray) and rows.ndim == 1 and rows.dtype.kind == "i"):
            rows = np.atleast_1d(np.arange(len(self))[rows])
        return Population(
            self.X.take(rows, axis=0),
            self.F.take(rows, axis=0),
            self.G.take(rows, axis=0),
            violation=self.violation[rows],
        )

    def __setitem__(self, rows: Any, other: "Population") -> None:
        if isinstance(rows, int | np.integer):
            rows = [rows]
        self.X[rows], self.F[rows], self.G[rows] = other.X, other.F, other.G
        self.violation[rows] = other.violation

    @property
    def feasible(self) -> Mask:
        """Which designs satisfy all constraints and did not fail."""
        return self.violation == 0

    def nondominated(self) -> "Population":
        """The feasible members that no other feasible member dominates, including equal points.

        If no member is feasible, the result is the one with the least violation.
        """
        feasible = np.flatnonzero(self.feasible)
        if len(feasible) == 0:
            return self.best()
        return self[feasible[is_nondominated(self.F[feasible])]]

    def best(self) -> "Population":
        """The one member with the least violation and then the least first objective."""
        return self[np.lexsort((self.F[:, 0], self.violation))[:1]]

    def better_than(self, other: "Population") -> Mask:
        """Compare two populations row by row, by constrained dominance.

        Args:
            other: A population of the same size, or of one member.

        Returns:
            True where this population has less violation, or equal violation and a dominating F.
        """
        if len(other) not in (len(self), 1):
            raise ValueError("better_than needs a population of the same size, or of one member")
        dominates = (self.F <= other.F).all(axis=1) & (self.F < other.F).any(axis=1)
        tied = (self.violation == other.violation) & (self.violation < np.inf)
        return np.asarray((self.violation < other.violation) | (tied & dominates))


def is_nondominated(F: Floats) -> Mask:
    """Which rows of a finite F no other row dominates. Equal rows are all kept."""
    if F.shape[1] == 1:
        return np.asarray(F[:, 0] == F.min(initial=np.inf))
    if len(F) == 0:
        return np.zeros(0, dtype=bool)
    return np.asarray(lazy_moocore().is_nondominated(F, keep_weakly=True))


@cache
def lazy_moocore() -> Any:
    """The moocore package, imported on first use and outside the time of the run."""
    with untimed():
        import moocore
    return moocore


def _total_violation(F: Floats, G: Floats) -> Floats:
    violation = np.zeros(len(F))
    if G.size:
        # cumsum adds in column order, so the rounding does not depend on NumPy's version.
        with np.errstate(over="ignore"):
            violation += np.maximum(G, 0).cumsum(axis=1)[:, -1]
        violation[~np.isfinite(G).all(axis=1)] = np.inf
    valid = np.abs(F) < FAILED_VALUE
    if np.count_nonzero(valid) < valid.size:
        violation[~valid.all(axis=1)] = np.inf
    return violation
