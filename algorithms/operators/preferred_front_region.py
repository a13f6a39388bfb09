"""A scope: lower and upper limits, by objective name, on the part of the front to cover."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from moarray import InputError, Task
from moarray.base.array_types import Floats, Mask
from moarray.base.errors import error_context, unknown_name_error

_Limit: TypeAlias = Annotated[float, Field(allow_inf_nan=True)]
Scope: TypeAlias = Annotated[
    dict[str, tuple[_Limit, _Limit]],
    Field(description="limits by objective name, such as {null_db = [-100, -50]}"),
]


def check_scope(scope: Scope, task: Task) -> None:
    """Raise InputError for an unknown objective or reversed limits.

    Args:
        scope: Lower and upper limits by objective name.
        task: Supplies the objective names.
    """
    with error_context("scope"):
        for name, (lower, upper) in scope.items():
            if name not in task.objectives:
                raise unknown_name_error("objective", name, task.objectives)
            if not lower <= upper:
                raise InputError(f"the limits on {name} are reversed; write [{upper}, {lower}].")


def in_scope(F: Floats, scope: Scope, task: Task) -> Mask | None:
    """Test which points lie within the scope.

    Args:
        F: Minimized objective values, as the task returns them.
        scope: Lower and upper limits by objective name, in the problem's original signs.
        task: Supplies the objective names and signs.

    Returns:
        A boolean for each row, or None if the scope is empty.
    """
    if not scope:
        return None
    inside = np.ones(len(F), dtype=bool)
    for name, (lower, upper) in scope.items():
        column = task.objectives.index(name)
        values = F[:, column] * task.signs[column]
        inside &= (lower <= values) & (values <= upper)
    return inside
