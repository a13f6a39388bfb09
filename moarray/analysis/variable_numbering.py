"""Shows the variables in a design's description with numbers from 1, as exports do."""

from typing import Any

from ..base.array_types import Floats
from ..problem import Problem


def describe_for_display(problem: Problem, x: Floats) -> dict[str, Any]:
    """The result of `problem.describe`, in which the key `x0` of a choice becomes "variable 1".

    The new key is not `x1`, because `describe` uses that for the second variable.
    """
    described = problem.describe(x)
    if getattr(getattr(problem, "problem", problem), "variable_names", None):
        return described  # A pymoo problem has its own names, which may also be x1, x2.
    names = {
        f"x{k}": f"variable {k + 1}"
        for k, options in problem.optional_member("choices", {}).items()
        if f"x{k}" in described and str(described[f"x{k}"]) in map(str, options)
    }
    return {names.get(name, name): value for name, value in described.items()}
