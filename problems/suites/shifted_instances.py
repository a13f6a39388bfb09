"""Instances: a textbook problem with the optimum of each distance variable moved."""

from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import Problem
from moarray.base.array_types import Floats
from moarray.base.shifted_optimum import fold_at_optimum, optimum_fractions, shift_optimum

OPTIMUM_CAVEATS = {
    "bound": "The optimum lies on a bound, which favours optimizers that clip to the bounds.",
    "centre": "The optimum lies at the centre of the box, which favours optimizers drawn to it.",
}


class ShiftableProblem(Problem):
    """Base class of problems whose optimum can be moved by the parameter `instance`.

    The first n_obj − 1 variables are position variables: they choose the point on the front. The
    others are distance variables: they set the distance from the front.
    """

    textbook_optimum: ClassVar[Literal["bound", "centre"]] = "bound"

    instance: int = Field(
        0, ge=0, description="0 is the textbook problem; any other moves the optimum"
    )

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        advice = 'Set `instance` to move it, as in instance = "per-run".'
        return [] if self.instance else [f"{OPTIMUM_CAVEATS[self.textbook_optimum]} {advice}"]

    @cached_property
    def optimum(self) -> Floats:
        """The best value of each distance variable."""
        lower, upper = self.xl[self.n_obj - 1 :], self.xu[self.n_obj - 1 :]
        if self.instance:
            return lower + optimum_fractions(self.instance, len(lower)) * (upper - lower)
        return lower if self.textbook_optimum == "bound" else (lower + upper) / 2

    def as_textbook(self, X: Floats) -> Floats:
        """Transform designs of this instance to the equivalent designs of instance 0."""
        if not self.instance:
            return X
        if self.textbook_optimum == "bound":
            return fold_at_optimum(X, self.optimum)
        return shift_optimum(X, self.optimum, (self.xl[-1] + self.xu[-1]) / 2)

    def optimal_at(self, positions: Floats) -> Floats:
        """The optimal designs that have these position variables."""
        return np.column_stack([positions, np.tile(self.optimum, (len(positions), 1))])
