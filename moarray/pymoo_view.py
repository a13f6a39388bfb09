"""A moarray problem or task, dressed as a pymoo problem. Importing this imports pymoo."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from .base.arrays import Floats
from .population import Population

# NaN silently empties pymoo's fronts, so points that are not finite get this in every column.
NOT_FINITE = 1e30


class PymooView(PymooProblem):
    def __init__(
        self,
        shape: Any,
        evaluate: Callable[[Floats], Population],
        front: Callable[[], Floats | None] | None = None,
    ) -> None:
        """`shape` has the sizes and bounds: a Problem, a Task or anything like them."""
        super().__init__(
            n_var=shape.n_var,
            n_obj=shape.n_obj,
            n_ieq_constr=shape.n_constr,
            xl=np.array(shape.xl),
            xu=np.array(shape.xu),
        )
        self._evaluate_designs = evaluate
        self._front = front

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        population = self._evaluate_designs(X)
        broken = np.isinf(population.violation)[:, None]
        out["F"] = np.where(broken, NOT_FINITE, population.F)
        if self.n_ieq_constr:
            out["G"] = np.where(broken, NOT_FINITE, population.G)

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Floats | None:
        return self._front() if self._front else None
