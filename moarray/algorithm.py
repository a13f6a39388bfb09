"""The interface that every optimizer shares."""

from collections.abc import Iterator
from typing import Any, ClassVar

from .base import size_limits
from .base.errors import InputError
from .parameters import Plugin
from .population import Population
from .task import Task


class Unfit(InputError):
    """An algorithm cannot handle a problem's number of objectives, or its constraints."""


class Algorithm(Plugin):
    """Write `search`. Annotated fields are parameters."""

    min_objectives: ClassVar[int] = 1
    max_objectives: ClassVar[int | None] = None
    handles_constraints: ClassVar[bool] = True

    def search(self, task: Task) -> Iterator[Population]:
        """Yield the population after each step. The run ends when the budget is spent."""
        raise InputError(f"{type(self).__name__} needs a method search(self, task) that yields.")

    def first_batch(self, task: Task) -> int:
        """The evaluations spent before the first population exists."""
        return int(getattr(self, "pop_size", None) or 1)

    def reported_parameters(self) -> dict[str, Any]:
        """The settings that a report states for this algorithm.

        Returns:
            By default, the parameters. An adapter adds the settings of the object that it wraps.
        """
        return self.parameters()

    def check(self, task: Task) -> None:
        """Raise InputError if this algorithm cannot run the task. Extend it for your parameters."""
        name, fewest, most = type(self).__name__, self.min_objectives, self.max_objectives
        if task.n_obj < fewest or (most is not None and task.n_obj > most):
            span = f"{fewest} to {most}" if most else f"{fewest} or more"
            handled = f"exactly {most}" if fewest == most else span
            mend = "Choose another algorithm"
            if most == 1:
                mend += f', or give the problem minimize = "{task.objectives[0]}" and `limits`'
            raise Unfit(
                f"{name} handles {handled} objective{'s' * (most != 1)}, and the problem has "
                f"{task.n_obj}. {mend}."
            )
        if task.n_constr and not self.handles_constraints:
            raise Unfit(
                f"{name} does not handle constraints, and the problem has {task.n_constr}. "
                "Choose another algorithm."
            )
        needed = self.first_batch(task)
        size_limits.refuse_above(
            size_limits.POPULATION_VALUES,
            needed * task.n_var,
            "population × variables",
            "Lower pop_size.",
        )
        if task.budget < needed:
            raise InputError(
                f"the budget of {task.budget} evaluations is below the {needed} that {name} needs "
                "for its first population. Raise `evaluations` or lower `pop_size`."
            )
