"""The small problem on which the conformance checks run an algorithm."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..base.array_types import Floats
from ..function_problem import numbered_names
from ..problem import Problem


class ToyProblem(Problem):
    """Squared distances to points on a line.

    Attributes:
        n_centres: The number of points, which is the number of objectives.
        constrained: Add a constraint that makes the entire unconstrained front infeasible.
        variables: Four variables, four of which one has equal bounds, or a single one.
    """

    n_centres: int
    constrained: bool = False
    variables: Literal["four", "one fixed", "only one"] = "four"

    @property
    def objectives(self) -> tuple[str, ...]:
        """One objective for each point."""
        return numbered_names("f", self.n_centres)

    @property
    def constraints(self) -> tuple[str, ...]:
        """One constraint, if `constrained` is set."""
        return ("g",) if self.constrained else ()

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        """Return the lower and the upper bounds."""
        # Uneven, and not around [0, 1], to detect an algorithm that assumes those bounds.
        if self.variables == "only one":
            return [-3], [1]
        return [-3, 2, -1, 10], [1, 2 if self.variables == "one fixed" else 4, 0, 20]

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        """Return the objectives, and the constraint if there is one."""
        Z = (X - self.xl) / np.where(self.xu > self.xl, self.xu - self.xl, 1)
        centres = np.linspace(0.4, 0.6, self.n_centres)
        offsets = Z[:, 1:] - (0.5, 0.5, 0.0)[: self.n_var - 1]
        F = (Z[:, :1] - centres) ** 2 + (offsets**2).sum(axis=1)[:, None]
        return (F, 0.4 - Z[:, 3:]) if self.constrained else F
