"""Reuses the evaluations in a run's journal, after checking that the problem is unchanged."""

import warnings
from collections.abc import Callable

import numpy as np

from .base.array_types import Floats
from .base.errors import InputError
from .evaluation.journal import Evaluation, Journal


class JournalReplay:
    """One run's access to its journal.

    Args:
        journal: The open journal.
        budget: The run's number of evaluations.
        keep_failures: Whether recorded failures are reused instead of evaluated again.
        code: Returns a digest for each part of the problem's code and state.
    """

    def __init__(
        self, journal: Journal, budget: int, keep_failures: bool, code: Callable[[], dict[str, str]]
    ) -> None:
        self.journal, self.budget = journal, budget
        self._code, self._code_at_start = code, code()
        self._successes = [e for e in journal.contents.evaluations if e.error is None]
        # If every evaluation failed, the designs were not the cause, so they are tried again.
        self._keeps_failures = keep_failures and bool(self._successes)

    def find(self, number: int, x: Floats) -> Evaluation | None:
        """Return the record of design `x` as evaluation `number`, if it can be reused."""
        recorded = self.journal.find(number, self.budget, x)
        return recorded if recorded and (recorded.error is None or self._keeps_failures) else None

    def add(self, evaluations: list[Evaluation]) -> None:
        """Append evaluations to the journal. The first call also records the code's digests."""
        if self._code_at_start:
            # Leave out the parts that evaluating changes, such as a count of calls.
            now, before, self._code_at_start = self._code(), self._code_at_start, {}
            self.journal.add_code_digests({k: v for k, v in before.items() if now.get(k) == v})
        self.journal.add(evaluations)

    def check_problem_unchanged(self, evaluate: Callable[[int, Floats], Floats]) -> None:
        """If the code has changed, repeat the last evaluation with `evaluate(number, x)`.

        An edit may fix a crash and keep the values. If the values differ, raise InputError.
        """
        recorded, now, path = self.journal.contents.code, self._code_at_start, self.journal.path
        if not self._successes or all(now.get(part) == digest for part, digest in recorded.items()):
            return
        last = self._successes[-1]
        x, before = np.split(last.values, [self.journal.run["n_var"]])
        values = evaluate(last.number, x)
        if not np.allclose(values, before, rtol=1e-12, atol=0, equal_nan=True):
            raise InputError(
                f"the journal {path} is of another problem: its code has changed, and "
                f"evaluation {last.number} now gives {values.tolist()}, not "
                f"{before.tolist()}. It is unchanged; name another journal."
            )
        warnings.warn(
            f"the problem's code has changed since the journal {path} began. Its last "
            "design was evaluated again and gave the same values, so the journal is used.",
            stacklevel=2,
        )
