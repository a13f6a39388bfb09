"""The audit's neutral problem, and its twins: all equally hard for blind sampling."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from ..base.array_types import Floats
from ..base.shifted_optimum import optimum_fractions
from ..function_problem import numbered
from ..problem import Problem

NEUTRAL = "neutral"
DISTANCE_VARIABLES = 9
OBJECTIVE_FACTOR = 1000.0


class AuditProblem(Problem):
    """ZDT1 with a moved optimum. With one objective, only its g remains."""

    probe: Literal["neutral", "bounds", "centre", "diagonal", "objective-scale", "variable-scale"]
    n_obj: int = Field(2, ge=1)
    instance: int = Field(1, ge=0)

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered("f", self.n_obj)

    def bounds(self) -> tuple[Floats, Floats]:
        n = self.n_obj - 1 + DISTANCE_VARIABLES
        if self.probe != "variable-scale":
            return np.zeros(n), np.ones(n)
        # About 0.001 to 1,000. Powers of 2 leave the rounding of an indifferent search as it was.
        return np.zeros(n), 2.0 ** np.resize([0, 10, -10, 5, -5], n)

    @cached_property
    def optimum(self) -> Floats:
        """Of each distance variable, as a share of its range."""
        own = optimum_fractions(self.instance, DISTANCE_VARIABLES)
        common = {"bounds": 0.0, "centre": 0.5, "diagonal": own[0]}.get(self.probe)
        return own if common is None else np.full(DISTANCE_VARIABLES, common)

    @cached_property
    def factors(self) -> Floats:
        """By which the objectives are multiplied."""
        last = OBJECTIVE_FACTOR if self.probe == "objective-scale" else 1.0
        return np.append(np.ones(self.n_obj - 1), last)

    def compute(self, X: Floats) -> Floats:
        positions, distances = np.hsplit(X / self.xu, [self.n_obj - 1])
        g = 1 + 9 * self._nearer_share(distances).mean(axis=1, keepdims=True)
        return self._values(positions, g)

    def reference_front(self, n_points: int | None = None) -> Floats:
        n = 1 if self.n_obj == 1 else n_points or 500
        if self.n_obj == 2:
            positions = np.linspace(0, 1, n)[:, None] ** 2
        else:
            positions = np.random.default_rng(0).random((n, self.n_obj - 1))
        return self._values(positions, np.ones((n, 1)))

    def _nearer_share(self, Y: Floats) -> Floats:
        """The share of each range that is nearer to the optimum. Uniform samples stay uniform.

        An instance's fold has unequal slopes except at the centre, and a search that merely
        likes even valleys, as CMA-ES does, would seem drawn to the centre.
        """
        distance = np.abs(Y - self.optimum)
        return np.minimum(distance, self.optimum) + np.minimum(distance, 1 - self.optimum)

    def _values(self, positions: Floats, g: Floats) -> Floats:
        place = positions.sum(axis=1, keepdims=True) / max(self.n_obj - 1, 1)
        return np.hstack([positions, g - np.sqrt(place * g)]) * self.factors
