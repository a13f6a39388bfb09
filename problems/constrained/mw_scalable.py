"""MW4, MW8 and MW14 (Ma and Wang 2019), for any number of objectives."""

from math import ceil
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.base.polyline import FRONT_POINTS
from moarray.function_problem import numbered_names

from ..suites import front_sampling
from ..suites.front_sampling import MAX_OBJECTIVES, SURFACE_POINTS
from ..suites.platemo_sets import PLATEMO_POINTS, platemo_directions
from .mw_base import MW
from .ray_search import meets_constraints, thinned_to

_MOST_GRID_POINTS = 1_000_000


class ScalableMW(MW):
    """An MW problem with the parameter `n_obj`."""

    constraints: ClassVar[tuple[str, ...]] = ("g1",)

    n_obj: int = Field(3, ge=2, le=MAX_OBJECTIVES, description="number of objectives")
    n_var: int = Field(
        15, le=size_limits.VARIABLES, description="n_obj + 12 if not given; 15 in PlatEMO's form"
    )

    @model_validator(mode="after")
    def _set_size(self) -> Self:
        if "n_var" not in self.model_fields_set and self.form == "pymoo":
            self.__dict__["n_var"] = self.n_obj + 12
        if self.n_var <= self.n_obj:
            raise ValueError(
                f"n_var = {self.n_var} is too few for {self.n_obj} objectives. "
                f"Set it to {self.n_obj + 1} or more"
            )
        return self

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered_names("f", self.n_obj)


class MW4(ScalableMW):
    """A connected plane, behind narrow feasible regions.

    Source: MW4 of Ma and Wang (2019).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 12, or 15 in PlatEMO's form.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    distance_kind = "biased"
    forms_differ = True

    def positions(self, X: Floats) -> Floats:
        positions = super().positions(X)
        return positions if self.form == "pymoo" else 1 - positions

    def objective_values(self, positions: Floats, g: Floats) -> Floats:
        return g[:, None] * _nested_products(1 - positions, positions)

    def constraint_values(self, F: Floats) -> Floats:
        last, others = F[:, -1:], F[:, :-1].sum(axis=1, keepdims=True)
        return last + others - 1 - 0.4 * np.sin(2.5 * np.pi * (last - others)) ** 8

    def reference_front(self, n_points: int | None = None) -> Floats:
        return front_sampling.simplex(self.n_obj, n_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return self.reference_front(n_points)

    def platemo_front(self) -> Floats:
        return self.feasible_rows(platemo_directions(self.n_obj))


class MW8(ScalableMW):
    """Four bands of the unit sphere.

    Source: MW8 of Ma and Wang (2019).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 12, or 15 in PlatEMO's form.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    distance_kind = "multimodal"

    def objective_values(self, positions: Floats, g: Floats) -> Floats:
        angles = positions * np.pi / 2
        return g[:, None] * _nested_products(np.cos(angles), np.sin(angles))

    def constraint_values(self, F: Floats) -> Floats:
        squares = (F**2).sum(axis=1, keepdims=True)
        elevation = np.arcsin(np.minimum(F[:, -1:] / np.sqrt(squares), 1))
        return squares - (1.25 - 0.5 * np.sin(6 * elevation) ** 2) ** 2

    def reference_front(self, n_points: int | None = None) -> Floats:
        def feasible_points(n: int) -> Floats:
            F = self.unconstrained_front(n)
            return F[meets_constraints(self.constraint_values(F))]

        usual = FRONT_POINTS if self.n_obj == 2 else SURFACE_POINTS
        return thinned_to(n_points or usual, feasible_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return front_sampling.sphere(self.n_obj, n_points)

    def platemo_front(self) -> Floats:
        return self.feasible_rows(front_sampling.unit_length(platemo_directions(self.n_obj)))


class MW14(ScalableMW):
    """A front in 2^(n_obj − 1) pieces, under a thin feasible layer.

    Source: MW14 of Ma and Wang (2019).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 12, or 15 in PlatEMO's form.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    distance_kind = "linked"
    upper = 1.5
    platemo_stretch = 1.5

    def distance(self, X: Floats) -> Floats:
        # Here PlatEMO stretches all variables, so that both forms are the same problem.
        return super().distance(X if self.form == "pymoo" else X * self.platemo_stretch)

    def objective_values(self, positions: Floats, g: Floats) -> Floats:
        heights = 6 - np.exp(positions) - 1.5 * np.sin(1.1 * np.pi * positions**2)
        return np.column_stack([positions, g * heights.mean(axis=1)])

    def constraint_values(self, F: Floats) -> Floats:
        others = F[:, :-1]
        ceilings = 5.1 - others - 0.5 * others**2 - 1.5 * np.sin(1.1 * np.pi * others**2)
        return F[:, -1:] - ceilings.mean(axis=1, keepdims=True)

    def reference_front(self, n_points: int | None = None) -> Floats:
        n, pieces = self.n_obj - 1, ((0.0, 0.731352), (1.329634, 1.5))
        corners = np.vstack([np.zeros(n), np.ones(n), np.eye(n)]) * self.upper
        return front_sampling.sample_surface(self._front_at, [pieces] * n, corners, n_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return self.reference_front(n_points)

    def platemo_front(self) -> Floats | None:
        if self.why_no_platemo_front():
            return None
        first, second = 0.731, 1.5 - 1.331  # the lengths that PlatEMO gives the two pieces
        steps = np.linspace(0, first + second, self._platemo_steps())
        steps[steps > first] += 1.331 - first
        grid = np.meshgrid(*[steps] * (self.n_obj - 1))
        return self._front_at(np.column_stack([axis.ravel() for axis in grid]))

    def why_no_platemo_front(self) -> str | None:
        if self._platemo_steps() ** (self.n_obj - 1) <= _MOST_GRID_POINTS:
            return None
        return f"PlatEMO's grid of reference points is too large for {self.n_obj} objectives."

    def platemo_maximum(self) -> Floats:
        return np.append(np.full(self.n_obj - 1, self.upper), 5.0)

    def _platemo_steps(self) -> int:
        return ceil(PLATEMO_POINTS ** (1 / (self.n_obj - 1)))

    def _front_at(self, positions: Floats) -> Floats:
        return self.objective_values(positions, np.ones(len(positions)))


def _nested_products(factors: Floats, last_factors: Floats) -> Floats:
    """The pattern of DTLZ: objective M − j is factors[0] ⋯ factors[j − 1] × last_factors[j]."""
    F = np.ones((len(factors), factors.shape[1] + 1))
    F[:, 1:] = np.cumprod(factors, axis=1)
    F[:, :-1] *= last_factors
    return np.ascontiguousarray(F[:, ::-1])
