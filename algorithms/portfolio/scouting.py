"""Searches that each follow one path to one goal, with a fresh start whenever one stalls."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from moarray import Population, Task

from ..adaptive.uniform_de import UniformDE
from .annealing import BATCH, anneal
from .archive import Archive
from .covariance import adapt_covariance
from .goal import Goal

# A generation of CMA-ES takes time in the cube of this.
_MOST_COUPLED_VARIABLES = 300
_LARGEST_BATCH = 100
_GENERATIONS_FOR_EACH_VARIABLE = 30
_WALK_FOR_EACH_PAIR = 10
_STALLED = 1e-3
_POLISH = 0.1
_LOW_PRICE = 0.1


@dataclass
class Scout:
    """A search that can be left and taken up again."""

    batches: Iterator[Population]
    objective: int
    size: int
    may_stall: bool = True
    best: tuple[float, float] = (np.inf, np.inf)
    medians: list[float] = field(default_factory=list)

    def follow(self, archive: Archive, until: int) -> Iterator[Population]:
        """Until it ends, stalls, or would pass `until` evaluations."""
        task = archive.task
        window = 10 + max(30 * task.n_var, 8 * task.n_var**2) // self.size
        while task.evaluations + self.size <= until:
            if (batch := next(self.batches, None)) is None:
                return
            archive.add(batch)
            values = batch.F[:, self.objective]
            order = np.lexsort((values, batch.violation))
            self.best = min(self.best, (batch.violation[order[0]], values[order[0]]))
            if np.isfinite(median := values[order[len(order) // 2]]):
                self.medians.append(median)
            yield archive.latest()
            if self.may_stall and self._has_stalled(window):
                return

    def _has_stalled(self, window: int) -> bool:
        """Whether the last generations moved little, beside all that the search has moved."""
        if len(self.medians) <= window or len(self.medians) % 5:
            return False
        return bool(np.ptp(self.medians[-window:]) <= _STALLED * np.ptp(self.medians))


class Scouts:
    def __init__(self, archive: Archive, until: int, choices: bool, parts: Collection[str]) -> None:
        self.archive, self.task, self.until, self.parts = archive, archive.task, until, parts
        n, self.turn = self.task.n_var, 0
        affordable = (until - self.task.evaluations) / (_GENERATIONS_FOR_EACH_VARIABLE * n)
        self.size = int(min(max(affordable, 4 + 3 * np.log(n)), _LARGEST_BATCH))
        self.kinds = _kinds(self.task, choices, parts)

    def search(self) -> Iterator[Population]:
        """With one objective, the scout that did best gets the end of the budget for a polish."""
        scouts: list[Scout] = []
        if self.task.n_obj == 1 and "polish" in self.parts and self.kinds != ["annealing"]:
            yield from self._restarts(scouts, self.until - int(_POLISH * self.task.budget))
            for winner in sorted(scouts, key=lambda scout: scout.best)[:1]:
                winner.may_stall = False
                yield from winner.follow(self.archive, self.until)
        yield from self._restarts(scouts, self.until)

    def _restarts(self, leader: list[Scout], until: int) -> Iterator[Population]:
        """`leader` is left holding the best scout."""
        while until - self.task.evaluations > max(self.size, BATCH):
            scout = self._next_scout(until)
            scout.may_stall &= "restarts" in self.parts
            yield from scout.follow(self.archive, until)
            leader[:] = [min([*leader, scout], key=lambda each: each.best)]
            self.turn += 1

    def _next_scout(self, until: int) -> Scout:
        task, found = self.task, self.archive.members()
        kind = self.kinds[self.turn % len(self.kinds)]
        goal = self._goal(found, to_an_end=kind == "annealing" and self.turn < task.n_obj)
        start = found[found.F[:, goal.objective].argmin()]
        is_fresh = self.turn >= (task.n_obj if kind == "annealing" or task.n_obj == 1 else 0)
        if kind == "differential":
            return Scout(_differential(task, self.size), 0, self.size)
        if is_fresh:  # The first row would be the problem's own starting design every time.
            start = self.archive.add(task.evaluate(task.initial(2)[1]))
        if kind == "covariance":
            batches = adapt_covariance(task, goal, start.X[0], self.size)
            return Scout(batches, goal.objective, self.size)
        room = (until - task.evaluations) // max(task.n_obj - self.turn, 1)
        length = min(_WALK_FOR_EACH_PAIR * task.n_var**2 + 500, room)
        batches = anneal(task, goal, start, length, remember="memory" in self.parts)
        return Scout(batches, goal.objective, BATCH, may_stall=False)

    def _goal(self, found: Population, to_an_end: bool) -> Goal:
        """To beat a random member of the front in one objective, and match it in the others.

        The objectives take turns, except those that the scope already limits.
        """
        task, scope = self.task, self.archive.scope
        if task.n_obj == 1:
            return Goal(price=_LOW_PRICE if self.turn % 2 else 1.0)
        free = [j for j, name in enumerate(task.objectives) if name not in scope]
        objective = free[self.turn % len(free)] if free else self.turn % task.n_obj
        if to_an_end and not scope:
            return Goal(objective)
        limits = found.F[task.rng.integers(len(found))].copy()
        limits[objective] = np.inf
        return Goal(objective, limits, _LOW_PRICE)


def _kinds(task: Task, choices: bool, parts: Collection[str]) -> list[str]:
    """The searches that take turns."""
    if choices:
        return ["annealing"]
    kinds = ["covariance", "differential", "covariance"] if task.n_obj == 1 else ["covariance"]
    kinds += ["annealing"] * bool(len(task.integers))
    if task.n_var > _MOST_COUPLED_VARIABLES and task.n_obj == 1:
        return ["differential"]
    return [kind for kind in kinds if kind in parts] or kinds


def _differential(task: Task, size: int) -> Iterator[Population]:
    """uniform-de's search for one objective, which does well where variables act on their own."""
    for population in UniformDE(pop_size=size).descend(task.evaluate(task.initial(size)), task):
        yield population[:]  # It goes on to overwrite its members.
