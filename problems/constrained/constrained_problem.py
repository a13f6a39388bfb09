"""What the constrained suites share: two forms, three kinds of front and a feasible region.

A front has about 1,000 points on a curve and 3,000 on a surface, and is computed on first use. With
a diversity of 0.5, a DAS-CMOP front includes x₁ = 1, as PlatEMO's does. That value is feasible in
exact arithmetic only, so no run reaches it.
"""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from moarray import InputError, KnownFeasibleRegion, PlatemoReference, Problem
from moarray.base.array_types import Floats, Mask

from ..suites.platemo_sets import PLATEMO_POINTS
from .ray_search import CurveFront, Rays, meets_constraints

_FORM_NAMES = {"pymoo": "pymoo's", "platemo": "PlatEMO's", "sine": "jMetal's"}


def form_field(default: str) -> Any:
    """The declaration of a suite's parameter `form`."""
    return Field(default, description="whose definition to use, where the tools differ")


class FeasibleRegion(NamedTuple):
    """A curved grid in objective space, as `contourf` and `pcolormesh` take it.

    The three arrays have one shape. `feasible` says whether a feasible design has the
    objectives `f1` and `f2`.
    """

    f1: Floats
    f2: Floats
    feasible: Mask


class ConstrainedProblem(Problem, PlatemoReference, KnownFeasibleRegion):
    """A problem given by n_obj − 1 positions and a distance from the unconstrained front."""

    reference_kind = "proven"

    form: str

    @model_validator(mode="before")
    @classmethod
    def _refuse_instances(cls, given: Any) -> Any:
        if isinstance(given, dict) and "instance" in given and "instance" not in cls.model_fields:
            raise ValueError(
                f"{cls.__name__} has no instances with a moved optimum. Remove `instance`; of "
                "the constrained suites, only C-DTLZ takes it"
            )
        return given

    # Each suite defines the following.

    # Whether `form` changes the values of this problem.
    forms_differ: ClassVar[bool] = False
    # Whether much of the front consists of single points, at the default parameters.
    has_isolated_points: ClassVar[bool] = False
    # The distance of the unconstrained front.
    least_distance: ClassVar[float] = 1.0

    def values_at(self, positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
        """F and G for a row of positions and a distance for each point."""
        raise NotImplementedError

    def distance_range(self) -> tuple[float, float]:
        """The distances between which the constrained front lies."""
        raise NotImplementedError

    def position_limit(self) -> float:
        """The largest value of a position."""
        return 1.0

    def boundaries_at(self, positions: Floats, distance: Floats) -> Floats:
        """Columns that change sign wherever a constraint does."""
        return self.values_at(positions, distance)[1]

    def isolated_positions(self) -> list[float]:
        """The positions of the front's isolated points, apart from 0 and the limit."""
        return []

    # The public methods.

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The constrained Pareto front.

        Args:
            n_points: The most points to return: by default 1,000 on a curve and 3,000 on a surface.

        Returns:
            A row of objectives for each point.
        """
        return self._curve.points(n_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        """The Pareto front that the objectives would have without the constraints.

        Args:
            n_points: The most points to return: by default 1,000 on a curve and 3,000 on a surface.

        Returns:
            A row of objectives for each point.
        """

        def without_constraints(positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
            return self.values_at(positions, distance)[0], np.empty((len(distance), 0))

        rays = Rays(without_constraints, self.boundaries_at, (self.least_distance,) * 2)
        return CurveFront(rays, self.position_limit()).points(n_points)

    def feasible_region(self, resolution: int = 600) -> FeasibleRegion:
        """The part of the objective space near the front that feasible designs reach.

        Args:
            resolution: The number of grid points along the front, and away from it.

        Returns:
            A grid to draw with `axes.contourf(*region, levels=[0.5, 1.5])`.

        Examples:
            >>> import moarray
            >>> moarray.get_problem("mw1").feasible_region(200).feasible.shape
            (200, 200)
        """
        if self.n_obj != 2:
            raise InputError(
                f"the feasible region is drawn for two objectives, and {type(self).__name__} "
                f"has {self.n_obj}."
            )
        position, distance = np.meshgrid(
            self._curve.even_positions(resolution), np.linspace(*self.distance_range(), resolution)
        )
        F, G = self.values_at(position.reshape(-1, 1), distance.ravel())
        f1, f2 = F.T.reshape(2, *position.shape)
        return FeasibleRegion(f1, f2, meets_constraints(G).reshape(position.shape))

    def caveats(self) -> list[str]:
        caveats = list(super().caveats())
        if self.forms_differ:
            caveats.append(
                f"The tools define this problem differently. This is {_FORM_NAMES[self.form]} form "
                f'(form = "{self.form}"), which compares only with results on the same form.'
            )
        if self.has_isolated_points:
            caveats.append(
                "The reference points are placed by arc length, so isolated points of the front "
                "count little in igd and igd+. Prefer hv."
            )
        return caveats

    # Shared steps for the suites.

    def rays(self) -> Rays:
        """The rays along which the front is searched."""
        return Rays(self.values_at, self.boundaries_at, self.distance_range())

    def platemo_start(self, distance: float, limit: float = 1.0) -> tuple[Floats, Floats]:
        """F and G at the 10,000 even positions from which PlatEMO builds a curve."""
        positions = np.linspace(0, limit, PLATEMO_POINTS)[:, None]
        return self.values_at(positions, np.full(PLATEMO_POINTS, distance))

    @cached_property
    def _curve(self) -> CurveFront:
        return CurveFront(self.rays(), self.position_limit(), self.isolated_positions())
