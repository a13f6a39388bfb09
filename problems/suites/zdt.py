"""The ZDT problems (Zitzler, Deb and Thiele 2000), with their true fronts."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray.base import size_limits
from moarray.base.array_types import Floats, empty
from moarray.base.jit import nonallocating_kernel

from .front_sampling import OPTIMAL_DESIGNS, along
from .instances import ShiftableProblem

_ZDT6_LOWEST_AT = np.arctan(9 * np.pi) / (6 * np.pi)  # where df1/dx is first 0


class ZDT(ShiftableProblem):
    """f2 = g · h(f1, g), where g is 1 on the front."""

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    reference_kind = "proven"
    bibtex: ClassVar[str] = (
        "@article{zitzler2000zdt, author = {Zitzler, Eckart and Deb, Kalyanmoy and Thiele, "
        "Lothar}, title = {Comparison of Multiobjective Evolutionary Algorithms: Empirical "
        "Results}, journal = {Evolutionary Computation}, year = {2000}}"
    )

    n_var: int = Field(30, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(self.n_var), np.ones(self.n_var)

    def compute(self, X: Floats) -> Floats:
        F = empty((len(X), 2))
        F[:, 0] = f1 = self.f1(X[:, 0])
        F[:, 1] = self.f2(f1, self.g(self.as_textbook(X)[:, 1:]))
        return F

    def f1(self, first: Floats) -> Floats:
        return first

    def g(self, rest: Floats) -> Floats:
        g = np.zeros(len(rest))
        _linear_g(rest, 9 / (self.n_var - 1), g)
        return g

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        return g - np.sqrt(f1 * g)

    def pieces(self) -> list[tuple[float, float]]:
        """The ranges of f1 that the front covers."""
        return [(0.0, 1.0)]

    def reference_front(self, n_points: int | None = None) -> Floats:
        """Points at even steps of arc length, the gaps between pieces not counted."""
        # Even steps in √f1 follow the vertical start of the convex fronts.
        roots = [(start**0.5, end**0.5) for start, end in self.pieces()]
        return along(lambda root: self._front_at(root**2), roots, n_points)

    def best_known(self) -> Floats:
        return self.optimal_at(self.first_for(self.reference_front(OPTIMAL_DESIGNS)[:, 0]))

    def first_for(self, f1: Floats) -> Floats:
        """A first variable that gives about this f1."""
        return f1

    def _front_at(self, f1: Floats) -> Floats:
        return np.column_stack([f1, self.f2(f1, 1.0)])


class ZDT1(ZDT):
    """A convex front."""

    def compute(self, X: Floats) -> Floats:
        # Speed is measured here, so it is one compiled call. A subclass may have its own f1 or g.
        if type(self) is not ZDT1 or X.shape[1] < 2:
            return super().compute(X)
        F = empty((len(X), 2))
        _zdt1(self.as_textbook(X), F)
        return F


class ZDT2(ZDT):
    """A concave front."""

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        return g - f1**2 / g


class ZDT3(ZDT):
    """A front in five pieces."""

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        return g - np.sqrt(f1 * g) - f1 * np.sin(10 * np.pi * f1)

    def pieces(self) -> list[tuple[float, float]]:
        """Each ends at a local minimum of f2, and starts where f2 falls below the one before."""

        def slope(f1: float) -> float:
            angle = 10 * np.pi * f1
            return float(-0.5 / np.sqrt(f1) - np.sin(angle) - angle * np.cos(angle))

        def above(f1: float, level_at: float) -> float:
            return float(np.subtract(*self.f2(np.array([f1, level_at]), 1.0)))

        ends = [_root(slope, 0.2 * k + 0.05, 0.2 * k + 0.1) for k in range(5)]
        starts = [_root(partial(above, level_at=a), a + 0.05, b) + 1e-10 for a, b in pairwise(ends)]
        return list(zip([0.0, *starts], ends))


class ZDT4(ZDT):
    """ZDT1's front behind many local fronts."""

    textbook_optimum = "centre"

    n_var: int = Field(10, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def bounds(self) -> tuple[Floats, Floats]:
        rest = np.full(self.n_var - 1, 5.0)
        return np.append(0, -rest), np.append(1, rest)

    def g(self, rest: Floats) -> Floats:
        return 1 + 10 * (self.n_var - 1) + (rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)


class ZDT6(ZDT2):
    """A concave front that uniform samples cover very unevenly."""

    n_var: int = Field(10, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def f1(self, first: Floats) -> Floats:
        return 1 - np.exp(-4 * first) * np.sin(6 * np.pi * first) ** 6

    def g(self, rest: Floats) -> Floats:
        return 1 + 9 * rest.mean(axis=1) ** 0.25

    def pieces(self) -> list[tuple[float, float]]:
        return [(float(self.f1(_ZDT6_LOWEST_AT)), 1.0)]

    def first_for(self, f1: Floats) -> Floats:
        first = np.linspace(_ZDT6_LOWEST_AT, 0, 2001)
        return np.interp(f1, self.f1(first), first)


@nonallocating_kernel
def _linear_g(rest: Floats, slope: float, g: Floats) -> None:
    """1 + slope × each row's sum: several times faster than NumPy on rows this short."""
    for j in range(rest.shape[1]):
        for i in range(len(g)):
            g[i] += rest[i, j]
    for i in range(len(g)):
        g[i] *= slope
    for i in range(len(g)):  # In one loop the two steps would fuse, and round differently.
        g[i] += 1


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """By bisection: importing scipy.optimize takes longer than running a finished study again."""
    rises = function(low) < 0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if (function(middle) < 0) == rises else (low, middle)
    return low


@nonallocating_kernel
def _zdt1(X: Floats, F: Floats) -> None:
    slope = 9 / (X.shape[1] - 1)
    for i in range(len(X)):
        total = 0.0
        for j in range(X.shape[1] - 1):
            total += X[i, j + 1]
        F[i, 1] = slope * total
    for i in range(len(X)):  # A loop of its own, as in `_linear_g`.
        g = 1 + F[i, 1]
        F[i, 0], F[i, 1] = X[i, 0], g - np.sqrt(X[i, 0] * g)
