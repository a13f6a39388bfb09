"""A phase without constraints, for a population that stalls behind an infeasible region."""

from collections.abc import Collection, Generator

import numpy as np

from moarray import Population, Task

from .archive import Archive
from .population_search import evolve, without_constraints
from .variation_operators import AdaptiveVariation, improvements

# The window over which progress is measured, in evaluations per variable. It is longer without
# the constraints, where the population may first have to leave a local optimum.
_WINDOW, _UNCONSTRAINED_WINDOW = 100, 300
# The least progress in a window: in units of the objectives' ranges, or of the violation.
_LEAST_GAIN, _LEAST_VIOLATION_GAIN = 0.005, 0.05
# Fractions of the budget.
_LATEST_START, _LONGEST_PHASE = 0.5, 0.25


class StallTest:
    """Tests, once in each window up to `until` evaluations, whether the members gained little."""

    def __init__(self, task: Task, until: float, window: int = _WINDOW) -> None:
        self.task, self.until, self.window, self.next_test = task, until, window, 0
        self.earlier: Population | None = None

    def __call__(self, members: Population) -> bool:
        if not self.next_test <= self.task.evaluations < self.until:
            return False
        earlier, self.earlier = self.earlier, members
        self.next_test = self.task.evaluations + self.window * self.task.n_var
        if earlier is None:
            return False
        if not members.feasible.any():
            enough = (1 - _LEAST_VIOLATION_GAIN) * earlier.violation.min()
            return bool(members.violation.min() > enough)
        gains = improvements(earlier.F, earlier.violation, members.F, members.violation)
        return bool(np.median(gains) < _LEAST_GAIN)


class PopulationSearch:
    """Evolves the population. If it stalls, a copy continues without the constraints.

    The copy crosses infeasible regions, as in the push stage of Fan et al. (2019). The feasible
    designs that it finds reach the population through the archive. A run that does not stall
    spends nothing on this.
    """

    def __init__(self, archive: Archive, parts: Collection[str]) -> None:
        self.archive, self.task, self.parts = archive, archive.task, parts
        self.variation = AdaptiveVariation(self.task, parts)
        self.may_ignore = (
            "unconstrained" in parts and self.task.n_constr > 0 and self.task.n_obj > 1
        )
        self.unconstrained_evaluations = 0

    def evolve(self, population: Population, until: int) -> Generator[Population, None, Population]:
        """Yield generations up to `until` evaluations. Return the last members and children."""
        archive, task, variation, parts = self.archive, self.task, self.variation, self.parts
        if self.may_ignore:
            stop = StallTest(task, _LATEST_START * task.budget)
            population = yield from evolve(archive, variation, population, until, parts, stop)
            if task.evaluations < until:
                yield from self._ignore_constraints(population)
                population = population + archive.front()
        return (yield from evolve(archive, variation, population, until, parts))

    def _ignore_constraints(self, population: Population) -> Generator[Population, None, None]:
        task, start = self.task, self.task.evaluations
        until = start + int(_LONGEST_PHASE * task.budget)
        variation, members = AdaptiveVariation(task, self.parts), without_constraints(population)
        stop = StallTest(task, until, _UNCONSTRAINED_WINDOW)
        yield from evolve(
            self.archive, variation, members, until, self.parts, stop, ignore_constraints=True
        )
        self.may_ignore, self.unconstrained_evaluations = False, task.evaluations - start
