"""The WFG problems (Huband, Hingston, Barone and While 2006), for any number of objectives."""

from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from moarray import PlatemoReference, Problem
from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.function_problem import numbered_names
from moarray.population import is_nondominated

from . import front_sampling
from . import wfg_toolkit as toolkit
from .front_sampling import MAX_OBJECTIVES, PARTIAL_FRONT, UNIT_INTERVAL, Pieces
from .platemo_sets import PLATEMO_POINTS, first_near_root, platemo_directions


class WFG(Problem, PlatemoReference):
    """Base class of the WFG problems.

    `transform` reduces the variables to n_obj − 1 positions and one distance, and `shape` computes
    the objectives from those.
    """

    reference_kind = "proven"
    bibtex: ClassVar[str] = (
        "@article{huband2006wfg, author = {Huband, Simon and Hingston, Philip and Barone, "
        "Luigi and While, Lyndon}, title = {A Review of Multiobjective Test Problems and a "
        "Scalable Test Problem Toolkit}, journal = {IEEE Transactions on Evolutionary "
        "Computation}, year = {2006}}"
    )
    paired: ClassVar[bool] = False  # whether the distance variables come in pairs

    n_obj: int = Field(3, ge=2, le=MAX_OBJECTIVES, description="number of objectives")
    k: int = Field(4, description="position variables: 2 (n_obj − 1) if not given, at least 4")
    l: int = Field(20, description="distance variables")  # noqa: E741
    n_var: int = Field(24, description="k + l")

    @model_validator(mode="after")
    def _set_size(self) -> Self:
        given, groups = self.model_fields_set, self.n_obj - 1
        k = self.k if "k" in given else max(2 * groups, 4)
        if {"n_var", "l"} <= given and "k" not in given:
            k = self.n_var - self.l
        distance = self.n_var - k if "n_var" in given and "l" not in given else self.l
        valid_k = max(round(k / groups), 1) * groups
        valid_l = max(distance + distance % 2, 2) if self.paired else max(distance, 1)
        if (k, distance) != (valid_k, valid_l):
            raise ValueError(
                f"k = {k} and l = {distance} do not fit: k must be a positive multiple of "
                f"n_obj − 1, and l positive{' and even' * self.paired}. The nearest that work "
                f"are k = {valid_k} and l = {valid_l}, so n_var = {valid_k + valid_l}"
            )
        if "n_var" in given and self.n_var != k + distance:
            raise ValueError(f"n_var must be k + l, which is {k + distance}. Leave it out")
        size_limits.check_size(size_limits.VARIABLES, k + distance, "k + l", "Use fewer variables.")
        self.__dict__.update(k=k, l=distance, n_var=k + distance)
        return self

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives."""
        return numbered_names("f", self.n_obj)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(self.n_var), np.arange(2, 2 * self.n_var + 1, 2, dtype=float)

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return self.shape(self.transform(X / self.xu))

    def transform(self, Y: Floats) -> Floats:
        """Reduce variables in [0, 1] to the positions and the distance. It may overwrite Y."""
        raise NotImplementedError

    def shape(self, T: Floats) -> Floats:
        """The objectives, from the result T of `transform`."""
        return toolkit.apply_shape(T, toolkit.CONCAVE)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        scales = 2.0 * np.arange(1, self.n_obj + 1)
        if self.n_obj == 2:
            return front_sampling.sample_curve(
                lambda x: self._front_at(1 - x[:, None]), UNIT_INTERVAL, n_points
            )
        return front_sampling.sphere(self.n_obj, n_points) * scales

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        scales = 2.0 * np.arange(1, self.n_obj + 1)
        return front_sampling.unit_length(platemo_directions(self.n_obj)) * scales

    def _front_at(self, positions: Floats) -> Floats:
        return self.shape(np.column_stack([positions, np.zeros(len(positions))]))

    def _means(self, Y: Floats) -> Floats:
        return toolkit.r_sum(Y, self.n_obj, self.k, False)

    def _paired_means(self, Y: Floats) -> Floats:
        toolkit.s_linear(Y, self.k, self.n_var)
        return self._means(toolkit.r_nonsep_pairs(Y, self.k))


class ConvexWFG(WFG):
    """Base class of WFG1 and WFG2: a convex front with another shape for the last objective."""

    pieces: ClassVar[Pieces] = UNIT_INTERVAL  # of the first position, on the front

    def last_shape(self, x: Floats) -> Floats:
        """The shape function of the last objective, from the first position x."""
        raise NotImplementedError

    def shape(self, T: Floats) -> Floats:
        """Apply this problem's shape functions."""
        F = toolkit.apply_shape(T, toolkit.CONVEX)
        F[:, -1] = T[:, -1] + 2 * self.n_obj * np.maximum(self.last_shape(T[:, 0]), 0)
        return F

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        corners = np.tri(self.n_obj, self.n_obj - 1, -1)
        if self.n_obj <= 3:
            axes = [self.pieces, *[UNIT_INTERVAL] * (self.n_obj - 2)]
            return front_sampling.sample_surface(self._front_at, axes, corners, n_points)
        # The first objective is a product of n_obj − 1 factors below 1, so evenly drawn positions
        # almost never make it large. Directions treat all objectives equally.
        directions = front_sampling.scattered_directions(self.n_obj, n_points)
        candidates = self._front_at(np.vstack([corners, self._positions_towards(directions)]))
        return front_sampling.spread_subset(candidates, len(corners), n_points)

    def platemo_front(self) -> Floats:
        """PlatEMO's reference set: about where the rays of its directions meet the surface."""
        directions = platemo_directions(self.n_obj)
        positions, radius = self._later_positions_towards(directions)
        first = np.linspace(0, 1, PLATEMO_POINTS + 1)
        slopes, rows = np.unique(directions[:, -1] / radius, return_inverse=True)
        chosen = first_near_root(slopes, 1 - np.cos(first * np.pi / 2), self.last_shape(first))
        positions[:, 0] = first[chosen[rows]]
        points = self._front_at(positions)
        return points[is_nondominated(points)] if len(self.pieces) > 1 else points

    def _later_positions_towards(self, directions: Floats) -> tuple[Floats, Floats]:
        """All positions but the first, and the factor that they leave for the first position."""
        positions = np.empty((len(directions), self.n_obj - 1))
        radius = directions[:, 0]
        for m in range(1, self.n_obj - 1):
            # Solve (a, b) = radius * (1 − cos t, 1 − sin t) for the radius and the angle t.
            a, b = radius, directions[:, m]
            radius = a + b + np.sqrt(2 * a * b)
            positions[:, -m] = np.arccos(1 - a / radius) * 2 / np.pi
        return positions, radius

    def _positions_towards(self, directions: Floats) -> Floats:
        """The positions at which rays from the origin meet the front, with its ranges scaled to 1.

        A ray that passes between two pieces of the front gets the end of a piece.
        """
        positions, radius = self._later_positions_towards(directions)
        # The last objective's shape has no inverse in closed form, so look it up in a table.
        first = np.concatenate([np.linspace(start, end, 5001) for start, end in self.pieces])
        angles = np.arctan2(1 - np.cos(first * np.pi / 2), self.last_shape(first))
        rows = np.searchsorted(angles, np.arctan2(radius, directions[:, -1]))
        positions[:, 0] = first[np.minimum(rows, len(first) - 1)]
        return positions


class WFG1(ConvexWFG):
    """A convex and mixed front, with a flat region and a strong bias.

    Source: WFG1 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.s_linear(Y, self.k, self.n_var)
        toolkit.b_flat(Y, self.k, self.n_var)
        return toolkit.r_sum(Y**0.02, self.n_obj, self.k, True)

    def last_shape(self, x: Floats) -> Floats:
        """The shape function of the last objective."""
        return 1 - x + np.sin(10 * np.pi * x) / (10 * np.pi)

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        best = toolkit.OPTIMUM * self.xu
        near = np.array([np.nextafter(best, 0), best, np.nextafter(best, np.inf)]) / self.xu
        if (near == toolkit.OPTIMUM).any(axis=0)[self.k :].all():
            return []
        return [
            "In double precision no design reaches WFG1's true front, so no distance to it is 0."
        ]


class WFG2(ConvexWFG):
    """A convex front in six pieces, with variables that interact in pairs.

    Source: WFG2 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables, which is even.
        n_var: The number of variables, k + l.
    """

    paired = True
    pieces = (
        *((0.0, 0.0415), (0.1297, 0.2096), (0.355, 0.4049)),
        *((0.5641, 0.6033), (0.7692, 0.8025), (0.9725, 1.0)),
    )

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        return self._paired_means(Y)

    def last_shape(self, x: Floats) -> Floats:
        """The shape function of the last objective."""
        return 1 - x * np.cos(5 * np.pi * x) ** 2


class WFG3(WFG):
    """A degenerate linear front, with variables that interact in pairs.

    Source: WFG3 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables, which is even.
        n_var: The number of variables, k + l.
    """

    paired = True

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        T = self._paired_means(Y)
        T[:, 1:-1] = T[:, -1:] * (T[:, 1:-1] - 0.5) + 0.5
        return T

    def shape(self, T: Floats) -> Floats:
        """Apply this problem's shape functions."""
        return toolkit.apply_shape(T, toolkit.LINEAR)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        positions = np.full((n_points or front_sampling.FRONT_POINTS, self.n_obj - 1), 0.5)
        positions[:, 0] = np.linspace(0, 1, len(positions))
        return self._front_at(positions)

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        return self.reference_front(PLATEMO_POINTS)

    def ideal_and_nadir(self) -> tuple[Floats, Floats] | None:
        """The ranges of the other WFG problems, if the line is only a part of the front.

        The ranges of the line are too narrow for normalizing: with 10 objectives, the first is
        0.008.
        """
        if self.n_obj == 2:
            return None
        return np.zeros(self.n_obj), np.arange(2, 2 * self.n_obj + 1, 2, dtype=float)

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        return [PARTIAL_FRONT] * (self.n_obj > 2)


class WFG4(WFG):
    """A concave front, with many local fronts.

    Source: WFG4 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.s_multi(Y, 0, self.n_var, 10.0)
        return self._means(Y)


class WFG5(WFG):
    """A concave front, with deceptive variables.

    Source: WFG5 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.s_decept(Y, 0, self.n_var)
        return self._means(Y)


class WFG6(WFG):
    """A concave front, with variables that all interact.

    Source: WFG6 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.s_linear(Y, self.k, self.n_var)
        return toolkit.r_nonsep(Y, self.n_obj, self.k)


class WFG7(WFG):
    """A concave front, whose position depends on the distance variables.

    Source: WFG7 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.b_param(Y, 0, self.k, True)
        toolkit.s_linear(Y, self.k, self.n_var)
        return self._means(Y)


class WFG8(WFG):
    """A concave front, whose optimal distance variables depend on the position.

    Source: WFG8 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.b_param(Y, self.k, self.n_var, False)
        toolkit.s_linear(Y, self.k, self.n_var)
        return self._means(Y)


class WFG9(WFG):
    """A concave front: biased, deceptive, multimodal and not separable.

    Source: WFG9 of Huband, Hingston, Barone and While (2006).

    Attributes:
        n_obj: The number of objectives.
        k: The number of position variables, a multiple of n_obj − 1. The default is 2 (n_obj − 1),
            but at least 4.
        l: The number of distance variables.
        n_var: The number of variables, k + l.
    """

    def transform(self, Y: Floats) -> Floats:
        """Apply this problem's transformations."""
        toolkit.b_param(Y, 0, self.n_var - 1, True)
        toolkit.s_decept(Y, 0, self.k)
        toolkit.s_multi(Y, self.k, self.n_var, 95.0)
        return toolkit.r_nonsep(Y, self.n_obj, self.k)
