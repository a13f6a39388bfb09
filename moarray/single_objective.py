"""A multiobjective problem reduced to one objective, with limits on the others."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import InputError, unknown, validated
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SingleObjective(Problem):
    """Minimizes one objective of `problem` while others stay at or below their `limits`."""

    problem: Problem
    minimize: str
    limits: dict[str, float]

    @classmethod
    def of(cls, problem: Problem, minimize: str, limits: Mapping[str, float]) -> "SingleObjective":
        reduced: SingleObjective = validated(
            cls, {"problem": problem, "minimize": minimize, "limits": limits}
        )
        for name in (reduced.minimize, *reduced.limits):
            if name not in problem.objectives:
                raise unknown("objective", name, problem.objectives)
        if minimize in limits:
            raise InputError(f"{minimize!r} is minimized, so take it out of `limits`.")
        return reduced

    @property
    def objectives(self) -> tuple[str, ...]:
        return (self.minimize,)

    @property
    def constraints(self) -> tuple[str, ...]:
        return (*self.problem.constraints, *(f"{name}_limit" for name in self.limits))

    def bounds(self) -> tuple[Floats, Floats]:
        return self.problem.xl, self.problem.xu

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        full = self.problem.evaluate(X)
        value, excess = self._split(full.F)
        value[np.isinf(full.violation)] = np.nan
        return (value, np.hstack([full.G, excess])) if self.constraints else value

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The best value within the limits on the full front, or among its stored designs."""
        front, designs = self.problem.reference_front(), self.problem.best_known()
        if front is None:
            return None
        if self.problem.continuous_front:
            front = np.vstack([front, self.problem.reference_front(20_000)])  # type: ignore[list-item]
        if designs is not None:
            front = np.vstack([front, self.problem.evaluate(designs).F])
        value, excess = self._split(front)
        within = (excess <= 0).all(axis=1)
        return value[within].min(keepdims=True) if within.any() else None

    def starting_design(self) -> Floats | None:
        return self.problem.starting_design()

    def start_box(self) -> tuple[Floats, Floats] | None:
        return self.problem.start_box()

    def describe(self, x: ArrayLike) -> dict[str, float]:
        return self.problem.describe(x)

    def plot(self, x: Floats, figure: "Figure") -> None:
        self.problem.plot(x, figure)

    def data_files(self) -> list[Path]:
        return self.problem.data_files()

    def _split(self, F: Floats) -> tuple[Floats, Floats]:
        column = list(self.problem.objectives).index
        limited = F[:, [column(name) for name in self.limits]]
        return F[:, [column(self.minimize)]], limited - np.array(list(self.limits.values()))
