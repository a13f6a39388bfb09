"""Shared code of the library adapters: seeding, variable mapping and constraint penalties."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task
from moarray.base.array_types import Floats
from moarray.processes.parallel_rows import seeded_generators

from ..operators import survive_by_crowding

_INFEASIBLE = 1e30


class StartSettings(Algorithm):
    """The choice of who samples a library's first population."""

    first_population: Literal["task", "library"] = Field(
        "task", description="library: its own sampling, without starting designs or a start box"
    )

    def start(self, task: Task, n: int, keyword: str = "sampling") -> dict[str, Floats]:
        """The argument that gives the library its first designs, if the task is to choose them."""
        return {keyword: task.initial(n)} if self.first_population == "task" else {}


class IntegerSettings(Algorithm):
    """The choice of how a library mutates integer variables."""

    whole_steps: bool = Field(True, description="a mutated integer variable moves by 1 or more")


def force_integer_steps(before: Floats, after: Floats, task: Task) -> Floats:
    """`after`, with a step of 1 for each integer variable whose mutation would round back."""
    integers = task.integers
    old, new = before[:, integers], after[:, integers]
    lower, upper = task.xl[integers], task.xu[integers]
    step = np.sign(new - old) * (np.rint(new) == np.rint(old))
    step[(new + step < lower) | (new + step > upper)] *= -1
    after[:, integers] = np.clip(new + step, lower, upper)
    return after


class LibraryVariables:
    """Maps between the task's variables and those that a library can handle.

    Args:
        task: The task.
        hide_fixed: Omit variables with equal bounds, since libraries divide by the range.
        min_variables: Add unused variables in [0, 1] up to this number.
        integer_bounds: Give integer variables their exact bounds, not the widened ones.
    """

    def __init__(
        self,
        task: Task,
        hide_fixed: bool = True,
        min_variables: int = 1,
        integer_bounds: bool = False,
    ) -> None:
        lower, upper = task.xl.copy(), task.xu.copy()
        if integer_bounds:
            lower[task.integers] = np.ceil(lower[task.integers])
            upper[task.integers] = np.floor(upper[task.integers])
        self._task, self._fixed = task, lower
        self._shown = np.flatnonzero((lower < upper) | (not hide_fixed))
        self._dummies = max(min_variables - len(self._shown), 0)
        self._is_identity = len(self._shown) == task.n_var and not self._dummies
        self.xl = np.append(lower[self._shown], np.zeros(self._dummies))
        self.xu = np.append(upper[self._shown], np.ones(self._dummies))
        self.n_var, self.n_obj, self.n_constr = len(self.xl), task.n_obj, task.n_constr
        self.whole_variables = np.flatnonzero(np.isin(self._shown, task.integers) & integer_bounds)

    def to_task(self, Z: Floats) -> Floats:
        """The task's designs for the library's."""
        if not self._is_identity:
            X = np.tile(self._fixed, (len(Z), 1))
            X[:, self._shown] = Z[:, : len(self._shown)]
            Z = X
        # Libraries that scale the variables can come back one rounding error outside.
        return self._task.clip(Z)

    def to_library(self, X: Any) -> Any:
        """The library's designs for the task's."""
        if self._is_identity:
            return X
        return np.hstack([X[:, self._shown], self._task.rng.random((len(X), self._dummies))])


@contextmanager
def seeded_globals(task: Task) -> Iterator[int]:
    """Seed `random` and `numpy.random` from the task, and put both back afterwards."""
    seed = int(task.rng.integers(1, 2**31 - 1000))  # cma reads 0 as "seed from the clock"
    with seeded_generators(seed):
        yield seed


def penalized_objectives(population: Population) -> Floats:
    """F for a library that knows no constraints: infeasible rows last, by their violation."""
    if not np.count_nonzero(population.violation):
        return population.F.copy()
    penalty = _INFEASIBLE * (1 + np.minimum(population.violation, _INFEASIBLE))
    return np.where(population.feasible[:, None], population.F, penalty[:, None])


def best_of(kept: Population | None, batch: Population, size: int) -> Population:
    """The nondominated members of both, or the `size` least crowded of them if there are more."""
    best = (batch if kept is None else kept + batch).nondominated()
    return best if len(best) <= size else survive_by_crowding(best, size)[0]


class BestSoFar:
    """Evaluates for a single-objective library, and remembers the best design that it saw."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.best: Population | None = None

    def evaluate(self, X: Floats) -> Population:
        """Evaluate X, clipped to the bounds, and update `best`."""
        batch = self.task.evaluate(self.task.clip(X))
        best = self.best
        if best is not None and best.violation[0] == 0 and not (batch.F < best.F).any():
            return batch  # Most batches end here, and finding their best would cost more.
        best_of_batch = batch.best()
        if best is None or best_of_batch.better_than(best)[0]:
            self.best = best_of_batch
        return batch
