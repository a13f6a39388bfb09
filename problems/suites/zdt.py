"""The ZDT problems (Zitzler, Deb and Thiele 2000), with their true fronts."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import PlatemoReference
from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.base.jit import kernel
from moarray.population import is_nondominated

from .front_sampling import OPTIMAL_DESIGNS, sample_curve
from .platemo_sets import PLATEMO_POINTS
from .shifted_instances import ShiftableProblem

_ZDT6_LOWEST_AT = np.arctan(9 * np.pi) / (6 * np.pi)  # where df1/dx is first 0


class ZDT(ShiftableProblem, PlatemoReference):
    """Base class of the ZDT problems: f2 = g · h(f1, g), where g is 1 on the front."""

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    reference_kind = "proven"
    bibtex: ClassVar[str] = (
        "@article{zitzler2000zdt, author = {Zitzler, Eckart and Deb, Kalyanmoy and Thiele, "
        "Lothar}, title = {Comparison of Multiobjective Evolutionary Algorithms: Empirical "
        "Results}, journal = {Evolutionary Computation}, year = {2000}}"
    )

    n_var: int = Field(30, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(self.n_var), np.ones(self.n_var)

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        F = np.empty((len(X), 2))
        F[:, 0] = f1 = self.f1(X[:, 0])
        F[:, 1] = self.f2(f1, self.g(self.as_textbook(X)[:, 1:]))
        return F

    def f1(self, first: Floats) -> Floats:
        """The first objective, from the first variable of each design."""
        return first

    def g(self, rest: Floats) -> Floats:
        """The distance function, from all variables but the first. Its minimum is 1."""
        return 1 + 9 / rest.shape[1] * _row_sums(rest)

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        """The second objective, from the first objective and the distance function."""
        return g - np.sqrt(f1 * g)

    def pieces(self) -> list[tuple[float, float]]:
        """The ranges of f1 that the front covers."""
        return [(0.0, 1.0)]

    def reference_front(self, n_points: int | None = None) -> Floats:
        """Points at even steps of arc length, the gaps between pieces not counted."""
        # Even steps in √f1 follow the vertical start of the convex fronts.
        roots = [(start**0.5, end**0.5) for start, end in self.pieces()]
        return sample_curve(lambda root: self._front_at(root**2), roots, n_points)

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        lowest = round(self.pieces()[0][0], 6)  # PlatEMO has six decimals for ZDT6.
        points = self._front_at(np.linspace(lowest, 1, PLATEMO_POINTS))
        return points[is_nondominated(points)]

    def best_known(self) -> Floats:
        """Optimal designs, one in each row."""
        return self.optimal_at(self.first_for(self.reference_front(OPTIMAL_DESIGNS)[:, 0]))

    def first_for(self, f1: Floats) -> Floats:
        """Invert `f1`: values of the first variable that give approximately these values."""
        return f1

    def _front_at(self, f1: Floats) -> Floats:
        return np.column_stack([f1, self.f2(f1, 1.0)])


class ZDT1(ZDT):
    """A convex front.

    Source: ZDT1 of Zitzler, Deb and Thiele (2000).

    Attributes:
        n_var: The number of variables.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.

    Examples:
        >>> ZDT1(n_var=3).evaluate([[0.25, 0, 0]]).F.tolist()
        [[0.25, 0.5]]
    """


class ZDT2(ZDT):
    """A concave front.

    Source: ZDT2 of Zitzler, Deb and Thiele (2000).

    Attributes:
        n_var: The number of variables.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        """The second objective, from f1 and g."""
        return g - f1**2 / g


class ZDT3(ZDT):
    """A front in five disconnected pieces.

    Source: ZDT3 of Zitzler, Deb and Thiele (2000).

    Attributes:
        n_var: The number of variables.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    def f2(self, f1: Floats, g: Floats | float) -> Floats:
        """The second objective, from f1 and g."""
        return g - np.sqrt(f1 * g) - f1 * np.sin(10 * np.pi * f1)

    def pieces(self) -> list[tuple[float, float]]:
        """The five ranges of f1 that the front covers.

        Each ends at a local minimum of f2, and starts where f2 falls below the previous minimum.
        """

        def slope(f1: float) -> float:
            angle = 10 * np.pi * f1
            return float(-0.5 / np.sqrt(f1) - np.sin(angle) - angle * np.cos(angle))

        def above(f1: float, level_at: float) -> float:
            return float(np.subtract(*self.f2(np.array([f1, level_at]), 1.0)))

        ends = [_bisect(slope, 0.2 * k + 0.05, 0.2 * k + 0.1) for k in range(5)]
        starts = [
            _bisect(partial(above, level_at=a), a + 0.05, b) + 1e-10 for a, b in pairwise(ends)
        ]
        return list(zip([0.0, *starts], ends))


class ZDT4(ZDT):
    """ZDT1's front, with many local fronts.

    Source: ZDT4 of Zitzler, Deb and Thiele (2000).

    Attributes:
        n_var: The number of variables.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    textbook_optimum = "centre"

    n_var: int = Field(10, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        rest = np.full(self.n_var - 1, 5.0)
        return np.append(0, -rest), np.append(1, rest)

    def g(self, rest: Floats) -> Floats:
        """The distance function, from all variables but the first."""
        return 1 + 10 * (self.n_var - 1) + (rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)


class ZDT6(ZDT2):
    """A concave front that uniform samples cover very unevenly.

    Source: ZDT6 of Zitzler, Deb and Thiele (2000).

    Attributes:
        n_var: The number of variables.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    n_var: int = Field(10, ge=2, le=size_limits.VARIABLES, description="number of variables")

    def f1(self, first: Floats) -> Floats:
        """The first objective, from the first variable."""
        return 1 - np.exp(-4 * first) * np.sin(6 * np.pi * first) ** 6

    def g(self, rest: Floats) -> Floats:
        """The distance function, from all variables but the first."""
        return 1 + 9 * rest.mean(axis=1) ** 0.25

    def pieces(self) -> list[tuple[float, float]]:
        """The ranges of f1 that the front covers."""
        return [(float(self.f1(_ZDT6_LOWEST_AT)), 1.0)]

    def first_for(self, f1: Floats) -> Floats:
        """Values of the first variable that give approximately these values of f1."""
        first = np.linspace(_ZDT6_LOWEST_AT, 0, 2001)
        return np.interp(f1, self.f1(first), first)


@kernel
def _row_sums(rest: Floats) -> Floats:
    """The sum of each row. NumPy is several times slower on rows this short."""
    sums = np.zeros(len(rest))
    for j in range(rest.shape[1]):
        for i in range(len(rest)):
            sums[i] += rest[i, j]
    return sums


def _bisect(function: Callable[[float], float], low: float, high: float) -> float:
    """Find a root by bisection, which avoids the slow import of scipy.optimize."""
    rises = function(low) < 0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if (function(middle) < 0) == rises else (low, middle)
    return low
