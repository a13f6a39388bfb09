"""Evaluates a task's designs: handles failures, runs rows in parallel, and uses the journal."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .base.array_types import Floats, Indices
from .base.errors import InputError, describe_exception
from .evaluation.journal import Evaluation, Journal
from .journal_replay import JournalReplay
from .population import Population
from .problem import Problem
from .problem_validation import MalformedOutputError, add_design_note
from .processes.operating_system import InterruptDetector
from .processes.parallel_rows import ParallelRows, seeded_by_design, value_or_exception

_MAX_CAUSES = 5
# To find which design of a batch raised an error, its rows are evaluated again for this long.
_LOCATE_SECONDS = 1.0


class Evaluator:
    """Evaluates batches of designs for one run.

    Args:
        problem: The problem to evaluate.
        budget: The run's number of evaluations, which the journal records.
        on_error: "raise" ends the run at a failed evaluation, and "infeasible" counts the design
            as infeasible. The default is the problem's own setting.
        journal: Evaluations are read from it if present, and added to it otherwise.
        code: Returns a digest for each part of the problem's code and state, for the journal.

    Attributes:
        first_population: The size of the first batch. If all of it fails, the run ends.
        causes: The messages of the first few failed evaluations.
        fatal_error: An error that ends the run, even if the optimizer catches it.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        on_error: str | None = None,
        journal: Journal | None = None,
        code: Callable[[], dict[str, str]] = dict,
    ) -> None:
        on_error = on_error or problem.optional_member("on_error", "raise")
        if on_error not in ("raise", "infeasible"):
            raise InputError(f'on_error is "raise" or "infeasible", not {on_error!r}.')
        self.problem, self.budget, self.journal = problem, budget, journal
        self.evaluate = problem.evaluate
        self.first_population = 1
        self.causes: list[str] = []
        self.fatal_error: BaseException | None = None
        self._failures = 0
        self._allows_failures = self._expects_failures = on_error == "infeasible"
        self._replay = (
            JournalReplay(journal, budget, self._allows_failures, code) if journal else None
        )
        self._signs = np.concatenate([problem.objective_signs, np.ones(problem.n_constr)])
        self._parallel = ParallelRows(self._evaluate_seeded, max(problem.rows_at_once(), 1))
        self._interrupts: InterruptDetector | None = None
        self._tracks_rows = bool(self._allows_failures or journal or problem.rows_at_once() > 1)

    def __call__(self, X: Floats, used: int) -> Population:
        """Evaluate the rows of X, after `used` earlier evaluations of this run."""
        if self._tracks_rows:
            return self._evaluate_rows(self.problem.with_whole_values(X), used)
        started = time.perf_counter()
        try:
            return self.evaluate(X)
        except Exception as error:
            seconds_left = _LOCATE_SECONDS - (time.perf_counter() - started)
            self._locate_failure(error, self.problem.with_whole_values(X), seconds_left)
            raise

    def close(self) -> None:
        """Stop the child processes and close the journal."""
        for resource in (self._parallel, self._interrupts, self.journal):
            if resource:
                resource.close()

    def raise_if_all_failed(self, used: int) -> None:
        """Raise InputError if all of the `used` evaluations so far have failed."""
        if used and self._failures == used:
            self.fatal_error = InputError(
                f"all {used} designs of the first population failed, so the cause is probably "
                f"not in the designs. The first cause: {self.causes[0]}"
            )
            raise self.fatal_error

    def _evaluate_rows(self, X: Floats, used: int) -> Population:
        """Take each row from the journal, or evaluate it and record its values or its error."""
        problem = self.problem
        values = np.full((len(X), len(self._signs)), np.nan)
        errors: dict[int, str] = {}
        missing = []
        for row, recorded in enumerate(self._find_in_journal(X, used)):
            if recorded is None:
                missing.append(row)
            else:
                values[row] = recorded.values[problem.n_var :] * self._signs
                errors |= {row: recorded.error} if recorded.error else {}
        for rows, result in self._compute(X, np.array(missing, dtype=int), used):
            if isinstance(result, Population):
                values[rows] = np.hstack([result.F, result.G])
            elif self._allows_failures and not isinstance(result, MalformedOutputError):
                errors[int(rows[0])] = describe_exception(add_design_note(result, X[rows[0]]))
            else:
                raise _add_design_note(result, X[rows])
            if self._replay:
                numbered = zip(rows.tolist(), np.hstack([X[rows], values[rows] * self._signs]))
                self._replay.add(
                    [Evaluation(used + r + 1, self.budget, v, errors.get(r)) for r, v in numbered]
                )
        self._failures += len(errors)
        self._expects_failures = bool(errors) if len(X) else self._expects_failures
        self.causes = [*self.causes, *(errors[row] for row in sorted(errors))][:_MAX_CAUSES]
        # A search that starts from a single design gets a few more tries.
        if used + len(X) >= (self.first_population if self.first_population > 1 else 10):
            self.raise_if_all_failed(used + len(X))
        return Population(X, values[:, : problem.n_obj], values[:, problem.n_obj :])

    def _compute(self, X: Floats, rows: Indices, used: int) -> Iterator[tuple[Indices, Any]]:
        """Yield groups of the `rows` with their Population or Exception, as they finish."""
        if len(rows) == 0:
            return
        self._interrupts = self._interrupts or InterruptDetector()
        # A failed batch is evaluated again row by row, so after a failure no batch is tried.
        if not (self.problem.rows_at_once() or self._expects_failures):
            result = value_or_exception(self._evaluate_seeded, (used + int(rows[0]) + 1, X[rows]))
            self._interrupts.raise_if_interrupted()
            is_final = (
                isinstance(result, Population | MalformedOutputError) or not self._allows_failures
            )
            if is_final or len(rows) == 1:
                yield rows, result
                return
        for k, result in self._parallel.each([(used + r + 1, X[r : r + 1]) for r in rows.tolist()]):
            self._interrupts.raise_if_interrupted()
            yield rows[k : k + 1], result

    def _evaluate_seeded(self, job: tuple[int, Floats]) -> Population:
        number, X = job
        with seeded_by_design(X[0], number):
            return self.evaluate(X)

    def _journal_values(self, number: int, x: Floats) -> Floats:
        member = self._evaluate_seeded((number, x[None]))
        return np.concatenate([member.F[0], member.G[0]]) * self._signs

    def _find_in_journal(self, X: Floats, used: int) -> list[Evaluation | None]:
        if self._replay is None:
            return [None] * len(X)
        try:
            found = [self._replay.find(used + k + 1, x) for k, x in enumerate(X)]
            if used == 0 and len(X):
                self._replay.check_problem_unchanged(self._journal_values)
        except InputError as error:
            self.fatal_error = error
            raise
        return found

    def _locate_failure(self, error: Exception, X: Floats, seconds: float) -> None:
        """Add a note to the error that says which design raises it, if that is found in time."""
        if isinstance(error, MalformedOutputError) or hasattr(error, "failed_design"):
            return
        deadline = time.perf_counter() + seconds
        for x in X if len(X) > 1 else ():
            if time.perf_counter() > deadline:
                break
            if type(value_or_exception(self.evaluate, x[None])) is type(error):
                add_design_note(error, x)
                return
        _add_design_note(error, X)


def _add_design_note(error: Exception, X: Floats) -> Exception:
    if len(X) == 1:
        return add_design_note(error, X[0])
    if not (isinstance(error, MalformedOutputError) or hasattr(error, "failed_design")):
        error.add_note(
            f"It failed on a batch of {len(X)} designs. To find the design, compute them one by "
            "one: use from_function without `vectorized`."
        )
    return error
