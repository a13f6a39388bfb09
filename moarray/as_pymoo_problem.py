"""An adapter that presents a moarray problem or task to pymoo. This module imports pymoo."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.variable import Binary, Choice, Integer, Real

from .base.array_types import Floats
from .base.compat import bypass_pymoo_evaluation
from .population import Population

# NaN silently empties pymoo's fronts, so points that are not finite get this in every column.
NOT_FINITE = 1e30


class PymooView(PymooProblem):
    """A pymoo problem that evaluates through moarray. It takes designs as arrays or as dicts.

    Integer variables are declared in `vars`, and also in `vtype` if all variables are integers.

    Args:
        shape: An object with the sizes and bounds, such as a Problem or a Task.
        evaluate: Evaluates an array of designs.
        front: Returns the reference front, with the problem's signs.
    """

    def __init__(
        self,
        shape: Any,
        evaluate: Callable[[Floats], Population],
        front: Callable[[], Floats | None] | None = None,
    ) -> None:
        super().__init__(
            n_var=shape.n_var,
            n_obj=shape.n_obj,
            n_ieq_constr=shape.n_constr,
            xl=np.array(shape.xl),
            xu=np.array(shape.xu),
        )
        self._evaluate_designs = evaluate
        self._front = front
        self._signs = getattr(shape, "objective_signs", 1.0)
        self._shape = shape
        if len(getattr(shape, "whole_variables", ())):
            self.declare_vars()

    def declare_vars(self) -> None:
        """Give each variable a name and a type, as pymoo's mixed-variable operators need."""
        names = getattr(self._shape, "variable_names", None) or [f"x{k}" for k in range(self.n_var)]
        kinds = [Real(bounds=bounds) for bounds in zip(self.xl.tolist(), self.xu.tolist())]
        choices = getattr(self._shape, "choices", None)
        for k in getattr(self._shape, "whole_variables", ()):
            limits = int(np.ceil(self.xl[k])), int(np.floor(self.xu[k]))
            if isinstance(choices, dict) and k in choices:
                kinds[k] = Choice(options=list(choices[k]))
            else:
                kinds[k] = Binary() if limits == (0, 1) else Integer(bounds=limits)
        self.vars = dict(zip(names, kinds))
        if not any(isinstance(kind, Real) for kind in kinds):
            self.vtype = bool if all(isinstance(kind, Binary) for kind in kinds) else int

    def numbers(self, X: Any) -> Floats:
        """Designs as rows of floats, whichever way pymoo holds them."""
        if len(X) and isinstance(X[0], dict):
            X = [[_as_number(x[name], kind) for name, kind in self.vars.items()] for x in X]
        return np.asarray(X, dtype=float)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        population = self._evaluate_designs(self.numbers(X))
        failed = np.isinf(population.violation)[:, None]
        out["F"] = np.where(failed, NOT_FINITE, population.F)
        if self.n_ieq_constr:
            out["G"] = np.where(failed, NOT_FINITE, population.G)

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        # pymoo would take the length of a single dict for the number of designs.
        return super().evaluate(self.numbers([X])[0] if isinstance(X, dict) else X, *args, **kwargs)

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Floats | None:
        front = self._front() if self._front else None
        return None if front is None else front * self._signs

    def evaluate_individuals(self, members: list[Any]) -> None:
        """Evaluate pymoo individuals, and set their values directly."""
        out: dict[str, Any] = {}
        self._evaluate([member.X for member in members], out)
        for member, f in zip(members, out["F"]):
            member.F = f
            member.evaluated.update(("F", "G", "H"))
        if self.n_ieq_constr:
            for member, g in zip(members, out["G"]):
                member.G = g
        else:
            for member, violation in zip(members, np.zeros((len(members), 1))):
                member.CV = violation


def use_direct_evaluation(algorithm: Any) -> None:
    """Make a pymoo algorithm use `evaluate_individuals`, unless it has a custom evaluator."""
    if type(algorithm.evaluator) is Evaluator:
        bypass_pymoo_evaluation(algorithm.evaluator)


def _as_number(value: Any, kind: Any) -> Any:
    if not isinstance(kind, Choice):
        return value
    # pymoo draws options through a NumPy array, which turns a mix of text and numbers into text.
    options = kind.options
    return options.index(value) if value in options else list(map(str, options)).index(str(value))
