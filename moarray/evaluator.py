"""Between a task and its problem: evaluations that fail, run side by side, or are on record."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .base.array_types import Floats, Indices
from .base.errors import InputError, describe_exception
from .evaluation.journal import Evaluation, Journal
from .journal_replay import Replay
from .population import Population
from .problem import Problem
from .problem_validation import Malformed, name_design

KEPT_CAUSES = 5
# Finding the design at fault in a batch evaluates its rows again, so only cheap ones are searched.
_SEARCH_SECONDS = 1.0


class Evaluator:
    """`code` gives a digest for each part of the problem's code and state, for the journal."""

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
        self.forgiving = on_error == "infeasible"
        self.first_population = 1
        self.failures = 0
        self.causes: list[str] = []
        self.fault: BaseException | None = None  # It ends the run, whatever a library catches.
        self._replay = Replay(journal, budget, self.forgiving, code) if journal else None
        self._signs = np.concatenate([problem.objective_signs, np.ones(problem.n_constr)])
        self._crew: Any = None
        self._canary: Any = None
        self._expects_failures = self.forgiving
        self._is_plain = not (self.forgiving or journal or problem.rows_at_once() > 1)

    def __call__(self, X: Floats, spent: int) -> Population:
        if not self._is_plain:
            return self._carefully(self.problem.with_whole_values(X), spent)
        started = time.perf_counter()
        try:
            return self.evaluate(X)
        except Exception as error:
            self._blame(error, self.problem.with_whole_values(X), time.perf_counter() - started)
            raise

    def close(self) -> None:
        for part in (self._crew, self._canary, self.journal):
            if part:
                part.close()

    def refuse_all_failed(self, spent: int) -> None:
        if spent and self.failures == spent:
            self.fault = InputError(
                f"all {spent} designs of the first population failed, so the fault is hardly "
                f"theirs. The first cause: {self.causes[0]}"
            )
            raise self.fault

    def _carefully(self, X: Floats, spent: int) -> Population:
        problem = self.problem
        values = np.full((len(X), len(self._signs)), np.nan)
        errors: dict[int, str] = {}
        missing = []
        for row, known in enumerate(self._on_record(X, spent)):
            if known is None:
                missing.append(row)
            else:
                values[row] = known.values[problem.n_var :] * self._signs
                errors |= {row: known.error} if known.error else {}
        for rows, answer in self._answers(X, np.array(missing, dtype=int), spent):
            if isinstance(answer, Population):
                values[rows] = np.hstack([answer.F, answer.G])
            elif self.forgiving and not isinstance(answer, Malformed):
                errors[int(rows[0])] = describe_exception(name_design(answer, X[rows[0]]))
            else:
                raise _name_designs(answer, X[rows])
            if self._replay:
                numbered = zip(rows.tolist(), np.hstack([X[rows], values[rows] * self._signs]))
                self._replay.add(
                    [Evaluation(spent + r + 1, self.budget, v, errors.get(r)) for r, v in numbered]
                )
        self.failures += len(errors)
        self._expects_failures = bool(errors) if len(X) else self._expects_failures
        self.causes = [*self.causes, *(errors[row] for row in sorted(errors))][:KEPT_CAUSES]
        # A search that starts from a single design gets a few more tries.
        if spent + len(X) >= (self.first_population if self.first_population > 1 else 10):
            self.refuse_all_failed(spent + len(X))
        return Population(X, values[:, : problem.n_obj], values[:, problem.n_obj :])

    def _answers(self, X: Floats, rows: Indices, spent: int) -> Iterator[tuple[Indices, Any]]:
        """Rows with their Population or their Exception, as soon as they end."""
        from .processes.interrupt_detector import InterruptDetector
        from .processes.parallel_rows import ParallelRows, attempt

        if len(rows) == 0:
            return
        at_once = self.problem.rows_at_once()
        self._canary = self._canary or InterruptDetector()
        # A batch that fails must be paid again row by row, so it is not risked after a failure.
        if not (at_once or self._expects_failures):
            answer = attempt(self._numbered, (spent + int(rows[0]) + 1, X[rows]))
            self._canary.raise_if_interrupted()
            if isinstance(answer, Population | Malformed) or not self.forgiving or len(rows) == 1:
                yield rows, answer
                return
        self._crew = self._crew or ParallelRows(self._numbered, max(at_once, 1))
        for k, answer in self._crew.each([(spent + r + 1, X[r : r + 1]) for r in rows.tolist()]):
            self._canary.raise_if_interrupted()
            yield rows[k : k + 1], answer

    def _numbered(self, job: tuple[int, Floats]) -> Population:
        from .processes.parallel_rows import own_noise

        number, X = job
        with own_noise(X[0], number):
            return self.evaluate(X)

    def _own_values(self, number: int, x: Floats) -> Floats:
        member = self._numbered((number, x[None]))
        return np.concatenate([member.F[0], member.G[0]]) * self._signs

    def _on_record(self, X: Floats, spent: int) -> list[Evaluation | None]:
        if self._replay is None:
            return [None] * len(X)
        try:
            found = [self._replay.find(spent + k + 1, x) for k, x in enumerate(X)]
            if spent == 0 and len(X):
                self._replay.confirm_problem(self._own_values)
        except InputError as error:
            self.fault = error
            raise
        return found

    def _blame(self, error: Exception, X: Floats, seconds: float) -> None:
        if isinstance(error, Malformed) or hasattr(error, "failed_design"):
            return
        deadline = time.perf_counter() + _SEARCH_SECONDS - seconds
        for x in X if len(X) > 1 else ():
            if time.perf_counter() > deadline:
                break
            try:
                self.evaluate(x[None])
            except Exception as again:
                if type(again) is type(error):
                    name_design(error, x)
                    return
        _name_designs(error, X)


def _name_designs(error: Exception, X: Floats) -> Exception:
    if len(X) == 1:
        return name_design(error, X[0])
    if not (isinstance(error, Malformed) or hasattr(error, "failed_design")):
        error.add_note(
            f"It failed on a batch of {len(X)} designs. To learn on which, compute them one by "
            "one: use from_function without `vectorized`."
        )
    return error
