"""The DAS-CMOP problems (Fan et al. 2020), whose difficulty is set by three numbers."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.function_problem import numbered_names

from ..suites import front_sampling
from ..suites.front_sampling import SURFACE_POINTS
from ..suites.platemo_sets import platemo_directions
from .constrained_problem import ConstrainedProblem, form_field
from .platemo_push import LISTED_POINTS, pushed
from .ray_search import meets_constraints, on_front, thinned_to

Fraction = Annotated[float, Field(ge=0, le=1)]
Triplet = tuple[Fraction, Fraction, Fraction]

# The paper's sixteen triplets of diversity (η), feasibility (ζ) and convergence (γ).
NUMBERED_DIFFICULTIES: tuple[Triplet, ...] = (
    *((0.25, 0, 0), (0, 0.25, 0), (0, 0, 0.25), (0.25, 0.25, 0.25)),
    *((0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5), (0.5, 0.5, 0.5)),
    *((0.75, 0, 0), (0, 0.75, 0), (0, 0, 0.75), (0.75, 0.75, 0.75)),
    *((0, 1, 0), (0.5, 1, 0), (0, 1, 0.5), (0.5, 1, 0.5)),
)
_DIFFICULTY = "[diversity, feasibility, convergence], each from 0 to 1, or the paper's 1 to 16"
_ELLIPSE_CENTRES = np.array(
    [[0, 1, 0, 1, 2, 0, 1, 2, 3], [1.5, 0.5, 2.5, 1.5, 0.5, 3.5, 2.5, 1.5, 0.5]]
)
_SPHERE_CENTRES = np.vstack([np.eye(3), np.full(3, 1 / np.sqrt(3))])
# Beyond this distance no point lies in an ellipse or a sphere.
_LARGEST_SEARCHED_DISTANCE = 2.0


class DASCMOP(ConstrainedProblem):
    """Base class of DAS-CMOP. Each objective is a function of the positions, plus a distance g."""

    bibtex: ClassVar[str] = (
        "@article{fan2020dascmop, author = {Fan, Zhun and Li, Wenji and Cai, Xinye and Li, Hui "
        "and Wei, Caimin and Zhang, Qingfu and Deb, Kalyanmoy and Goodman, Erik}, title = "
        "{Difficulty Adjustable and Scalable Constrained Multiobjective Test Problem Toolkit}, "
        "journal = {Evolutionary Computation}, year = {2020}}"
    )
    least_distance = 0.0

    # With fewer variables, some distances that the front needs cannot be reached.
    n_var: int = Field(30, ge=10, le=size_limits.VARIABLES, description="number of variables")
    difficulty: Triplet = Field((0.5, 0.5, 0.5), description=_DIFFICULTY)
    form: Literal["pymoo", "platemo"] = form_field("pymoo")

    @field_validator("difficulty", mode="before")
    @classmethod
    def _triplet(cls, given: Any) -> Any:
        if isinstance(given, list | tuple | np.ndarray) and len(given) == 3:
            return tuple(given)
        if isinstance(given, bool | list | tuple | np.ndarray) or given not in range(1, 17):
            raise ValueError(f"give {_DIFFICULTY}")
        return NUMBERED_DIFFICULTIES[int(given) - 1]

    @field_validator("difficulty")
    @classmethod
    def _has_feasible_designs(cls, triplet: Triplet) -> Triplet:
        if triplet[0] > 0.99:
            raise ValueError("a diversity above 0.99 leaves almost no feasible design. Lower it")
        return triplet

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(self.n_var), np.ones(self.n_var)

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        return self.values_at(X[:, : self.n_obj - 1], self.distance(X))

    def distance(self, X: Floats) -> Floats:
        """The multimodal g of problems 4 to 8."""
        z = X[:, self.n_obj - 1 :] - 0.5
        return (1 + z**2 - np.cos(20 * np.pi * z)).sum(axis=1)

    def shape(self, positions: Floats) -> Floats:
        """The objectives at g = 0."""
        raise NotImplementedError

    def convergence_constraints(self, F: Floats) -> Floats:
        """Positive inside the infeasible ellipses or spheres."""
        raise NotImplementedError

    def diversity_constraints(self, positions: Floats) -> Floats:
        """Positive in the gaps that cut the front into pieces."""
        angles = 20 * np.pi * positions
        waves = np.hstack([np.sin(angles[:, :1]), np.cos(angles[:, 1:])])
        return 2 * self.difficulty[0] - 1 - waves

    def values_at(self, positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
        F, (low, high) = self.shape(positions) + distance[:, None], self._feasible_distances()
        if self.difficulty[1] == 1:
            feasibility = np.abs(distance - 0.5) - 1e-4
        else:
            feasibility = (distance - low) * (distance - high)
        G = [self.diversity_constraints(positions), feasibility, self.convergence_constraints(F)]
        return F, np.column_stack(G)

    def distance_range(self) -> tuple[float, float]:
        low, high = self._feasible_distances()
        return low, min(high, _LARGEST_SEARCHED_DISTANCE)

    def why_no_platemo_front(self) -> str | None:
        usual = type(self).model_fields["difficulty"].default
        if self.difficulty == usual:
            return None
        return f"PlatEMO has this problem only with the difficulty {list(usual)}."

    def caveats(self) -> list[str]:
        if self.difficulty[0] != 0.5:
            return super().caveats()
        return [
            *super().caveats(),
            "As in PlatEMO, the reference front includes x1 = 1. That value is feasible in exact "
            "arithmetic only, so no run reaches it.",
        ]

    def _feasible_distances(self) -> tuple[float, float]:
        feasibility = self.difficulty[1]
        if feasibility == 0:
            return 0.0, 1e30
        if feasibility == 1:
            return 0.5 - 1e-4, 0.5 + 1e-4
        return 0.5, 0.5 - float(np.log(feasibility))


class TwoObjectiveDASCMOP(DASCMOP):
    """Base class of DAS-CMOP1 to DAS-CMOP6, with nine infeasible ellipses in objective space."""

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    constraints: ClassVar[tuple[str, ...]] = numbered_names("g", 11)
    curve: ClassVar[Literal["concave", "convex", "jagged"]]

    def shape(self, positions: Floats) -> Floats:
        t = positions[:, 0]
        height = 1 - t**2 if self.curve == "concave" else 1 - np.sqrt(t)
        if self.curve == "jagged":
            height += 0.5 * np.abs(np.sin(5 * np.pi * t))
        return np.column_stack([t, height])

    def convergence_constraints(self, F: Floats) -> Floats:
        u, v = F[:, :1] - _ELLIPSE_CENTRES[0], F[:, 1:] - _ELLIPSE_CENTRES[1]
        return self.difficulty[2] / 2 - (u + v) ** 2 / 0.6 - (u - v) ** 2 / 2.4

    def isolated_positions(self) -> list[float]:
        # The ends of the intervals that the diversity constraint allows.
        angle = np.arcsin(2 * self.difficulty[0] - 1) / np.pi
        ends = np.add.outer([angle, 1 - angle], np.arange(0, 21, 2)).ravel() / 20
        return [*ends[(ends >= 0) & (ends <= 1)], *np.linspace(0, 1, 6)]

    def why_no_platemo_front(self) -> str | None:
        return super().why_no_platemo_front() or (LISTED_POINTS if self.curve == "jagged" else None)

    def platemo_front(self) -> Floats | None:
        if self.why_no_platemo_front():
            return None
        F, G = self.platemo_start(0.5)
        if self.curve == "concave":
            # PlatEMO recovers x1 and g from the objectives. Rounding then drops a tenth of them.
            t = (np.sqrt(1 - 4 * (F[:, 1] - F[:, 0] - 1)) - 1) / 2
            G = self.values_at(t[:, None], F[:, 0] - t)[1]
            return np.vstack([F[(G <= 0).all(axis=1)], [1.5, 0.5]])
        return pushed(F[meets_constraints(G[:, :1])], self.convergence_constraints, origin=0.5)

    def platemo_maximum(self) -> Floats | None:
        return None if super().why_no_platemo_front() else np.array([1.5, 1.5])


class LinkedDASCMOP(TwoObjectiveDASCMOP):
    """Problems 1 to 3, in which the best value of each variable depends on x1."""

    forms_differ = True

    def distance(self, X: Floats) -> Floats:
        summed = X if self.form == "platemo" else X[:, 1:]
        return ((summed - np.sin(np.pi * X[:, :1] / 2)) ** 2).sum(axis=1)

    def values_at(self, positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
        # PlatEMO's sum includes x1, so that its g cannot fall below the first term.
        return super().values_at(positions, np.maximum(distance, self.distance(positions)))


class DASCMOP1(LinkedDASCMOP):
    """A concave front, with linked variables.

    Source: DAS-CMOP1 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: Whose definition to use: "pymoo" or "platemo".

    Examples:
        >>> DASCMOP1(difficulty=8).difficulty
        (0.5, 0.5, 0.5)
    """

    curve = "concave"

    difficulty: Triplet = Field((0.0, 0.5, 0.5), description=_DIFFICULTY)


class DASCMOP2(LinkedDASCMOP):
    """A convex front, with linked variables.

    Source: DAS-CMOP2 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    curve = "convex"

    difficulty: Triplet = Field((0.0, 0.5, 0.5), description=_DIFFICULTY)


class DASCMOP3(LinkedDASCMOP):
    """A jagged front in short pieces, with linked variables.

    Source: DAS-CMOP3 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    curve = "jagged"
    has_isolated_points = True


class DASCMOP4(TwoObjectiveDASCMOP):
    """A concave front behind many local fronts.

    Source: DAS-CMOP4 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    curve = "concave"


class DASCMOP5(TwoObjectiveDASCMOP):
    """A convex front behind many local fronts.

    Source: DAS-CMOP5 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    curve = "convex"


class DASCMOP6(TwoObjectiveDASCMOP):
    """A jagged front in short pieces, behind many local fronts.

    Source: DAS-CMOP6 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    curve = "jagged"
    has_isolated_points = True


class ThreeObjectiveDASCMOP(DASCMOP):
    """Base class of DAS-CMOP7 to DAS-CMOP9, with four infeasible spheres in objective space."""

    objectives: ClassVar[tuple[str, ...]] = numbered_names("f", 3)
    constraints: ClassVar[tuple[str, ...]] = numbered_names("g", 7)

    def positions_towards(self, directions: Floats) -> Floats:
        """The positions at which the shape lies in these directions from the origin."""
        raise NotImplementedError

    def convergence_constraints(self, F: Floats) -> Floats:
        return (self.difficulty[2] / 2) ** 2 - ((F[:, None] - _SPHERE_CENTRES) ** 2).sum(axis=2)

    def reference_front(self, n_points: int | None = None) -> Floats:
        def feasible_points(n: int) -> Floats:
            positions = self.positions_towards(front_sampling.simplex(3, n))
            allowed = meets_constraints(self.diversity_constraints(positions))
            F = self.rays().first_feasible(positions[allowed])
            return F[on_front(F)]

        return thinned_to(n_points or SURFACE_POINTS, feasible_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return self.shape(self.positions_towards(front_sampling.simplex(3, n_points)))

    def platemo_front(self) -> Floats | None:
        if self.why_no_platemo_front():
            return None
        positions = self.positions_towards(platemo_directions(3))
        allowed = (self.diversity_constraints(positions) <= 0.01).all(axis=1)
        return self.shape(positions[allowed]) + 0.5


class DASCMOP7(ThreeObjectiveDASCMOP):
    """Patches of a plane, behind many local fronts.

    Source: DAS-CMOP7 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    def shape(self, positions: Floats) -> Floats:
        x1, x2 = positions.T
        return np.column_stack([x1 * x2, (1 - x1) * x2, 1 - x2])

    def positions_towards(self, directions: Floats) -> Floats:
        x2 = directions[:, 0] + directions[:, 1]
        return np.column_stack([directions[:, 0] / np.where(x2 > 0, x2, 1), x2])


class DASCMOP8(ThreeObjectiveDASCMOP):
    """Patches of a sphere, behind many local fronts.

    Source: DAS-CMOP8 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    def shape(self, positions: Floats) -> Floats:
        alpha, beta = positions.T * np.pi / 2
        unit = [np.cos(alpha) * np.cos(beta), np.cos(alpha) * np.sin(beta), np.sin(alpha)]
        return np.column_stack(unit)

    def positions_towards(self, directions: Floats) -> Floats:
        f1, f2, f3 = directions.T
        return np.column_stack([np.arctan2(f3, np.hypot(f1, f2)), np.arctan2(f2, f1)]) * 2 / np.pi


class DASCMOP9(DASCMOP8):
    """Patches of a sphere, with linked variables.

    Source: DAS-CMOP9 of Fan et al. (2020).

    Attributes:
        n_var: The number of variables.
        difficulty: [diversity, feasibility, convergence], each from 0 to 1, or a number from 1 to
            16 in the paper's list.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    forms_differ = True

    def distance(self, X: Floats) -> Floats:
        j = np.arange(3, self.n_var + 1) if self.form == "pymoo" else self.n_var - 2
        targets = np.cos(np.pi * j * (X[:, :1] + X[:, 1:2]) / (4 * self.n_var))
        return ((X[:, 2:] - targets) ** 2).sum(axis=1)
