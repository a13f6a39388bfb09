"""The LIR-CMOP problems (Fan et al. 2019), which have large infeasible regions."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.function_problem import numbered_names

from ..suites import front_sampling
from ..suites.platemo_sets import platemo_directions
from ..suites.shifted_instances import OPTIMUM_CAVEATS
from .constrained_problem import ConstrainedProblem, form_field
from .platemo_push import LISTED_POINTS, pushed

Pair = tuple[Floats, Floats]
Ellipse = tuple[float, float, float, float]  # the centre (p, q) and the axes a and b
_OFFSET = 0.7057
_SCALE = 1.7057


class LIRCMOP(ConstrainedProblem):
    """A problem of the LIR-CMOP suite. All variables lie between 0 and 1."""

    bibtex: ClassVar[str] = (
        "@article{fan2019lircmop, author = {Fan, Zhun and Li, Wenji and Cai, Xinye and Huang, Han "
        "and Fang, Yi and You, Yugen and Mo, Jiajie and Wei, Caimin and Goodman, Erik}, title = "
        "{An Improved Epsilon Constraint-Handling Method in {MOEA/D} for {CMOPs} with Large "
        "Infeasible Regions}, journal = {Soft Computing}, year = {2019}}"
    )
    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    constraints: ClassVar[tuple[str, ...]] = numbered_names("g", 2)

    # With fewer than five variables, no design is far enough from the targets to be feasible.
    n_var: int = Field(30, ge=5, le=size_limits.VARIABLES, description="number of variables")
    form: Literal["platemo", "sine"] = form_field("platemo")

    def bounds(self) -> Pair:
        return np.zeros(self.n_var), np.ones(self.n_var)


class TwoObjectiveLIRCMOP(LIRCMOP):
    """Base class of problems 1 to 12. Odd variables add a distance A to f1, and even B to f2."""

    convex: ClassVar[bool]

    def compute(self, X: Floats) -> Pair:
        t = X[:, 0]
        odd_targets, even_targets = self.targets(X[:, :1])
        A = ((X[:, 2::2] - odd_targets) ** 2).sum(axis=1)
        B = ((X[:, 1::2] - even_targets) ** 2).sum(axis=1)
        return self.values(t, A, B)

    def targets(self, t: Floats) -> Pair:
        """The values of x3, x5, ... and of x2, x4, ... at which A and B are 0."""
        angles = t * np.arange(1, self.n_var + 1) * np.pi / (2 * self.n_var)
        return np.sin(angles[:, 2::2]), np.cos(angles[:, 1::2])

    def values(self, t: Floats, A: Floats, B: Floats) -> Pair:
        """F and G."""
        raise NotImplementedError

    def height(self, t: Floats) -> Floats:
        """The shape of the unconstrained front."""
        return 1 - np.sqrt(t) if self.convex else 1 - t**2

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 6.0


class LIRCMOP1(TwoObjectiveLIRCMOP):
    """A concave front in a very thin feasible band.

    Source: LIR-CMOP1 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = False
    least_distance = 0.0
    in_pieces: ClassVar[bool] = False

    def targets(self, t: Floats) -> Pair:
        if self.forms_differ and self.form == "platemo":
            return t, t
        return np.sin(np.pi * t / 2), np.cos(np.pi * t / 2)

    def values(self, t: Floats, A: Floats, B: Floats) -> Pair:
        G = [(A - 0.5) * (A - 0.51), (B - 0.5) * (B - 0.51)]
        if self.in_pieces:
            G.append(0.5 - np.sin(20 * np.pi * t))
        return np.column_stack([t + A, self.height(t) + B]), np.column_stack(G)

    def values_at(self, positions: Floats, distance: Floats) -> Pair:
        return self.values(positions[:, 0], distance, distance)

    def distance_range(self) -> tuple[float, float]:
        return 0.5, 0.51

    def platemo_front(self) -> Floats:
        F, G = self.platemo_start(0.5)
        return F[(G <= 0).all(axis=1)]


class LIRCMOP2(LIRCMOP1):
    """A convex front in a very thin feasible band.

    Source: LIR-CMOP2 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "platemo" or "sine" (jMetal's).
    """

    convex = True
    forms_differ = True


class LIRCMOP3(LIRCMOP1):
    """A concave front in ten pieces, in a very thin feasible band.

    Source: LIR-CMOP3 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "platemo" or "sine" (jMetal's).
    """

    constraints = numbered_names("g", 3)
    forms_differ = True
    in_pieces = True


class LIRCMOP4(LIRCMOP3):
    """A convex front in ten pieces, in a very thin feasible band.

    Source: LIR-CMOP4 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "platemo" or "sine" (jMetal's).
    """

    convex = True


class LIRCMOP5(TwoObjectiveLIRCMOP):
    """A convex front behind two infeasible ellipses.

    Source: LIR-CMOP5 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = True
    ellipses: ClassVar[tuple[Ellipse, ...]] = ((1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8))

    def values(self, t: Floats, A: Floats, B: Floats) -> Pair:
        F = np.column_stack([t + 10 * A, self.height(t) + 10 * B]) + _OFFSET
        return F, self._constraint_values(F)

    def values_at(self, positions: Floats, distance: Floats) -> Pair:
        t, excess = positions[:, 0], (distance - 1) / 10
        return self.values(t, excess * t, excess * self.height(t))

    def platemo_front(self) -> Floats:
        return pushed(self.platemo_start(1.0)[0], self._constraint_values, origin=_OFFSET)

    def _constraint_values(self, F: Floats) -> Floats:
        return np.column_stack([_inside_ellipse(F, *ellipse) for ellipse in self.ellipses])


class LIRCMOP6(LIRCMOP5):
    """A concave front behind two infeasible ellipses.

    Source: LIR-CMOP6 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = False
    ellipses = ((1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8))


class LIRCMOP7(LIRCMOP5):
    """A front on the boundary of an ellipse that covers the convex unconstrained front.

    Source: LIR-CMOP7 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    constraints = numbered_names("g", 3)
    ellipses = ((1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12), (3.5, 3.5, 2.5, 10))


class LIRCMOP8(LIRCMOP7):
    """A front on the boundary of an ellipse that covers the concave unconstrained front.

    Source: LIR-CMOP8 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = False

    def platemo_front(self) -> Floats:
        return LIRCMOP7().platemo_front()


class LIRCMOP9(TwoObjectiveLIRCMOP):
    """A concave front that a wave cuts into pieces, behind an infeasible ellipse.

    Source: LIR-CMOP9 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = False
    ellipse: ClassVar[Ellipse] = (1.4, 1.4, 1.5, 6)
    wave_level: ClassVar[float] = 2.0
    # The points that PlatEMO's reference set has on the axes.
    platemo_ends: ClassVar[tuple[tuple[float, float], ...]] = ((0, 2.182), (1.856, 0))

    def values(self, t: Floats, A: Floats, B: Floats) -> Pair:
        f1, f2 = _SCALE * t * (1 + 10 * A), _SCALE * self.height(t) * (1 + 10 * B)
        F = np.column_stack([f1, f2])
        wave = self.wave_level - (f1 + f2) / np.sqrt(2) + np.sin(2 * np.sqrt(2) * np.pi * (f1 - f2))
        return F, np.column_stack([_inside_ellipse(F, *self.ellipse), wave])

    def values_at(self, positions: Floats, distance: Floats) -> Pair:
        excess = (distance - 1) / 10
        return self.values(positions[:, 0], excess, excess)

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 4.0

    def platemo_front(self) -> Floats | None:
        if self.why_no_platemo_front():
            return None
        F, G = self.platemo_start(1.0)
        return np.vstack([F[(G <= 0).all(axis=1)], self.platemo_ends])


class LIRCMOP10(LIRCMOP9):
    """A convex front that a wave cuts into pieces, behind an infeasible ellipse.

    Source: LIR-CMOP10 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = True
    ellipse = (1.1, 1.2, 2, 4)
    wave_level = 1.0
    platemo_ends = ((1.747, 0),)


class LIRCMOP11(LIRCMOP9):
    """Five short arcs and two points, on the boundaries of a wave and an ellipse.

    Source: LIR-CMOP11 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = True
    has_isolated_points = True
    ellipse = (1.2, 1.2, 1.5, 5)
    wave_level = 2.1
    platemo_ends = ((0, 2.191), (1.873, 0))

    def why_no_platemo_front(self) -> str:
        return LISTED_POINTS

    def platemo_maximum(self) -> Floats:
        return np.max(self.platemo_ends, axis=0)


class LIRCMOP12(LIRCMOP11):
    """Six short arcs and two points, on the boundaries of a wave and an ellipse.

    Source: LIR-CMOP12 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    convex = False
    ellipse = (1.6, 1.6, 1.5, 6)
    wave_level = 2.5
    platemo_ends = ((0, 2.258), (2.569, 0))


class LIRCMOP13(LIRCMOP):
    """A part of a sphere behind two infeasible shells.

    Source: LIR-CMOP13 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    objectives = numbered_names("f", 3)
    shells: ClassVar[tuple[tuple[float, float], ...]] = ((4, 9), (3.24, 3.61))  # squared radii
    front_radius: ClassVar[float] = _SCALE

    def compute(self, X: Floats) -> Pair:
        return self.values_at(X[:, :2], _SCALE + 10 * ((X[:, 2:] - 0.5) ** 2).sum(axis=1))

    def values_at(self, positions: Floats, distance: Floats) -> Pair:
        alpha, beta = positions.T * np.pi / 2
        unit = [np.cos(alpha) * np.cos(beta), np.cos(alpha) * np.sin(beta), np.sin(alpha)]
        G = [(distance**2 - inner) * (outer - distance**2) for inner, outer in self.shells]
        return distance[:, None] * np.column_stack(unit), np.column_stack(G)

    def reference_front(self, n_points: int | None = None) -> Floats:
        return self.front_radius * front_sampling.sphere(3, n_points)

    def unconstrained_front(self, n_points: int | None = None) -> Floats:
        return _SCALE * front_sampling.sphere(3, n_points)

    def platemo_front(self) -> Floats:
        return self.front_radius * front_sampling.unit_length(platemo_directions(3))

    def caveats(self) -> list[str]:
        return [*super().caveats(), OPTIMUM_CAVEATS["centre"]]


class LIRCMOP14(LIRCMOP13):
    """A part of a sphere, on the outside of the innermost of three infeasible shells.

    Source: LIR-CMOP14 of Fan et al. (2019).

    Attributes:
        n_var: The number of variables.
        form: "platemo" or "sine", which are the same for this problem.
    """

    constraints = numbered_names("g", 3)
    shells = (*LIRCMOP13.shells, (2.56, 3.0625))
    front_radius = 1.75


def _inside_ellipse(F: Floats, p: float, q: float, a: float, b: float) -> Floats:
    """Positive inside an ellipse whose axes are turned by 45°."""
    u, v = F[:, 0] - p, F[:, 1] - q
    return 0.1 - (u + v) ** 2 / (2 * a**2) - (u - v) ** 2 / (2 * b**2)
