"""The audit's neutral problem and its variants, which are equally hard for random sampling."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from ..base.array_types import Floats
from ..base.shifted_optimum import optimum_fractions
from ..function_problem import numbered_names
from ..problem import Problem

NEUTRAL = "neutral"
DISTANCE_VARIABLES = 9
OBJECTIVE_FACTOR = 1000.0


class AuditProblem(Problem):
    """ZDT1 with a shifted optimum. With one objective, only its function g remains.

    Attributes:
        probe: The variant: where the optimum lies, or what is scaled.
        n_obj: The number of objectives.
        instance: Selects the position of the optimum.
    """

    probe: Literal["neutral", "bounds", "centre", "diagonal", "objective-scale", "variable-scale"]
    n_obj: int = Field(2, ge=1)
    instance: int = Field(1, ge=0)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names f1, f2, and so on."""
        return numbered_names("f", self.n_obj)

    def bounds(self) -> tuple[Floats, Floats]:
        """Return the unit box, or very unequal ranges for the probe "variable-scale"."""
        n = self.n_obj - 1 + DISTANCE_VARIABLES
        if self.probe != "variable-scale":
            return np.zeros(n), np.ones(n)
        # About 0.001 to 1,000. Powers of 2 do not change the rounding of an unbiased search.
        return np.zeros(n), 2.0 ** np.resize([0, 10, -10, 5, -5], n)

    @cached_property
    def optimum(self) -> Floats:
        """The optimal value of each distance variable, as a fraction of its range."""
        fractions = optimum_fractions(self.instance, DISTANCE_VARIABLES)
        common = {"bounds": 0.0, "centre": 0.5, "diagonal": fractions[0]}.get(self.probe)
        return fractions if common is None else np.full(DISTANCE_VARIABLES, common)

    @cached_property
    def factors(self) -> Floats:
        """The factors by which the objectives are multiplied."""
        last = OBJECTIVE_FACTOR if self.probe == "objective-scale" else 1.0
        return np.append(np.ones(self.n_obj - 1), last)

    def compute(self, X: Floats) -> Floats:
        """Return the objectives of the rows of X."""
        positions, distances = np.hsplit(X / self.xu, [self.n_obj - 1])
        g = 1 + 9 * self._nearer_fraction(distances).mean(axis=1, keepdims=True)
        return self._values(positions, g)

    def reference_front(self, n_points: int | None = None) -> Floats:
        """Return `n_points` points of the Pareto front, by default 500."""
        n = 1 if self.n_obj == 1 else n_points or 500
        if self.n_obj == 2:
            positions = np.linspace(0, 1, n)[:, None] ** 2
        else:
            positions = np.random.default_rng(0).random((n, self.n_obj - 1))
        return self._values(positions, np.ones((n, 1)))

    def _nearer_fraction(self, Y: Floats) -> Floats:
        """Return the fraction of each range that is nearer to the optimum than Y.

        Uniform samples stay uniform. The usual shift of an instance gives unequal slopes on the
        two sides of the optimum, except at the centre. A search that prefers symmetric valleys,
        such as CMA-ES, would then appear to be biased towards the centre.
        """
        distance = np.abs(Y - self.optimum)
        return np.minimum(distance, self.optimum) + np.minimum(distance, 1 - self.optimum)

    def _values(self, positions: Floats, g: Floats) -> Floats:
        mean_position = positions.sum(axis=1, keepdims=True) / max(self.n_obj - 1, 1)
        return np.hstack([positions, g - np.sqrt(mean_position * g)]) * self.factors
