"""portfolio: the optimizer for a user who does not want to choose one."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task

from ..operators import Scope, check_scope
from .archive import FRONT_SIZE, Archive
from .normalization import shares_of
from .population_search import evolve
from .restart_searches import RestartSearches
from .variation_operators import MOVES, Moves

PARTS = frozenset(
    {*MOVES, "competition", "sizing", "archive", "scouts", "restarts", "polish"}
    | {"covariance", "differential", "annealing", "memory"}
)
_FEW_VALUES = 8
# Evaluations: what the population needs for each variable, and a scout for each pair of them.
_TO_EVOLVE, _TO_SCOUT = 6000, 30
_OPENING, _TRIAL = 0.12, 0.5


class Portfolio(Algorithm):
    """Shares the budget among evolution, CMA-ES and annealing, and has nothing to tune."""

    scope: Scope = Field(default_factory=dict)

    def parts(self) -> frozenset[str]:
        """What it may use. The ablation overrides this."""
        return PARTS

    def first_batch(self, task: Task) -> int:
        return min(max(task.budget // 20, 4), FRONT_SIZE, task.budget)

    def check(self, task: Task) -> None:
        super().check(task)
        check_scope(self.scope, task)

    def search(self, task: Task) -> Iterator[Population]:
        parts, archive = self.parts(), Archive(task, self.scope)
        population = archive.add(task.evaluate(task.initial(self.first_batch(task))))
        yield population
        choices = "annealing" in parts and are_choices(archive, population)
        moves = Moves(task, parts)
        if task.n_obj == 1:
            yield from RestartSearches(archive, task.budget, choices, parts).search()
            population = archive.front()
        elif "scouts" in parts:
            opening = int((_OPENING / 3 if choices else _OPENING) * task.budget)
            population = yield from evolve(archive, moves, population, opening, parts)
            if spare := scouting_budget(task, choices, moves.found_coupling()):
                yield from RestartSearches(
                    archive, task.evaluations + spare, choices, parts
                ).search()
                population = population + archive.front()
        yield from evolve(archive, moves, population, task.budget, parts)
        if "archive" in parts:
            yield archive.front()


def are_choices(archive: Archive, sample: Population) -> bool:
    """Whether the variables have a few whole values each, or count only by their order."""
    task = archive.task
    if len(task.integers):
        return len(task.integers) == task.n_var and (task.xu - task.xl).max() <= _FEW_VALUES
    values, rows = np.unique(sample.F[:, 0], return_index=True)
    if len(values) < 2 or task.remaining < 2:
        return False
    # Two designs that differ, each bent in a way that keeps its order but not its ratios.
    probes, span = sample[rows[:2]], task.xu - task.xl
    shares = shares_of(probes.X, task)
    bent = archive.add(task.evaluate(task.clip(task.xl + span * (0.1 + 0.8 * shares**2))))
    return np.array_equal(bent.F, probes.F)


def scouting_budget(task: Task, choices: bool, coupled: bool) -> int:
    """The evaluations that a population of several objectives leaves to scouts."""
    if choices:
        return int((0.5 if len(task.integers) else 0.85) * task.budget)
    spare = min(
        max(task.budget - _TO_EVOLVE * task.n_var, coupled * _TRIAL * task.budget),
        0.7 * task.budget,
    )
    return int(spare) if spare >= _TO_SCOUT * task.n_var**2 else 0
