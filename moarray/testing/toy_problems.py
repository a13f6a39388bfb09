"""The small problem that algorithms are tried on."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..function_problem import numbered
from ..problem import Problem


class ToyProblem(Problem):
    """Distances to points on a line. The constraint rules out the whole unconstrained front."""

    bowls: int
    walled: bool = False
    variables: Literal["four", "one fixed", "only one"] = "four"

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered("f", self.bowls)

    @property
    def constraints(self) -> tuple[str, ...]:
        return ("wall",) if self.walled else ()

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        # Uneven, and not around [0, 1], so that bounds taken for granted show.
        if self.variables == "only one":
            return [-3], [1]
        return [-3, 2, -1, 10], [1, 2 if self.variables == "one fixed" else 4, 0, 20]

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        Z = (X - self.xl) / np.where(self.xu > self.xl, self.xu - self.xl, 1)
        centres = np.linspace(0.4, 0.6, self.bowls)
        offsets = Z[:, 1:] - (0.5, 0.5, 0.0)[: self.n_var - 1]
        F = (Z[:, :1] - centres) ** 2 + (offsets**2).sum(axis=1)[:, None]
        return (F, 0.4 - Z[:, 3:]) if self.walled else F
