"""UF1 to UF10, the unconstrained problems of the CEC 2009 competition (Zhang et al. 2008)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Problem
from moarray.base import size_limits
from moarray.base.array_types import Floats

from . import front_sampling
from .front_sampling import OPTIMAL_DESIGNS, UNIT_INTERVAL, Pieces


class UF(Problem):
    """Base class of the UF problems.

    Each objective is a shape function of the position variables, plus a penalty for the distance of
    the other variables from the Pareto set.
    """

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    reference_kind = "proven"
    bibtex: ClassVar[str] = (
        "@techreport{zhang2008uf, author = {Zhang, Qingfu and Zhou, Aimin and Zhao, Shizheng "
        "and Suganthan, Ponnuthurai Nagaratnam and Liu, Wudong and Tiwari, Santosh}, title = "
        "{Multiobjective Optimization Test Instances for the {CEC} 2009 Special Session and "
        "Competition}, institution = {University of Essex}, year = {2008}}"
    )
    distance_bounds: ClassVar[tuple[float, float]] = (-1.0, 1.0)
    pieces: ClassVar[Pieces] = UNIT_INTERVAL  # of the first variable, on the front

    n_var: int = Field(30, ge=3, le=size_limits.VARIABLES, description="number of variables")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        lower, upper = (np.full(self.n_var, bound) for bound in self.distance_bounds)
        lower[: self.n_obj - 1], upper[: self.n_obj - 1] = 0, 1
        return lower, upper

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        m = len(self.objectives)
        positions, j = X[:, : m - 1], np.arange(m, self.n_var + 1.0)
        Y, F = X[:, m - 1 :] - self.path(positions, j), self.shape(positions)
        for first in range(m):  # Variable j, counted from 1, belongs to objective j modulo m.
            F[:, first - 1] += 2 * self.penalty(Y[:, first::m], j[first::m])
        return F

    def path(self, positions: Floats, j: Floats) -> Floats:
        """The optimal value of each variable j (counted from 1), given the position variables."""
        return np.sin(6 * np.pi * positions + j * np.pi / self.n_var)

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j from their optimal values."""
        return (Y**2).mean(axis=1)

    def shape(self, x: Floats) -> Floats:
        """The objectives without the penalty, from the position variables x."""
        return np.hstack([x, 1 - np.sqrt(x)])

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        return self.shape(self._optimal_positions(n_points))

    def best_known(self) -> Floats:
        """Optimal designs, one in each row."""
        positions = self._optimal_positions(OPTIMAL_DESIGNS)
        return np.hstack([positions, self.path(positions, np.arange(self.n_obj, self.n_var + 1.0))])

    def _optimal_positions(self, n: int | None) -> Floats:
        # Fifth roots follow the steep starts of UF1's and UF7's shapes.
        roots = [(start**0.2, end**0.2) for start, end in self.pieces]
        steps = front_sampling.even_steps(lambda root: self.shape(root[:, None] ** 5), roots, n)
        return steps[:, None] ** 5


def _griewank(Y: Floats, j: Floats) -> Floats:
    waves = np.cos(20 * np.pi * Y / np.sqrt(j)).prod(axis=1)
    return (4 * (Y**2).sum(axis=1) - 2 * waves + 2) / len(j)


class UF1(UF):
    """A convex front, whose Pareto set follows sine waves.

    Source: UF1 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """


class UF2(UF):
    """A convex front, whose Pareto set is a spiral.

    Source: UF2 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    def path(self, positions: Floats, j: Floats) -> Floats:
        """The optimal value of each variable j, given the position variables."""
        angle = 6 * np.pi * positions + j * np.pi / self.n_var
        radius = 0.3 * positions**2 * np.cos(4 * angle) + 0.6 * positions
        return radius * np.where(j % 2, np.cos(angle), np.sin(angle))


class UF3(UF):
    """A convex front, with many local fronts.

    Source: UF3 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    distance_bounds = (0.0, 1.0)

    def path(self, positions: Floats, j: Floats) -> Floats:
        """The optimal value of each variable j, given the position variables."""
        return positions ** (0.5 + 1.5 * (j - 2) / (self.n_var - 2))

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j."""
        return _griewank(Y, j)


class UF4(UF):
    """A concave front, with a penalty that decreases far from the optimum.

    Source: UF4 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    distance_bounds = (-2.0, 2.0)

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j."""
        return (np.abs(Y) / (1 + np.exp(2 * np.abs(Y)))).mean(axis=1)

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        return np.hstack([x, 1 - x**2])


class UF5(UF):
    """A front of 21 points.

    Source: UF5 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    continuous_front = False

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j."""
        return (2 * Y**2 - np.cos(4 * np.pi * Y) + 1).mean(axis=1)

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        return np.hstack([x, 1 - x]) + 0.15 * np.abs(np.sin(20 * np.pi * x))

    def _optimal_positions(self, n: int | None) -> Floats:
        return np.linspace(0, 1, 21)[:, None]


class UF6(UF):
    """A front of one point and two lines.

    Source: UF6 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    pieces = ((0.25, 0.5), (0.75, 1.0))

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j."""
        return _griewank(Y, j)

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        return np.hstack([x, 1 - x]) + np.maximum(0.7 * np.sin(4 * np.pi * x), 0)

    def _optimal_positions(self, n: int | None) -> Floats:
        on_lines = max((n or front_sampling.FRONT_POINTS) - 1, 1)
        return np.vstack([[0.0], super()._optimal_positions(on_lines)])


class UF7(UF):
    """A linear front that uniform samples cover very unevenly.

    Source: UF7 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        return np.hstack([x**0.2, 1 - x**0.2])


class UF8(UF):
    """A part of the unit sphere, with three objectives.

    Source: UF8 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2", "f3")
    distance_bounds = (-2.0, 2.0)

    n_var: int = Field(30, ge=5, le=size_limits.VARIABLES, description="number of variables")

    def path(self, positions: Floats, j: Floats) -> Floats:
        """The optimal value of each variable j, given the position variables."""
        return 2 * positions[:, 1:] * np.sin(2 * np.pi * positions[:, :1] + j * np.pi / self.n_var)

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        up, around = x.T * np.pi / 2
        level = np.cos(up)
        return np.column_stack([level * np.cos(around), level * np.sin(around), np.sin(up)])

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        return front_sampling.sphere(3, n_points)

    def _optimal_positions(self, n: int | None) -> Floats:
        return front_sampling.halton(n or OPTIMAL_DESIGNS, [self.pieces, UNIT_INTERVAL])


class UF9(UF8):
    """Two parts of a plane, with three objectives.

    Source: UF9 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    pieces = ((0.0, 0.25), (0.75, 1.0))

    def shape(self, x: Floats) -> Floats:
        """Apply this problem's shape functions."""
        across, down = x.T
        bump = np.maximum(1.1 * (1 - 4 * (2 * across - 1) ** 2), 0) / 2
        return np.column_stack([(bump + across) * down, (bump + 1 - across) * down, 1 - down])

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        corners = np.array([[0, 0], [0, 1], [1, 1], [0.25, 1], [0.75, 1]])
        return front_sampling.sample_surface(
            self.shape, [self.pieces, UNIT_INTERVAL], corners, n_points
        )


class UF10(UF8):
    """UF8's front, with many local fronts.

    Source: UF10 of the CEC 2009 competition (Zhang et al. 2008).

    Attributes:
        n_var: The number of variables.
    """

    def penalty(self, Y: Floats, j: Floats) -> Floats:
        """The penalty for the deviations Y of the variables j."""
        return (4 * Y**2 - np.cos(8 * np.pi * Y) + 1).mean(axis=1)
