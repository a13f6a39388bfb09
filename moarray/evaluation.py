"""Between a task and its problem: evaluations that fail, run side by side, or are on record."""

import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .accounts.journal import Evaluation, Journal
from .base.arrays import Floats, Indices
from .base.errors import InputError, described
from .population import Population
from .problem import Problem
from .validation import Malformed, name_design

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
        on_error = on_error or problem.declared("on_error", "raise")
        if on_error not in ("raise", "infeasible"):
            raise InputError(f'on_error is "raise" or "infeasible", not {on_error!r}.')
        self.problem, self.budget, self.journal = problem, budget, journal
        self.evaluate = problem.evaluate
        self.forgiving = on_error == "infeasible"
        self.first_population = 1
        self.failures = 0
        self.causes: list[str] = []
        self.fault: InputError | None = None  # It ends the run, whatever a library catches.
        self._code, self._code_at_start = code, code() if journal else {}
        self._crew: Any = None
        self._is_plain = not (self.forgiving or journal or problem.rows_at_once() > 1)
        # Failures with no success beside them say nothing of the designs, and are tried again.
        self._replays_failures = self.forgiving and bool(
            journal and any(e.error is None for e in journal.contents.evaluations)
        )

    def __call__(self, X: Floats, spent: int) -> Population:
        if not self._is_plain:
            if self.fault:
                raise self.fault
            return self._carefully(self.problem.rounded(X), spent)
        started = time.perf_counter()
        try:
            return self.evaluate(X)
        except Exception as error:
            self._blame(error, self.problem.rounded(X), time.perf_counter() - started)
            raise

    def close(self) -> None:
        if self._crew:
            self._crew.close()
        if self.journal:
            self.journal.close()

    def refuse_all_failed(self, spent: int) -> None:
        if spent and self.failures == spent:
            self.fault = InputError(
                f"all {spent} designs of the first population failed, so the fault is hardly "
                f"theirs. The first cause: {self.causes[0]}"
            )
            raise self.fault

    def _carefully(self, X: Floats, spent: int) -> Population:
        problem, n_var = self.problem, X.shape[1]
        signs = np.concatenate([problem.signs, np.ones(problem.n_constr)])
        values = np.full((len(X), len(signs)), np.nan)
        errors: dict[int, str] = {}
        missing = []
        for row, known in enumerate(self._on_record(X, spent)):
            if known is None or (known.error and not self._replays_failures):
                missing.append(row)
            else:
                values[row] = known.values[n_var:] * signs
                errors |= {row: known.error} if known.error else {}
        for rows, answer in self._answers(X, np.array(missing, dtype=int)):
            if isinstance(answer, Population):
                values[rows] = np.hstack([answer.F, answer.G])
            elif self.forgiving and not isinstance(answer, Malformed):
                errors[int(rows[0])] = described(name_design(answer, X[rows[0]]))
            else:
                raise name_design(answer, X[rows[0]]) if len(rows) == 1 else answer
            if self.journal:
                both = np.hstack([X[rows], values[rows] * signs])
                numbered = zip(rows.tolist(), both)
                self._record(
                    [Evaluation(spent + r + 1, self.budget, v, errors.get(r)) for r, v in numbered]
                )
        self.failures += len(errors)
        self.causes = [*self.causes, *(errors[row] for row in sorted(errors))][:KEPT_CAUSES]
        # A search that starts from a single design gets a few more tries.
        if spent + len(X) >= (self.first_population if self.first_population > 1 else 10):
            self.refuse_all_failed(spent + len(X))
        return Population(X, values[:, : problem.n_obj], values[:, problem.n_obj :])

    def _answers(self, X: Floats, rows: Indices) -> Iterator[tuple[Indices, Any]]:
        """Rows with their Population or their Exception, as soon as they end."""
        from .system.crew import Crew, attempt

        at_once = self.problem.rows_at_once()
        if len(rows) and not at_once:
            answer = attempt(self.evaluate, X[rows])
            if isinstance(answer, Population | Malformed) or not self.forgiving or len(rows) == 1:
                yield rows, answer
                return
        self._crew = self._crew or Crew(lambda x: self.evaluate(x[None]), max(at_once, 1))
        for k, answer in self._crew.each(X[rows]):
            yield rows[k : k + 1], answer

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
        if len(X) == 1:
            name_design(error, X[0])

    def _on_record(self, X: Floats, spent: int) -> list[Evaluation | None]:
        if self.journal is None:
            return [None] * len(X)
        try:
            found = [self.journal.find(spent + k + 1, self.budget, x) for k, x in enumerate(X)]
            if spent == 0:
                self._confirm_problem(self.journal)
        except InputError as error:
            self.fault = error
            raise
        return found

    def _confirm_problem(self, journal: Journal) -> None:
        """An edit may mend a crash and keep the values. One evaluation tells which it was."""
        then, now = journal.contents.code, self._code_at_start
        known = [e for e in journal.contents.evaluations if e.error is None]
        if not known or all(now.get(part) == digest for part, digest in then.items()):
            return
        n_var = self.problem.n_var
        again = self.evaluate(known[-1].values[None, :n_var])
        values = np.concatenate([again.F[0] * self.problem.signs, again.G[0]])
        if not np.allclose(values, known[-1].values[n_var:], rtol=1e-12, atol=0, equal_nan=True):
            raise InputError(
                f"the journal {journal.path} is of another problem: its code has changed, and "
                f"evaluation {known[-1].number} now gives {values.tolist()}, not "
                f"{known[-1].values[n_var:].tolist()}. It is unchanged; name another journal."
            )
        warnings.warn(
            f"the problem's code has changed since the journal {journal.path} began. Its last "
            "design was evaluated again and gave the same values, so the journal is used.",
            stacklevel=2,
        )

    def _record(self, evaluations: list[Evaluation]) -> None:
        assert self.journal
        if self._code_at_start:
            # What evaluating changes, such as a count of calls, is state and not definition.
            now, before, self._code_at_start = self._code(), self._code_at_start, {}
            self.journal.note_code({k: v for k, v in before.items() if now.get(k) == v})
        self.journal.add(evaluations)
