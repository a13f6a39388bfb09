"""What a function and an external program share when they are used as algorithms."""

from typing import Any

import numpy as np
from pydantic import model_validator

from ..algorithm import Algorithm
from ..archive import DEFAULT_SIZE
from ..base.array_types import Floats
from ..evaluation.values_by_design import EvaluatedValues
from ..population import Population
from ..search_loop import UnevaluatedDesignError, format_row
from ..task import Task, run_state


class AdaptedAlgorithm(Algorithm):
    """An algorithm that passes its parameters on to code that need not yield a population."""

    @model_validator(mode="before")
    @classmethod
    def _rename_parameters(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {field_name(name): value for name, value in values.items()}

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its value, including those that are not declared."""
        return super().parameters() | (self.model_extra or {})

    def reported_parameters(self) -> dict[str, Any]:
        """The parameters under the names that the user gave them."""
        return {user_name(name): value for name, value in self.parameters().items()}


_RESERVED = frozenset(dir(AdaptedAlgorithm))
_PREFIX = "parameter_"


def field_name(name: str) -> str:
    """The attribute for a parameter. It has a prefix if the name, such as `search`, is in use."""
    return _PREFIX + name if name in _RESERVED or name.startswith("_") else name


def user_name(field: str) -> str:
    """The inverse of `field_name`."""
    name = field.removeprefix(_PREFIX)
    return name if field_name(name) == field else field


def start_recording(task: Task) -> None:
    """Keep what the result needs: an archive, and the values for `evaluated_population`."""
    state = run_state(task)
    if state.archive is None:
        state.start_archive(DEFAULT_SIZE)
        state.values = EvaluatedValues(task.n_obj + task.n_constr)


def evaluated_population(task: Task, X: Floats, action: str) -> Population:
    """The designs X with the values that their evaluation gave. It uses no budget.

    Args:
        task: A task for which `start_recording` was called.
        X: The designs, one in each row.
        action: How an error message starts, such as "my_search returned".
    """
    state = run_state(task)
    assert state.values is not None
    X = np.ascontiguousarray(state.evaluator.problem.with_whole_values(X))
    is_known, values = state.values.find(X)
    if not is_known.all():
        raise UnevaluatedDesignError(
            f"{action} the design {format_row(X[is_known.argmin()])}, which it never evaluated. "
            "A result holds only evaluated designs, with exactly the same numbers."
        )
    return Population(X, values[:, : task.n_obj], values[:, task.n_obj :])
