"""The loop that runs one search to its end, verifies what it yields, and builds its result."""

import warnings
from bisect import bisect_right
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field

import numpy as np

from .algorithm import Algorithm
from .archive import Archive, ArchiveSize
from .base.array_types import Floats
from .base.cpu_time import cpu_seconds
from .base.errors import InputError
from .base.objective_signs import objective_signs
from .population import FAILED_VALUE, Population
from .run_state import OVERRUN_MESSAGE, BudgetSpent, Overrun
from .task import Task, run_state

TRACE_POINTS = 20  # evenly spaced over the budget
# More checkpoints, as fractions of the budget from 0.001 to 0.18: the ECDF's axis is logarithmic.
_EARLY_CHECKPOINTS = [10 ** (-k / 12) for k in range(9, 37)]
_MAX_IDLE_STEPS = 10_000


class IdleSearchError(InputError):
    """A search keeps yielding without evaluating."""


class UnevaluatedDesignError(InputError):
    """A search yielded something other than what task.evaluate gave."""


class BudgetOverrunError(InputError):
    """A search keeps catching the end of its budget."""


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The outcome of one run.

    It holds the feasible, nondominated members of the last population, or for one objective the
    best member. If no member is feasible, it holds the one with the least violation. With an
    archive, all evaluated designs take the place of the last population.

    Attributes:
        X: The designs, one in each row.
        F: Their objectives, all minimized. `values` has them with the problem's signs.
        G: Their constraints, each satisfied if ≤ 0.
        feasible: Whether the designs satisfy all constraints.
        evaluations: The number of evaluations used.
        seconds: The CPU time of the search, without imports and compilation.
        non_finite: How many evaluations gave NaN or infinity, or failed.
        last_improvement: For one objective, the evaluation that found the best design.
        trace: Up to 49 pairs of an evaluation count and the feasible front at that time.
        log: For each name given to `task.log`, rows of an evaluation count and the value.
        objectives: The names of the objectives.
        maximize: The names of the maximized objectives.
        errors: The error messages of the first few evaluations that failed.
        violations: A row for each entry of `trace`: the evaluation count, and the population's
            feasible share, least violation and median violation.
        archive: The size of the archive that the designs come from, or "all". It is None if they
            are the optimizer's own result.
        program_log: The end of the log of an external program.

    Examples:
        >>> import moarray
        >>> result = moarray.minimize("zdt1", "nsga2", evaluations=500, seed=1)
        >>> result.evaluations, result.feasible, result.objectives
        (500, True, ('f1', 'f2'))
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
    violations: Floats = field(default_factory=lambda: np.empty((0, 4)), repr=False)
    archive: ArchiveSize | None = field(default=None, repr=False)
    program_log: str = field(default="", repr=False)

    @property
    def values(self) -> Floats:
        """F with the problem's signs: maximized objectives are not negated."""
        return self.F * (objective_signs(self.objectives, self.maximize) if self.maximize else 1)


def run_search(algorithm: Algorithm, task: Task) -> SearchResult:
    """Run a search to its end. The result and the trace hold only what the task evaluated."""
    name, state = type(algorithm).__name__, run_state(task)
    evaluator, problem, budget = state.evaluator, state.evaluator.problem, state.budget
    trace: list[tuple[int, Floats]] = []
    violations: dict[int, tuple[float, float, float]] = {}
    last, used, checkpoint, checkpoints = None, 0, 0.0, _checkpoints(budget)

    def add_to_trace(population: Population) -> None:
        nonlocal checkpoint
        count, front = state.evaluations, _best_members(name, population, task)
        front = front if front.feasible.all() else front[front.feasible]
        trace.append((count, verify_population(name, front, task).F))
        violations[count] = _violation_summary(population)
        checkpoint = checkpoints[bisect_right(checkpoints, count)]

    def trace_archive(archive: Archive) -> None:
        if checkpoint <= state.evaluations < budget:  # The result is the last point of the trace.
            add_to_trace(archive.result())

    state.on_archived = trace_archive
    with closing(evaluator):
        algorithm.check(task)
        evaluator.first_population = algorithm.first_batch(task)
        started = cpu_seconds()
        with closing(search_steps(algorithm, task)) as steps:
            for last in steps:
                used = state.evaluations
                if used >= checkpoint:
                    add_to_trace(last)
        seconds = cpu_seconds() - started + state.program_seconds
    evaluator.raise_if_all_failed(state.evaluations)

    if state.archive and state.evaluations == 0:
        raise InputError(
            f"{name} evaluated no design within the budget of {budget} evaluations. "
            "Call task.evaluate, with a first batch that fits the budget."
        )
    if last is None or len(last) == 0:
        raise InputError(
            f"{name} yielded no design within the budget of {budget} "
            "evaluations. Raise `evaluations`, or yield the first population earlier."
        )
    if unused := len(state.unused_start):
        warnings.warn(
            f"{name} left out {unused} of the starting designs: task.initial was asked for fewer.",
            stacklevel=2,
        )
    final = verify_population(name, _best_members(name, last, task), task)
    trace = [*(point for point in trace if point[0] < used), (used, final.F[final.feasible])]
    violations[used] = _violation_summary(last)
    signs = problem.objective_signs
    return SearchResult(
        X=final.X,
        F=final.F,
        G=final.G,
        feasible=bool(final.feasible.all()),
        evaluations=state.evaluations,
        seconds=seconds,
        non_finite=task.non_finite,
        last_improvement=task.last_improvement if len(signs) == 1 else None,
        trace=trace,
        log=state.log.arrays(),
        objectives=tuple(problem.objectives),
        maximize=tuple(each for each, sign in zip(problem.objectives, signs) if sign < 0),
        errors=tuple(evaluator.causes),
        violations=np.array([(count, *summary) for count, summary in violations.items()]),
        archive=state.archive.size if state.archive else None,
        program_log=state.program_log,
    )


def verify_population(name: str, yielded: Population, task: Task) -> Population:
    """Check that each row of a population is exactly what `task.evaluate` returned.

    Args:
        name: The name of the algorithm, for the error message.
        yielded: The population to check.
        task: The task of the run.

    Returns:
        The same rows, with integer variables rounded.
    """
    _check_shapes(name, yielded, task)
    state = run_state(task)
    rounded = Population(state.evaluator.problem.with_whole_values(yielded.X), yielded.F, yielded.G)
    if mismatch := state.hashes.find_unknown(rounded.X, rounded.F, rounded.G, rounded.violation):
        row, part = mismatch
        x, values = format_row(rounded.X[row]), format_row(getattr(rounded, part)[row])
        message = {
            "X": f"the design {x}, which task.evaluate never got. Copy X before you change it",
            "F": f"the objectives F = {values}, which task.evaluate did not give for the design "
            f"{x}. Scale or penalize a copy of F",
            "G": f"the constraints G = {values}, which task.evaluate did not give for the design "
            f"{x}. Relax a copy of G",
        }[part]
        raise UnevaluatedDesignError(f"{name} yielded {message}, also after the yield.")
    for row in np.flatnonzero(rounded.violation != yielded.violation).tolist():
        raise UnevaluatedDesignError(
            f"{name} yielded the violation {yielded.violation[row]:g} for a design whose "
            f"constraints give {rounded.violation[row]:g}. Relax a copy of the violation."
        )
    return rounded


def search_steps(algorithm: Algorithm, task: Task) -> Generator[Population, None, None]:
    """The populations that an algorithm yields, until it returns or its budget is used.

    If the result is the archive, that is the only population, and it comes at the end.
    """
    name, state = type(algorithm).__name__, run_state(task)
    used, idle_steps = -1, 0
    with suppress(BudgetSpent, Overrun):
        search = algorithm.search(task)
        if not isinstance(search, Iterator):
            raise InputError(f"{name}.search must yield its population, not return it.")
        try:
            for population in search:
                if state.has_overrun or state.evaluator.fatal_error:
                    break
                if not isinstance(population, Population):
                    raise InputError(
                        f"{name}.search yielded a {type(population).__name__}. "
                        "Yield a Population, such as task.evaluate returns."
                    )
                if not state.is_archive_required:
                    state.archive = None
                    yield population
                idle_steps = idle_steps + 1 if state.evaluations == used else 0
                used = state.evaluations
                if idle_steps == _MAX_IDLE_STEPS:
                    if task.remaining == 0:
                        break
                    raise IdleSearchError(
                        f"{name}.search took {_MAX_IDLE_STEPS:,} steps without evaluating. "
                        "Call task.evaluate in its loop, or return when it has finished."
                    )
        finally:
            if isinstance(search, Generator):
                search.close()
    if state.evaluator.fatal_error:
        raise state.evaluator.fatal_error
    if state.has_overrun:
        raise BudgetOverrunError(f"{name}.search {OVERRUN_MESSAGE}")
    if state.archive:
        yield state.archive.result()


def _checkpoints(budget: int) -> list[float]:
    """The trace has the first front at or after each of these numbers of evaluations."""
    even = [k * budget / TRACE_POINTS for k in range(1, TRACE_POINTS + 1)]
    return sorted([*(round(fraction * budget) for fraction in _EARLY_CHECKPOINTS), *even, np.inf])


def _best_members(name: str, population: Population, task: Task) -> Population:
    _check_shapes(name, population, task)
    # Called through the class, so that a subclass cannot change what counts as the result.
    select = Population.best if population.F.shape[1] == 1 else Population.nondominated
    return select(population)


def _violation_summary(population: Population) -> tuple[float, float, float]:
    """The feasible share, the least violation and the median violation."""
    if len(population) == 0:
        return 0.0, np.inf, np.inf
    if population.G.size == 0 and (np.abs(population.F) < FAILED_VALUE).all():
        return 1.0, 0.0, 0.0
    # Computed again, because a search may have relaxed the violations of dominated members.
    violation = np.sort(Population(population.X, population.F, population.G).violation)
    return (
        np.count_nonzero(violation == 0) / len(violation),
        violation[0],
        violation[(len(violation) - 1) // 2],
    )


def _check_shapes(name: str, population: Population, task: Task) -> None:
    problem, rows = run_state(task).evaluator.problem, len(population.X)
    expected_shapes = {
        "X": (rows, problem.n_var),
        "F": (rows, problem.n_obj),
        "G": (rows, problem.n_constr),
        "violation": (rows,),
    }
    for part, expected in expected_shapes.items():
        if (shape := np.shape(getattr(population, part))) != expected:
            raise UnevaluatedDesignError(
                f"{name} yielded {part} with the shape {shape}, where task.evaluate gives "
                f"{expected}. Yield X, F and G as it gave them."
            )


def format_row(values: Floats) -> str:
    """The first few numbers of a row, for a message."""
    return f"[{', '.join(f'{value:.6g}' for value in values[:6])}{', ...' * (len(values) > 6)}]"
