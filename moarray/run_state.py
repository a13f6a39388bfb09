"""The state of one run that optimizers do not see: the problem, the counters and the records."""

import os
import sys
import time
from collections.abc import Callable
from typing import NoReturn

import numpy as np

from .archive import Archive, ArchiveSize
from .base.array_types import Floats
from .base.errors import InputError, describe_exception, variable_label
from .base.jit import nonallocating_kernel
from .evaluation.evaluated_hashes import EvaluatedHashes
from .evaluation.logged_diagnostics import SearchLog
from .evaluation.values_by_design import EvaluatedValues
from .evaluator import Evaluator
from .population import Population

OVERRUN_EXIT_CODE = 86
OVERRUN_MESSAGE = (
    "caught the end of its budget and went on. Catch Exception, not BaseException or "
    "everything, around task.evaluate."
)


class BudgetSpent(BaseException):
    """Ends a run. It is not an Exception, so that `except Exception` does not catch it."""


class Overrun(BaseException):
    """Replaces BudgetSpent after a search has caught that too many times."""


class RunState:
    """Counts and records the evaluations of a `Task`. The search loop reads the results here.

    Attributes:
        evaluator: Evaluates designs with the problem.
        budget: The largest number of evaluations.
        seed: The seed of the run.
        bounds: The lower and upper bounds, in arrays that the optimizer cannot change.
        unused_start: The user's starting designs that `task.initial` has not yet returned.
        evaluations: The number of evaluations so far.
        hashes: A hash of each evaluation, to verify what the search yields.
        log: The values given to `task.log`.
        archive: The nondominated designs so far, as long as they are the result.
        is_archive_required: Whether the archive is the result, whatever the search yields.
        on_archived: Called with the archive after each batch that was added to it.
        values: The values of all evaluations, if the search may give designs alone as its result.
        program_log: The end of the log of an external program.
        program_seconds: The CPU time of an external program.
        bounds_error: The message for the last design that was outside the bounds, or None.
        refusals: How often `evaluate` was refused because the run had ended.
        max_refusals: The number of refusals after which `evaluate` raises Overrun.
        exit_after_seconds: How long a search may keep catching Overrun before the process exits.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        budget: int,
        seed: int,
        bounds: tuple[Floats, Floats],
        start: Floats,
        archive: ArchiveSize | None,
    ) -> None:
        problem = evaluator.problem
        self.evaluator = evaluator
        self.budget = budget
        self.seed = seed
        self.bounds = bounds
        self.unused_start = start
        self.evaluations = 0
        self.hashes = EvaluatedHashes(max(problem.n_var, problem.n_obj, problem.n_constr), budget)
        self.log = SearchLog()
        self.bounds_error: str | None = None
        self.refusals = 0
        self.max_refusals = 20_000
        self.exit_after_seconds = 5.0
        self._overrun_started: float | None = None
        self.archive: Archive | None = None
        self.is_archive_required = archive is not None
        self.on_archived: Callable[[Archive], None] = lambda archive: None
        self.values: EvaluatedValues | None = None
        self.program_log, self.program_seconds = "", 0.0
        if archive is not None:
            self.start_archive(archive)

    def start_archive(self, size: ArchiveSize) -> None:
        """Keep an archive from now on. Unless required, it ends when the search yields a result."""
        problem = self.evaluator.problem
        self.archive = Archive(size, problem.n_var, problem.n_obj, problem.n_constr)

    @property
    def has_overrun(self) -> bool:
        """Whether the search has caught the end of its budget more than `max_refusals` times."""
        return self.refusals > self.max_refusals

    def evaluate(self, X: Floats) -> Population:
        """Check, evaluate, count and record the rows of X."""
        if self.evaluator.fatal_error or self.evaluations + len(X) > self.budget:
            self._refuse()
        self._check_bounds(X)
        try:
            population = self.evaluator(X, self.evaluations)
        except KeyboardInterrupt as interrupt:
            self.evaluator.fatal_error = interrupt  # The run ends even if the search catches this.
            raise
        self.hashes.add(population.X, population.F, population.G, population.violation)
        self.evaluations += len(X)
        if self.values:
            self.values.add(population.X, population.F, population.G)
        if self.archive and len(X):
            self.archive.add(population)
            self.on_archived(self.archive)
        return population

    def _check_bounds(self, X: Floats) -> None:
        lower, upper = self.bounds
        if _count_inside(X, lower, upper) < X.size:
            row, k = np.argwhere(~((lower <= X) & (upper >= X)))[0]
            self.bounds_error = (
                f"task.evaluate got {X[row, k]:g} for {variable_label(k)}, outside its bounds "
                f"[{lower[k]:g}, {upper[k]:g}]. Repair designs first, for example with "
                "task.clip(X)."
            )
            raise InputError(self.bounds_error)

    def _refuse(self) -> NoReturn:
        self.refusals += 1
        if not self.has_overrun:
            raise BudgetSpent
        if self._overrun_started is None:
            self._overrun_started = time.monotonic()
        elif time.monotonic() - self._overrun_started >= self.exit_after_seconds:
            self._exit_process()
        raise Overrun

    def _exit_process(self) -> NoReturn:
        """No exception, not even Ctrl-C, can end a loop around a bare `except:`."""
        try:
            if self.evaluator.fatal_error:
                print(f"error: {describe_exception(self.evaluator.fatal_error)}", file=sys.stderr)
            print(f"error: the search {OVERRUN_MESSAGE}", file=sys.stderr, flush=True)
            sys.stdout.flush()
            self.evaluator.close()
        finally:
            os._exit(OVERRUN_EXIT_CODE)


@nonallocating_kernel
def _count_inside(X: Floats, lower: Floats, upper: Floats) -> int:
    """The number of values within their bounds. In NumPy, this takes 7 % of a run of NSGA-II."""
    count = 0
    for i in range(len(X)):
        for j in range(len(lower)):
            count += (X[i, j] >= lower[j]) & (X[i, j] <= upper[j])
    return count
