"""Instances: a textbook problem with the optimum of each distance variable moved."""

import hashlib
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import Problem
from moarray.base.arrays import Floats
from moarray.base.compiled import kernel

OPTIMUM_CAVEATS = {
    "bound": "The optimum lies on a bound, which favours optimizers that clip to the bounds.",
    "centre": "The optimum lies at the centre of the box, which favours optimizers drawn to it.",
}


def optimum_shares(instance: int, n: int) -> Floats:
    """Places in [0.15, 0.35] or its mirror. They come from a hash, which no release can change."""
    digest = hashlib.shake_256(f"moarray instance {instance}".encode()).digest(4 * n)
    uniform = np.frombuffer(digest, ">u4") / 2**32
    return 0.15 + 0.4 * uniform + np.where(uniform < 0.5, 0.0, 0.3)


class Movable(Problem):
    """Its first n_obj − 1 variables choose the place on the front, and the rest the distance."""

    textbook_optimum: ClassVar[Literal["bound", "centre"]] = "bound"

    instance: int = Field(
        0, ge=0, description="0 is the textbook problem; any other moves the optimum"
    )

    def caveats(self) -> list[str]:
        mend = 'Set `instance` to move it, as in instance = "per-run".'
        return [] if self.instance else [f"{OPTIMUM_CAVEATS[self.textbook_optimum]} {mend}"]

    @cached_property
    def optimum(self) -> Floats:
        """The best value of each distance variable."""
        lower, upper = self.xl[self.n_obj - 1 :], self.xu[self.n_obj - 1 :]
        if self.instance:
            return lower + optimum_shares(self.instance, len(lower)) * (upper - lower)
        return lower if self.textbook_optimum == "bound" else (lower + upper) / 2

    def as_textbook(self, X: Floats) -> Floats:
        """The designs that the textbook's formula sees."""
        if not self.instance:
            return X
        if self.textbook_optimum == "bound":
            return _folded(X, self.optimum)
        return _shifted(X, self.optimum, (self.xl[-1] + self.xu[-1]) / 2)

    def optimal_at(self, positions: Floats) -> Floats:
        """The optimal designs that have these position variables."""
        return np.column_stack([positions, np.tile(self.optimum, (len(positions), 1))])


@kernel
def _folded(X: Floats, optimum: Floats) -> Floats:
    """Both sides stretch to [0, 1], so that uniform samples stay uniform."""
    Y, first = X.copy(), X.shape[1] - len(optimum)
    for i in range(len(X)):
        for j, o in enumerate(optimum):
            x = X[i, first + j]
            Y[i, first + j] = (o - x) / o if x < o else (x - o) / (1 - o)
    return Y


@kernel
def _shifted(X: Floats, optimum: Floats, centre: float) -> Floats:
    Y, first = X.copy(), X.shape[1] - len(optimum)
    for i in range(len(X)):
        for j, o in enumerate(optimum):
            Y[i, first + j] = X[i, first + j] - o + centre
    return Y
