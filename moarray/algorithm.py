"""The base class of all optimizers."""

from collections.abc import Iterator
from typing import Any, ClassVar

from .base import size_limits
from .base.errors import InputError
from .plugin_base import Plugin
from .population import Population
from .task import Task


class UnsupportedProblemError(InputError):
    """An algorithm cannot handle a problem's number of objectives, or its constraints."""


class Algorithm(Plugin):
    """The base class of optimizers. A subclass defines `search`.

    Annotated class attributes are parameters: they are validated, and a study file can set them.
    Instances are immutable, so `search` keeps its state in local variables.

    Attributes:
        min_objectives: The smallest number of objectives that the algorithm handles.
        max_objectives: The largest number of objectives that it handles, or None for no limit.
        handles_constraints: Whether it can solve problems with constraints.

    Examples:
        >>> import moarray
        >>> class RandomSampling(moarray.Algorithm):
        ...     pop_size: int = 50
        ...
        ...     def search(self, task):
        ...         best = task.evaluate(task.initial(self.pop_size))
        ...         while True:
        ...             yield best
        ...             best = (best + task.evaluate(task.sample(self.pop_size))).nondominated()
        >>> moarray.minimize("zdt1", RandomSampling(pop_size=20), evaluations=100).evaluations
        100
    """

    min_objectives: ClassVar[int] = 1
    max_objectives: ClassVar[int | None] = None
    handles_constraints: ClassVar[bool] = True

    def search(self, task: Task) -> Iterator[Population]:
        """Search for good designs. The run ends when `task.evaluate` would exceed the budget.

        Args:
            task: The bounds, the random generator and the `evaluate` method of this run.

        Yields:
            The population after each step. The last one determines the result.
        """
        raise InputError(f"{type(self).__name__} needs a method search(self, task) that yields.")

    def first_batch(self, task: Task) -> int:
        """The number of evaluations that the first population on `task` needs."""
        return int(getattr(self, "pop_size", None) or 1)

    def reported_parameters(self) -> dict[str, Any]:
        """The settings that a report states for this algorithm.

        Returns:
            By default, the parameters. An adapter adds the settings of the object that it wraps.
        """
        return self.parameters()

    def check(self, task: Task) -> None:
        """Raise InputError if this algorithm cannot run `task`. Subclasses may add checks."""
        name, fewest, most = type(self).__name__, self.min_objectives, self.max_objectives
        if task.n_obj < fewest or (most is not None and task.n_obj > most):
            span = f"{fewest} to {most}" if most else f"{fewest} or more"
            handled = f"exactly {most}" if fewest == most else span
            advice = "Choose another algorithm"
            if most == 1:
                advice += f', or give the problem minimize = "{task.objectives[0]}" and `limits`'
            raise UnsupportedProblemError(
                f"{name} handles {handled} objective{'s' * (most != 1)}, and the problem has "
                f"{task.n_obj}. {advice}."
            )
        if task.n_constr and not self.handles_constraints:
            raise UnsupportedProblemError(
                f"{name} does not handle constraints, and the problem has {task.n_constr}. "
                "Choose another algorithm."
            )
        needed = self.first_batch(task)
        size_limits.check_size(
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
