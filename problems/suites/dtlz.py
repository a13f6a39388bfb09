"""The DTLZ problems (Deb, Thiele, Laumanns and Zitzler 2005), for any number of objectives."""

from math import ceil
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from moarray import PlatemoReference
from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.base.jit import kernel
from moarray.base.simplex_lattice import layered_weights, usual_divisions
from moarray.function_problem import numbered_names

from . import front_sampling
from .front_sampling import MAX_OBJECTIVES, OPTIMAL_DESIGNS, PARTIAL_FRONT, UNIT_INTERVAL, Pieces
from .platemo_sets import PLATEMO_POINTS, platemo_directions
from .shifted_instances import ShiftableProblem

_MOST_GRID_POINTS = 100_000
_PLATEMO_DTLZ7_PIECES = ((0.0, 0.251412), (0.631627, 0.859401))


class DTLZ(ShiftableProblem, PlatemoReference):
    """Base class of the DTLZ problems."""

    reference_kind = "proven"
    bibtex: ClassVar[str] = (
        "@incollection{deb2005dtlz, author = {Deb, Kalyanmoy and Thiele, Lothar and Laumanns,"
        " Marco and Zitzler, Eckart}, title = {Scalable Test Problems for Evolutionary "
        "Multiobjective Optimization}, booktitle = {Evolutionary Multiobjective "
        "Optimization}, publisher = {Springer}, year = {2005}}"
    )
    textbook_optimum: ClassVar[Literal["bound", "centre"]] = "centre"
    usual_distance_variables: ClassVar[int] = 10
    pieces: ClassVar[Pieces] = UNIT_INTERVAL  # of each position variable, on the front

    n_obj: int = Field(3, ge=2, le=MAX_OBJECTIVES, description="number of objectives")
    n_var: int = Field(12, le=size_limits.VARIABLES, description="n_obj + 9 if not given")

    @model_validator(mode="after")
    def _set_size(self) -> Self:
        if "n_var" not in self.model_fields_set:
            self.__dict__["n_var"] = self.n_obj - 1 + self.usual_distance_variables
        if self.n_var < self.n_obj:
            raise ValueError(
                f"n_var = {self.n_var} is too few for {self.n_obj} objectives. The nearest that "
                f"works is {self.n_obj}; leave it out for the usual size"
            )
        return self

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives."""
        return numbered_names("f", self.n_obj)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(self.n_var), np.ones(self.n_var)

    def best_known(self) -> Floats:
        """Optimal designs, one in each row."""
        axes = [self.pieces] * (self.n_obj - 1)
        return self.optimal_at(front_sampling.halton(OPTIMAL_DESIGNS, axes))

    def _front_at(self, positions: Floats) -> Floats:
        return self.evaluate(self.optimal_at(positions)).F


class RegularDTLZ(DTLZ):
    """Base class of DTLZ1 to DTLZ4, whose front meets every positive ray from the origin."""

    front: Literal["dense", "directions"] = Field(
        "dense", description="directions: one target for each of the usual reference directions"
    )

    @property
    def continuous_front(self) -> bool:
        """Whether indicators may interpolate between the points of the reference front."""
        return self.front == "dense"

    def _directions(self) -> Floats:
        return layered_weights(self.n_obj, *usual_divisions(self.n_obj))


class DTLZ1(RegularDTLZ):
    """A linear front, with many local fronts.

    Source: DTLZ1 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 4.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
    """

    usual_distance_variables = 5

    n_var: int = Field(7, le=size_limits.VARIABLES, description="n_obj + 4 if not given")

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return _dtlz1(self.as_textbook(X), self.n_obj)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        if self.front == "directions":
            return self._directions() / 2
        return front_sampling.simplex(self.n_obj, n_points) / 2

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        return platemo_directions(self.n_obj) / 2


class DTLZ2(RegularDTLZ):
    """A front on the unit sphere.

    Source: DTLZ2 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.

    Examples:
        >>> DTLZ2(n_obj=5).n_var
        14
    """

    rugged: ClassVar[bool] = False
    bias: ClassVar[float] = 1.0

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return _dtlz2_to_4(self.as_textbook(X), self.n_obj, self.rugged, self.bias)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        if self.front == "directions":
            return front_sampling.unit_length(self._directions())
        return front_sampling.sphere(self.n_obj, n_points)

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        return front_sampling.unit_length(platemo_directions(self.n_obj))

    def optimal_at(self, positions: Floats) -> Floats:
        """The optimal designs that have these position variables."""
        return super().optimal_at(positions ** (1 / self.bias))


class DTLZ3(DTLZ2):
    """DTLZ2's front, with many local fronts.

    Source: DTLZ3 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
    """

    rugged = True


class DTLZ4(DTLZ2):
    """DTLZ2's front, with most designs mapped near its edges.

    Source: DTLZ4 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
        front: The reference front: "dense", or "directions" for one point on each of the usual
            reference directions.
    """

    bias = 100.0


class DTLZ5(DTLZ):
    """A degenerate front: a curve on the unit sphere.

    Source: DTLZ5 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return _dtlz5_and_6(self.as_textbook(X), self.n_obj, self.textbook_optimum == "bound")

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        # At g = 0 only the first position variable counts, and it is the angle along the curve.
        first = np.linspace(0, 1, n_points or front_sampling.FRONT_POINTS)
        return self._front_at(np.tile(first[:, None], self.n_obj - 1))

    def platemo_front(self) -> Floats:
        """The reference set against which PlatEMO measures IGD."""
        fraction = np.linspace(0, 1, PLATEMO_POINTS)
        first = np.arctan2(1 - fraction, fraction) * 2 / np.pi
        return self._front_at(np.tile(first[:, None], self.n_obj - 1))

    def ideal_and_nadir(self) -> tuple[Floats, Floats] | None:
        """The ranges of DTLZ2, if the curve is only a part of the front.

        The ranges of the curve are too narrow for normalizing: with 10 objectives, the first is
        0.06.
        """
        return (np.zeros(self.n_obj), np.ones(self.n_obj)) if self.n_obj > 3 else None

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        return super().caveats() + [PARTIAL_FRONT] * (self.n_obj > 3)


class DTLZ6(DTLZ5):
    """DTLZ5's front, with a harder distance function.

    Source: DTLZ6 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 9.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    textbook_optimum = "bound"


class DTLZ7(DTLZ):
    """A front in 2^(n_obj − 1) disconnected pieces.

    Source: DTLZ7 of Deb, Thiele, Laumanns and Zitzler (2005).

    Attributes:
        n_obj: The number of objectives.
        n_var: The number of variables. The default is n_obj + 19.
        instance: 0 is the published problem. Any other number moves the optimum of the distance
            variables away from the bounds or the centre, without changing the front.
    """

    textbook_optimum = "bound"
    usual_distance_variables = 20
    pieces = ((0.0, 0.251411), (0.631627, 0.8594))

    n_var: int = Field(22, le=size_limits.VARIABLES, description="n_obj + 19 if not given")

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return _dtlz7(self.as_textbook(X), self.n_obj)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""
        n = self.n_obj - 1
        corners = np.vstack([np.zeros(n), np.ones(n), np.eye(n)]) * self.pieces[-1][1]
        return front_sampling.sample_surface(self._front_at, [self.pieces] * n, corners, n_points)

    def platemo_front(self) -> Floats | None:
        """PlatEMO's reference set: an even grid on the pieces, or None if that is too large."""
        if self.why_no_platemo_front():
            return None
        (_, end), (start, last) = _PLATEMO_DTLZ7_PIECES
        along = np.linspace(0, end + last - start, self._platemo_steps)
        axis = np.where(along <= end, along, along - end + start)
        grid = np.meshgrid(*[axis] * (self.n_obj - 1))
        return self._front_at(np.column_stack([positions.ravel() for positions in grid]))

    def why_no_platemo_front(self) -> str | None:
        """A sentence that says why `platemo_front` returns None, or None if it does not."""
        if self._platemo_steps ** (self.n_obj - 1) <= _MOST_GRID_POINTS:
            return None
        return f"PlatEMO's grid has more than {_MOST_GRID_POINTS:,} points at this size."

    def platemo_maximum(self) -> Floats:
        """The largest value of each objective in PlatEMO's reference set."""
        return np.append(np.full(self.n_obj - 1, _PLATEMO_DTLZ7_PIECES[1][1]), 2 * self.n_obj)

    @property
    def _platemo_steps(self) -> int:
        return ceil(float(PLATEMO_POINTS ** (1 / (self.n_obj - 1))))


@kernel
def _rastrigin(distances: Floats) -> float:
    total = 0.0
    for x in distances:
        total += 1 + (x - 0.5) ** 2 - np.cos(20 * np.pi * (x - 0.5))
    return 100 * total


@kernel
def _sum_of_squares(distances: Floats) -> float:
    total = 0.0
    for x in distances:
        total += (x - 0.5) ** 2
    return total


@kernel
def _apply_angle(f: Floats, j: int, fraction: float) -> None:
    """Split the remaining radius, kept in f[0], at the angle `fraction` × 90°.

    The sine part becomes objective M − j, and the cosine part stays in f[0].
    """
    f[len(f) - 1 - j] = f[0] * np.sin(fraction * np.pi / 2)
    f[0] *= np.cos(fraction * np.pi / 2)


@kernel
def _dtlz1(X: Floats, n_obj: int) -> Floats:
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        F[i, 0] = 0.5 * (1 + _rastrigin(X[i, n_obj - 1 :]))
        for j in range(n_obj - 1):
            F[i, n_obj - 1 - j] = F[i, 0] * (1 - X[i, j])
            F[i, 0] *= X[i, j]
    return F


@kernel
def _dtlz2_to_4(X: Floats, n_obj: int, rugged: bool, bias: float) -> Floats:
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        distances = X[i, n_obj - 1 :]
        F[i, 0] = 1 + (_rastrigin(distances) if rugged else _sum_of_squares(distances))
        for j in range(n_obj - 1):
            _apply_angle(F[i], j, X[i, j] ** bias)
    return F


@kernel
def _dtlz5_and_6(X: Floats, n_obj: int, tenth_roots: bool) -> Floats:
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        distances = X[i, n_obj - 1 :]
        g = (distances**0.1).sum() if tenth_roots else _sum_of_squares(distances)
        F[i, 0] = 1 + g
        for j in range(n_obj - 1):
            _apply_angle(F[i], j, X[i, 0] if j == 0 else (1 + 2 * g * X[i, j]) / (2 + 2 * g))
    return F


@kernel
def _dtlz7(X: Floats, n_obj: int) -> Floats:
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        F[i, -1] = n_obj * (2 + 9 * X[i, n_obj - 1 :].mean())
        for j in range(n_obj - 1):
            F[i, j] = X[i, j]
            F[i, -1] -= X[i, j] * (1 + np.sin(3 * np.pi * X[i, j]))
    return F
