"""The C-DTLZ problems (Jain and Deb 2014): DTLZ with constraints on the objectives."""

from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.base.polyline import FRONT_POINTS
from moarray.base.simplex_lattice import fitting_divisions
from moarray.function_problem import numbered_names

from ..suites import front_sampling
from ..suites.dtlz import DTLZ1, DTLZ2, DTLZ3, DTLZ4, RegularDTLZ
from ..suites.front_sampling import SURFACE_POINTS, unit_length
from ..suites.platemo_sets import platemo_directions
from .constrained_problem import ConstrainedProblem, form_field
from .ray_search import meets_constraints, thinned_to


class CDTLZ(ConstrainedProblem, RegularDTLZ):
    """Base class of C-DTLZ: the objectives of a DTLZ problem, whose distance is 1 + g."""

    bibtex: ClassVar[str] = (
        "@article{jain2014cdtlz, author = {Jain, Himanshu and Deb, Kalyanmoy}, title = {An "
        "Evolutionary Many-Objective Optimization Algorithm Using Reference-Point Based "
        "Nondominated Sorting Approach, Part {II}: Handling Constraints and Extending to an "
        "Adaptive Approach}, journal = {IEEE Transactions on Evolutionary Computation}, "
        "year = {2014}}"
    )
    dtlz_class: ClassVar[type[DTLZ1] | type[DTLZ2]]

    form: Literal["pymoo", "platemo"] = form_field("pymoo")

    @property
    def constraints(self) -> tuple[str, ...]:
        return ("g1",)

    @cached_property
    def dtlz(self) -> DTLZ1 | DTLZ2:
        """The same problem without the constraints."""
        names = ("n_obj", "n_var", "instance", "front")
        return self.dtlz_class(**{name: getattr(self, name) for name in names})

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        F = self.objective_values(X)
        return F, self.constraint_values(F)

    def objective_values(self, X: Floats) -> Floats:
        """F for the designs X."""
        return self.dtlz.compute(X)

    def constraint_values(self, F: Floats) -> Floats:
        """G, which in this suite depends on the objectives alone."""
        raise NotImplementedError

    def values_at(self, positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
        F = self.dtlz.compute(self.dtlz.optimal_at(positions)) * distance[:, None]
        return F, self.constraint_values(F)

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 3.0

    def reference_front(self, n_points: int | None = None) -> Floats:
        return self.unconstrained_front(n_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return self.dtlz.reference_front(n_points)

    def best_known(self) -> Floats | None:  # type: ignore[override]
        designs = self.dtlz.best_known()
        feasible = self.evaluate(designs).feasible
        return designs[feasible] if feasible.any() else None


class C1DTLZ1(CDTLZ):
    """DTLZ1, feasible only in a thin wedge above its plane.

    Source: C1-DTLZ1 of Jain and Deb (2014).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 4.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    dtlz_class = DTLZ1
    usual_distance_variables = 5

    n_var: int = Field(7, le=size_limits.VARIABLES, description="n_obj + 4 if not given")

    def constraint_values(self, F: Floats) -> Floats:
        return F[:, -1:] / 0.6 + F[:, :-1].sum(axis=1, keepdims=True) / 0.5 - 1

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 1.2

    def platemo_front(self) -> Floats:
        return platemo_directions(self.n_obj) / 2


class C1DTLZ3(CDTLZ):
    """DTLZ3, with an infeasible shell in front of its sphere.

    Source: C1-DTLZ3 of Jain and Deb (2014).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    dtlz_class = DTLZ3
    forms_differ = True

    def outer_radius(self) -> float:
        """The outer radius of the infeasible shell, whose inner radius is 4."""
        if self.form == "pymoo":
            return 9.0 if self.n_obj <= 4 else 12.5 if self.n_obj <= 12 else 15.0
        return {2: 6.0, 3: 9.0}.get(self.n_obj, 12.5 if self.n_obj <= 8 else 15.0)

    def objective_values(self, X: Floats) -> Floats:
        F = super().objective_values(X)
        if self.form == "pymoo":
            return F
        g = np.linalg.norm(F, axis=1, keepdims=True) - 1
        return F * (1 + g / 10) / (1 + g)  # PlatEMO's g has the factor 10 in place of 100.

    def constraint_values(self, F: Floats) -> Floats:
        squares = (F**2).sum(axis=1, keepdims=True)
        return (squares - 16) * (self.outer_radius() ** 2 - squares)

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 2 * self.outer_radius()

    def platemo_front(self) -> Floats:
        return unit_length(platemo_directions(self.n_obj))


class C2DTLZ2(CDTLZ):
    """DTLZ2, feasible only near the corners and the centre of its sphere.

    Source: C2-DTLZ2 of Jain and Deb (2014).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    dtlz_class = DTLZ2

    @property
    def forms_differ(self) -> bool:  # type: ignore[override]
        return self.n_obj == 2

    def radius(self) -> float:
        """The radius of the feasible balls."""
        if self.n_obj == 2 and self.form == "pymoo":
            return 0.2
        return 0.4 if self.n_obj == 3 else 0.5

    def constraint_values(self, F: Floats) -> Floats:
        to_corner = (F**2).sum(axis=1) - 2 * F.max(axis=1) + 1
        to_centre = ((F - 1 / np.sqrt(self.n_obj)) ** 2).sum(axis=1)
        return np.minimum(to_corner, to_centre)[:, None] - self.radius() ** 2

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 1 + self.radius()

    def reference_front(self, n_points: int | None = None) -> Floats:
        n_points = n_points or (FRONT_POINTS if self.n_obj == 2 else SURFACE_POINTS)
        if self.front == "directions":
            return self._feasible_rows(self.unconstrained_front())
        if fitting_divisions(n_points, self.n_obj)[0] < self.n_obj:
            return self._lattice_in_each_ball(n_points)
        return thinned_to(n_points, lambda n: self._feasible_rows(self.unconstrained_front(n)))

    def platemo_front(self) -> Floats | None:
        if self.why_no_platemo_front():
            return None
        return self._feasible_rows(unit_length(platemo_directions(self.n_obj)))

    def why_no_platemo_front(self) -> str | None:
        if self.forms_differ and self.form != "platemo":
            return 'With two objectives, PlatEMO has another front. Set form = "platemo".'
        return None

    def _feasible_rows(self, F: Floats) -> Floats:
        return F[meets_constraints(self.constraint_values(F))]

    def _lattice_in_each_ball(self, n_points: int) -> Floats:
        """For many objectives, where one lattice over the whole sphere misses the central ball."""
        centres = unit_length(np.vstack([np.eye(self.n_obj), np.ones(self.n_obj)]))
        lattice = front_sampling.sphere(self.n_obj, max(n_points // len(centres), 1))
        rim_angle, parts = 2 * np.arcsin(self.radius() / 2), []
        for centre in centres:
            cosine = np.minimum(lattice @ centre, 1)[:, None]
            sideways = lattice - cosine * centre
            sideways /= np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-9)
            angle = rim_angle * np.arccos(cosine) / np.arccos(cosine.min())
            parts.append(np.cos(angle) * centre + np.sin(angle) * sideways)
        return np.vstack(parts)


class C3DTLZ4(CDTLZ):
    """DTLZ4, whose sphere is infeasible: the front lies on the boundaries of the constraints.

    Source: C3-DTLZ4 of Jain and Deb (2014).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    dtlz_class = DTLZ4

    @property
    def constraints(self) -> tuple[str, ...]:
        return numbered_names("g", self.n_obj)

    def constraint_values(self, F: Floats) -> Floats:
        return 1 + 0.75 * F**2 - (F**2).sum(axis=1, keepdims=True)

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 1 + (self.n_var - self.n_obj + 1) / 4

    def reference_front(self, n_points: int | None = None) -> Floats:
        return _on_boundary(self.unconstrained_front(n_points))

    def platemo_front(self) -> Floats:
        return _on_boundary(platemo_directions(self.n_obj))


def _on_boundary(directions: Floats) -> Floats:
    squares = directions**2
    return directions / np.sqrt(squares.sum(axis=1) - 0.75 * squares.max(axis=1))[:, None]
