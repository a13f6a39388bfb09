"""Converts designs to a pymoo problem's variable types: real, integer, binary or mixed."""

from typing import Any

import numpy as np

from moarray import InputError
from moarray.base.array_types import Floats


class PymooVariables:
    """The variables of a pymoo problem.

    Attributes:
        named: The problem's `vars`, or an empty dict if it declares none.
        integers: The indices of the integer and binary variables.
        choices: The options of each categorical variable, by index.
    """

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.named: dict[str, Any] = getattr(problem, "vars", None) or {}
        self.common = _common_type(problem)
        types: list[Any] = [getattr(v, "vtype", None) for v in self.named.values()]
        self.types = types or [self.common] * problem.n_var
        self.integers = [k for k, kind in enumerate(self.types) if kind in (int, bool)]
        self.choices = {
            k: list(variable.options)
            for k, variable in enumerate(self.named.values())
            if getattr(variable, "options", None) is not None
        }

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        if self.named:
            lower, upper = np.array(
                [self._named_bounds(k, name) for k, name in enumerate(self.named)]
            ).T
            return lower, upper
        lower, upper = self.problem.xl, self.problem.xu
        if self.common is bool and (lower is None or upper is None):
            return np.zeros(len(self.types)), np.ones(len(self.types))
        if not isinstance(lower, np.ndarray | list) or upper is None:
            raise InputError("this pymoo problem has no bounds; give it n_var, xl and xu.")
        return np.asarray(lower), np.asarray(upper)

    def typed(self, X: Floats) -> Any:
        """Convert designs to the types that pymoo's operators would pass to the problem."""
        if not self.named:
            return X.copy() if self.common is float else np.rint(X).astype(self.common)
        rows = [[self._value(k, value) for k, value in enumerate(x)] for x in X.tolist()]
        return np.array([dict(zip(self.named, row)) for row in rows])

    def _value(self, k: int, value: float) -> Any:
        if k in self.choices:
            return self.choices[k][round(value)]
        return value if self.types[k] is float else self.types[k](round(value))

    def _named_bounds(self, k: int, name: str) -> tuple[float, float]:
        if k in self.choices:
            return 0, len(self.choices[k]) - 1
        if self.types[k] is bool:
            return 0, 1
        lower, upper = getattr(self.named[name], "bounds", (None, None))
        if self.types[k] not in (int, float) or lower is None or upper is None:
            raise InputError(
                f"the variable {name!r} must be a Binary, a Choice with options, "
                "or a Real or an Integer with bounds."
            )
        return lower, upper


def _common_type(problem: Any) -> type:
    if type(problem).__name__ == "ZDT5":  # Its variables are bits, which pymoo does not declare.
        return bool
    # `type_var` is the name before pymoo 0.6.
    data = problem.data if isinstance(problem.data, dict) else {}
    declared = data.get("type_var", float) if problem.vtype is None else problem.vtype
    try:
        return {"b": bool, "i": int, "u": int}.get(np.dtype(declared).kind, float)
    except TypeError:
        return float
