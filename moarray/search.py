"""One run: one problem, one algorithm, one counted budget, one seed."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from .algorithm import Algorithm
from .base.arrays import Floats
from .base.clock import cpu_seconds
from .base.errors import InputError
from .population import Population
from .task import BudgetSpent, Task

TRACE_POINTS = 20
IDLE_STEPS = 10_000


class Idle(InputError):
    """A search keeps yielding without evaluating."""


@dataclass(frozen=True, eq=False)
class Result:
    """The feasible, nondominated members of the last population; for one objective, the best.

    If none is feasible, it holds the least violating one, and `feasible` is False.
    `trace` has pairs of evaluations spent and the feasible front at that time.
    `log` has, for each name given to `task.log`, rows of evaluations spent and the value.
    `errors` has the first few causes of evaluations that failed.
    """

    X: Floats = field(repr=False)
    F: Floats = field(repr=False)
    G: Floats = field(repr=False)
    feasible: bool
    evaluations: int
    seconds: float
    non_finite: int = 0
    last_improvement: int | None = None
    trace: list[tuple[int, Floats]] = field(default_factory=list, repr=False)
    log: dict[str, Floats] = field(default_factory=dict, repr=False)
    objectives: tuple[str, ...] = field(default=(), repr=False)
    maximize: tuple[str, ...] = field(default=(), repr=False)
    errors: tuple[str, ...] = field(default=(), repr=False)

    @property
    def values(self) -> Floats:
        """F in the problem's own signs: maximized objectives as they are, not negated."""
        return self.F * ([-1 if name in self.maximize else 1 for name in self.objectives] or 1)


def run_search(algorithm: Algorithm, task: Task) -> Result:
    """Follow a search to its end, with its trace."""
    budget = task.budget
    algorithm.check(task)

    started = cpu_seconds()
    trace: list[tuple[int, Floats]] = []
    last, spent, checkpoint = None, 0, 0.0
    for last in steps(algorithm, task):
        spent = task.evaluations
        if spent >= checkpoint:
            trace.append((spent, _feasible_front(last)))
            checkpoint = (spent * TRACE_POINTS // budget + 1) * budget / TRACE_POINTS
    seconds = cpu_seconds() - started

    if last is None or len(last) == 0:
        raise InputError(
            f"{type(algorithm).__name__} yielded no design within the budget of {budget} "
            "evaluations. Raise `evaluations`, or yield the first population earlier."
        )
    final = _chosen(last)
    trace = [*(point for point in trace if point[0] < spent), (spent, _feasible_front(final))]
    return Result(
        X=final.X,
        F=final.F,
        G=final.G,
        feasible=bool(final.feasible.all()),
        evaluations=task.evaluations,
        seconds=seconds,
        non_finite=task.non_finite,
        last_improvement=task.last_improvement if task.n_obj == 1 else None,
        trace=trace,
        objectives=task.objectives,
        maximize=tuple(name for name, sign in zip(task.objectives, task.signs) if sign < 0),
    )


def steps(algorithm: Algorithm, task: Task) -> Iterator[Population]:
    """The populations that an algorithm yields, until it ends or its budget does."""
    name, spent, idle = type(algorithm).__name__, -1, 0
    with suppress(BudgetSpent):
        search = algorithm.search(task)
        if not isinstance(search, Iterator):
            raise InputError(f"{name}.search must yield its population, not return it.")
        try:
            for population in search:
                if not isinstance(population, Population):
                    raise InputError(
                        f"{name}.search yielded a {type(population).__name__}. "
                        "Yield a Population, such as task.evaluate returns."
                    )
                yield population
                idle = idle + 1 if task.evaluations == spent else 0
                spent = task.evaluations
                if idle == IDLE_STEPS and task.remaining == 0:
                    return
                if idle == IDLE_STEPS:
                    raise Idle(
                        f"{name}.search took {IDLE_STEPS:,} steps without evaluating. "
                        "Call task.evaluate in its loop, or return when it has finished."
                    )
        finally:
            if isinstance(search, Generator):
                search.close()


def _chosen(population: Population) -> Population:
    return population.best() if population.F.shape[1] == 1 else population.nondominated()


def _feasible_front(population: Population) -> Floats:
    chosen = _chosen(population)
    return chosen.F[chosen.feasible]
