"""Single-objective searches (CMA-ES, DE and annealing) that restart when they stall."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats
from moarray.base.size_limits import FAILED_VALUE

from ..adaptive.uniform_de import UniformDE
from .annealing import ANNEALING_BATCH, anneal
from .archive import Archive
from .cma_es import cma_es
from .normalization import normalize_designs
from .scalarization import PenalizedObjective

# A generation of CMA-ES takes time proportional to the cube of the number of variables.
_MAX_CMA_ES_VARIABLES = 300
_LARGEST_BATCH, _BATCH_FOR_EACH_VARIABLE = 100, 2.5
_STEP = 0.3
_SIZE_TO_SPAN_THE_BOX = 50
_GENERATIONS_FOR_EACH_VARIABLE = 30
_ANNEALING_PER_PAIR = 10
_STALL_TOLERANCE = 1e-3
_POLISH_FRACTION = 0.1
_LOW_PENALTY = 0.03


@dataclass
class RestartSearch:
    """One search, which can be paused and resumed."""

    batches: Iterator[Population]
    objective: int
    size: int
    may_stall: bool = True
    best: tuple[float, float] = (np.inf, np.inf)
    medians: list[float] = field(default_factory=list)

    def run(self, archive: Archive, until: int) -> Iterator[Population]:
        """Continue until the search ends, stalls, or would exceed `until` evaluations."""
        task = archive.task
        window = 10 + max(30 * task.n_var, 8 * task.n_var**2) // self.size
        while task.evaluations + self.size <= until:
            if (batch := next(self.batches, None)) is None:
                return
            archive.add(batch)
            values = batch.F[:, self.objective]
            order = np.lexsort((values, batch.violation))
            self.best = min(self.best, (batch.violation[order[0]], values[order[0]]))
            if abs(median := values[order[len(order) // 2]]) < FAILED_VALUE:
                self.medians.append(median)
            yield archive.latest()
            if self.may_stall and self._has_stalled(window):
                return

    def _has_stalled(self, window: int) -> bool:
        """Whether the median changed little recently, relative to its total change."""
        if len(self.medians) <= window or len(self.medians) % 5:
            return False
        return bool(np.ptp(self.medians[-window:]) <= _STALL_TOLERANCE * np.ptp(self.medians))


class RestartSearches:
    """Runs one search after another, until the task has used `until` evaluations."""

    def __init__(
        self, archive: Archive, until: int, combinatorial: bool, parts: Collection[str]
    ) -> None:
        self.archive, self.task, self.until, self.parts = archive, archive.task, until, parts
        n, self.turn = self.task.n_var, 0
        affordable = (until - self.task.evaluations) / (_GENERATIONS_FOR_EACH_VARIABLE * n)
        useful = max(_BATCH_FOR_EACH_VARIABLE * n, 30)
        self.size = int(max(min(affordable, useful, _LARGEST_BATCH), 4 + 3 * np.log(n)))
        self.kinds = _kinds(self.task, combinatorial, parts)
        self.best_search: RestartSearch | None = None

    def search(self) -> Iterator[Population]:
        """Yield progress reports. With one objective, the best search is resumed at the end."""
        if self.task.n_obj == 1 and "polish" in self.parts and self.kinds != ["annealing"]:
            yield from self._restarts(self.until - int(_POLISH_FRACTION * self.task.budget))
            if self.best_search is not None:
                self.best_search.may_stall = False
                yield from self.best_search.run(self.archive, self.until)
        yield from self._restarts(self.until)

    def _restarts(self, until: int) -> Iterator[Population]:
        while until - self.task.evaluations > max(self.size, ANNEALING_BATCH):
            search = self._next_search(until)
            search.may_stall &= "restarts" in self.parts
            yield from search.run(self.archive, until)
            if self.best_search is None or search.best < self.best_search.best:
                self.best_search = search
            self.turn += 1

    def _next_search(self, until: int) -> RestartSearch:
        kind = self.kinds[self.turn % len(self.kinds)]
        if kind == "differential":
            return RestartSearch(_differential(self.task, self.size), 0, self.size)
        return self._new_annealing(until) if kind == "annealing" else self._new_cma_es()

    def _new_cma_es(self) -> RestartSearch:
        """CMA-ES, from a fresh start unless there is one objective and no search has run yet."""
        task, member = self.task, self._random_member()
        target = self._penalized_objective(member)
        lower, upper = normalize_designs(np.array(task.start_box), task)
        # A large batch can afford to look beyond a narrow start box.
        width = np.maximum(upper - lower, 1e-3) * max(self.size / _SIZE_TO_SPAN_THE_BOX, _STEP)
        deviations = np.minimum(width, _STEP)
        start = member.X[0] if task.n_obj == 1 and self.turn == 0 else self._random_start()
        batches = cma_es(task, target, start, deviations, self.size)
        return RestartSearch(batches, target.objective, self.size)

    def _new_annealing(self, until: int) -> RestartSearch:
        """Annealing. The first runs divide the budget, and each improves one end of the front."""
        task, found, ends_left = self.task, self.archive.members(), self.task.n_obj - self.turn
        target = self._penalized_objective(self._random_member(), extreme=ends_left > 0)
        if ends_left > 0:
            start = found[found.F[:, target.objective].argmin()]
        else:
            start = self.archive.add(task.evaluate(self._random_start()))
        available = (until - task.evaluations) // max(ends_left, 1)
        length = min(_ANNEALING_PER_PAIR * task.n_var**2 + 500, available)
        remember = "memory" in self.parts and not len(task.integers)  # Worse for bits.
        batches = anneal(task, target, start, length, remember)
        return RestartSearch(batches, target.objective, ANNEALING_BATCH, may_stall=False)

    def _penalized_objective(self, member: Population, extreme: bool = False) -> PenalizedObjective:
        """Minimize one objective, with the values of `member` as limits on the others.

        The objectives take turns, except those that the scope already limits.
        """
        task, scope = self.task, self.archive.scope
        if task.n_obj == 1:  # The first search may be the only one, and must end feasible.
            return PenalizedObjective(penalty=_LOW_PENALTY if self.turn else 1.0)
        free = [j for j, name in enumerate(task.objectives) if name not in scope]
        turn = self.turn // len(self.kinds)
        objective = free[turn % len(free)] if free else turn % task.n_obj
        if extreme and not scope:
            return PenalizedObjective(objective)
        limits = member.F[0].copy()
        for name, bounds in scope.items():
            j = task.objectives.index(name)
            tightest, loosest = np.sort(task.signs[j] * np.array(bounds))
            if np.isfinite(tightest) and np.isfinite(loosest):
                # A front may cover only part of the scope. Loose limits are the quickest to meet.
                limits[j] = loosest - task.rng.random() ** 2 * (loosest - tightest)
        limits[objective] = np.inf
        return PenalizedObjective(objective, limits, _LOW_PENALTY)

    def _random_member(self) -> Population:
        found = self.archive.members()
        return found[self.task.rng.integers(len(found))]

    def _random_start(self) -> Floats:
        """A second row, since the first would be the problem's own starting design every time."""
        return np.asarray(self.task.initial(2)[1])


def _kinds(task: Task, combinatorial: bool, parts: Collection[str]) -> list[str]:
    """The searches that take turns."""
    if combinatorial:
        return ["annealing"]
    kinds = ["covariance"] + ["differential"] * (task.n_obj == 1)
    kinds += ["annealing"] * bool(len(task.integers))
    if task.n_var > _MAX_CMA_ES_VARIABLES and task.n_obj == 1:
        return ["differential"]
    return [kind for kind in kinds if kind in parts] or kinds


def _differential(task: Task, size: int) -> Iterator[Population]:
    """uniform-de's search for one objective, which does well where variables act on their own."""
    first = task.evaluate(task.initial(size))
    for population in UniformDE(pop_size=size).search_one_objective(first, task):
        yield population[:]  # It goes on to overwrite its members.
