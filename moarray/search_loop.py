"""One run: one problem, one algorithm, one counted budget, one seed."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field

import numpy as np

from .algorithm import Algorithm
from .base.array_types import Floats
from .base.cpu_time import cpu_seconds
from .base.errors import InputError
from .population import Population
from .task import BudgetSpent, Overrun, Task

TRACE_POINTS = 20
IDLE_STEPS = 10_000


class Idle(InputError):
    """A search keeps yielding without evaluating."""


class Unevaluated(InputError):
    """A search yielded something other than what task.evaluate gave."""


class Unstoppable(InputError):
    """A search keeps catching the end of its budget."""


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
    """Follow a search to its end. The result and the trace hold only what the task evaluated."""
    name, budget, evaluator = type(algorithm).__name__, task.budget, task._evaluator
    trace: list[tuple[int, Floats]] = []
    last, spent, checkpoint = None, 0, 0.0
    with closing(evaluator):
        algorithm.check(task)
        evaluator.first_population = algorithm.first_batch(task)
        started = cpu_seconds()
        for last in steps(algorithm, task):
            spent = task._evaluations
            if spent >= checkpoint:
                front = _chosen(name, last, task)
                trace.append((spent, verified(name, front[front.feasible], task).F))
                checkpoint = (spent * TRACE_POINTS // budget + 1) * budget / TRACE_POINTS
        seconds = cpu_seconds() - started
    evaluator.refuse_all_failed(task.evaluations)

    if last is None or len(last) == 0:
        raise InputError(
            f"{name} yielded no design within the budget of {budget} "
            "evaluations. Raise `evaluations`, or yield the first population earlier."
        )
    if unused := len(task._start):
        warnings.warn(
            f"{name} left out {unused} of the starting designs: task.initial was asked for fewer.",
            stacklevel=2,
        )
    final = verified(name, _chosen(name, last, task), task)
    trace = [*(point for point in trace if point[0] < spent), (spent, final.F[final.feasible])]
    signs = evaluator.problem.objective_signs
    return Result(
        X=final.X,
        F=final.F,
        G=final.G,
        feasible=bool(final.feasible.all()),
        evaluations=task.evaluations,
        seconds=seconds,
        non_finite=task.non_finite,
        last_improvement=task.last_improvement if len(signs) == 1 else None,
        trace=trace,
        log=task._logbook.arrays(),
        objectives=tuple(evaluator.problem.objectives),
        maximize=tuple(each for each, s in zip(evaluator.problem.objectives, signs) if s < 0),
        errors=tuple(evaluator.causes),
    )


def verified(name: str, claimed: Population, task: Task) -> Population:
    """These rows, with whole variables rounded, if they are as `task.evaluate` gave them."""
    _check_shapes(name, claimed, task)
    true = Population(task._evaluator.problem.with_whole_values(claimed.X), claimed.F, claimed.G)
    if stranger := task._ledger.first_stranger(true.X, true.F, true.G, true.violation):
        row, part = stranger
        x, values = _shown(true.X[row]), _shown(getattr(true, part)[row])
        fault = {
            "X": f"the design {x}, which task.evaluate never got. Copy X before you change it",
            "F": f"the objectives F = {values}, which task.evaluate did not give for the design "
            f"{x}. Scale or penalize a copy of F",
            "G": f"the constraints G = {values}, which task.evaluate did not give for the design "
            f"{x}. Relax a copy of G",
        }[part]
        raise Unevaluated(f"{name} yielded {fault}, also after the yield.")
    for row in np.flatnonzero(true.violation != claimed.violation)[:1]:
        raise Unevaluated(
            f"{name} yielded the violation {claimed.violation[row]:g} for a design whose "
            f"constraints give {true.violation[row]:g}. Relax a copy of the violation."
        )
    return true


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
                if task._evaluations != spent:
                    spent, idle = task._evaluations, 0
                    continue
                idle += 1
                if idle == IDLE_STEPS and task.remaining == 0:
                    return
                if idle == IDLE_STEPS:
                    raise Idle(
                        f"{name}.search took {IDLE_STEPS:,} steps without evaluating. "
                        "Call task.evaluate in its loop, or return when it has finished."
                    )
        except Overrun:
            raise task._evaluator.fault or Unstoppable(
                f"{name}.search caught the end of its budget and went on. Catch Exception, not "
                "BaseException or everything, around task.evaluate."
            ) from None
        finally:
            if isinstance(search, Generator):
                search.close()
    if task._evaluator.fault:
        raise task._evaluator.fault


def _chosen(name: str, population: Population, task: Task) -> Population:
    _check_shapes(name, population, task)
    return (
        Population.best(population)
        if population.F.shape[1] == 1
        else Population.nondominated(population)
    )


def _check_shapes(name: str, population: Population, task: Task) -> None:
    problem, rows = task._evaluator.problem, len(population.X)
    shapes = {
        "X": (problem.n_var,),
        "F": (problem.n_obj,),
        "G": (problem.n_constr,),
        "violation": (),
    }
    for part, columns in shapes.items():
        if (shape := np.shape(getattr(population, part))) != (rows, *columns):
            raise Unevaluated(
                f"{name} yielded {part} with the shape {shape}, where task.evaluate gives "
                f"{(rows, *columns)}. Yield X, F and G as it gave them."
            )


def _shown(values: Floats) -> str:
    return f"[{', '.join(f'{value:.6g}' for value in values[:6])}{', ...' * (len(values) > 6)}]"
