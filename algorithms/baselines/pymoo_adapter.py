"""The one adapter through which every pymoo algorithm runs."""

import copy
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from moarray import Algorithm, Population, Task
from moarray.base.arrays import Floats
from moarray.base.clock import untimed

from .shared import BestSoFar, feasible_first, seeded_globals


class PymooAlgorithm(Algorithm):
    """Subclasses write `build`. Every evaluation goes through the task, so none overshoots."""

    # For algorithms that give all infeasible points one value, and so cannot find the way out.
    constraints_as_cost: ClassVar[bool] = False

    def build(self, task: Task) -> Any:
        """The pymoo algorithm, not yet set up."""
        raise NotImplementedError

    def search(self, task: Task) -> Iterator[Population]:
        with seeded_globals(task) as seed:
            with untimed():
                # Instances share their default operators, and SPEA2's survival keeps state.
                algorithm = copy.deepcopy(self.build(task))
                seen = BestSoFar(task)
                view = self._view(task, seen)
            algorithm.setup(view, termination=("n_eval", task.budget), seed=seed, verbose=False)
            generation = None
            while algorithm.has_next():
                algorithm.next()
                if seen.best is not None:
                    yield seen.best
                # MOEA/D takes a step for each evaluation; reading it out that often is slow.
                elif algorithm.n_gen != generation or task.remaining == 0:
                    generation = algorithm.n_gen
                    yield _population(algorithm, task)

    def _view(self, task: Task, seen: BestSoFar) -> Any:
        from moarray.pymoo_view import PymooView

        def cost(X: Floats) -> Population:
            return Population(X, feasible_first(seen.evaluate(X)))

        if self.constraints_as_cost:
            shape = SimpleNamespace(n_var=task.n_var, n_obj=1, n_constr=0, xl=task.xl, xu=task.xu)
            return PymooView(shape, cost)
        return PymooView(task, seen.evaluate if task.n_obj == 1 else task.evaluate)


def _population(algorithm: Any, task: Task) -> Population:
    from moarray.pymoo_view import NOT_FINITE

    members = algorithm.pop.tolist()
    F = np.array([member.F for member in members])
    F[F == NOT_FINITE] = np.nan
    G = [member.G for member in members] if task.n_constr else None
    return Population([member.X for member in members], F, G)


class PymooObject(PymooAlgorithm):
    """A pymoo algorithm object, configured by its user."""

    algorithm: Any

    def build(self, task: Task) -> Any:
        return self.algorithm

    def first_batch(self, task: Task) -> int:
        return int(getattr(self.algorithm, "pop_size", None) or 1)


def adapt(foreign: object) -> PymooObject | None:
    is_algorithm = any(base.__module__ == "pymoo.core.algorithm" for base in type(foreign).__mro__)
    return PymooObject(algorithm=foreign) if is_algorithm else None
