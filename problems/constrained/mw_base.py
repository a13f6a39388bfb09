"""What the MW problems share: their parameters and their three distance functions."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray.base import size_limits
from moarray.base.array_types import Floats

from .constrained_problem import ConstrainedProblem, form_field


class MW(ConstrainedProblem):
    """A problem of Ma and Wang (2019). Its distance g is 1 on the unconstrained front."""

    bibtex: ClassVar[str] = (
        "@article{ma2019mw, author = {Ma, Zhongwei and Wang, Yong}, title = {Evolutionary "
        "Constrained Multiobjective Optimization: Test Suite Construction and Performance "
        "Comparisons}, journal = {IEEE Transactions on Evolutionary Computation}, year = {2019}}"
    )
    distance_kind: ClassVar[Literal["biased", "multimodal", "linked"]]
    # The paper's upper bound of all variables.
    upper: ClassVar[float] = 1.0
    # PlatEMO's variables end at 1, and it multiplies the positions by this.
    platemo_stretch: ClassVar[float] = 1.0

    n_var: int = Field(15, ge=3, le=size_limits.VARIABLES, description="number of variables")
    form: Literal["pymoo", "platemo"] = form_field("pymoo")

    def bounds(self) -> tuple[Floats, Floats]:
        upper = self.upper if self.form == "pymoo" else 1.0
        return np.zeros(self.n_var), np.full(self.n_var, upper)

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        return self.values_at(self.positions(X), self.distance(X))

    def positions(self, X: Floats) -> Floats:
        """The values that choose the place on the front."""
        return X[:, : self.n_obj - 1] * (1.0 if self.form == "pymoo" else self.platemo_stretch)

    def distance(self, X: Floats) -> Floats:
        """The paper's g1 (biased), g2 (multimodal) or g3 (linked)."""
        n, first = self.n_var, self.n_obj - 1
        rest, index = X[:, first:], np.arange(first, n)
        if self.distance_kind == "biased":
            terms = 1 - np.exp(-10 * (rest ** (n - self.n_obj) - 0.5 - index / (2 * n)) ** 2)
        elif self.distance_kind == "multimodal":
            z = 1 - np.exp(-10 * (rest - index / n) ** 2)
            terms = 0.1 / n * z**2 + 1.5 - 1.5 * np.cos(2 * np.pi * z)
        else:
            terms = 2 * (rest + (X[:, first - 1 : -1] - 0.5) ** 2 - 1) ** 2
        return 1 + terms.sum(axis=1)

    def values_at(self, positions: Floats, distance: Floats) -> tuple[Floats, Floats]:
        F = self.objective_values(positions, distance)
        return F, self.constraint_values(F)

    def objective_values(self, positions: Floats, g: Floats) -> Floats:
        """F for a row of positions and a distance for each point."""
        raise NotImplementedError

    def constraint_values(self, F: Floats) -> Floats:
        """G, which in this suite depends on the objectives alone."""
        raise NotImplementedError

    def feasible_rows(self, F: Floats) -> Floats:
        """The rows of F that meet the constraints exactly, as PlatEMO tests them."""
        return F[(self.constraint_values(F) <= 0).all(axis=1)]

    def distance_range(self) -> tuple[float, float]:
        return 1.0, 2.5

    def position_limit(self) -> float:
        return self.upper if self.form == "pymoo" else self.platemo_stretch
