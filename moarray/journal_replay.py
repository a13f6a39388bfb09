"""A run's use of its journal: what is on record, whether it still holds, and what to add."""

import warnings
from collections.abc import Callable

import numpy as np

from .base.array_types import Floats
from .base.errors import InputError
from .evaluation.journal import Evaluation, Journal


class Replay:
    """`code` gives a digest for each part of the problem's code and state."""

    def __init__(
        self, journal: Journal, budget: int, forgiving: bool, code: Callable[[], dict[str, str]]
    ) -> None:
        self.journal, self.budget = journal, budget
        self._code, self._code_at_start = code, code()
        self._successes = [e for e in journal.contents.evaluations if e.error is None]
        # Failures with no success beside them say nothing of the designs, and are tried again.
        self._keeps_failures = forgiving and bool(self._successes)

    def find(self, number: int, x: Floats) -> Evaluation | None:
        known = self.journal.find(number, self.budget, x)
        return known if known and (known.error is None or self._keeps_failures) else None

    def add(self, evaluations: list[Evaluation]) -> None:
        if self._code_at_start:
            # What evaluating changes, such as a count of calls, is state and not definition.
            now, before, self._code_at_start = self._code(), self._code_at_start, {}
            self.journal.note_code({k: v for k, v in before.items() if now.get(k) == v})
        self.journal.add(evaluations)

    def confirm_problem(self, values_of: Callable[[int, Floats], Floats]) -> None:
        """An edit may mend a crash and keep the values. One evaluation tells which it was."""
        then, now, path = self.journal.contents.code, self._code_at_start, self.journal.path
        if not self._successes or all(now.get(part) == digest for part, digest in then.items()):
            return
        last = self._successes[-1]
        x, before = np.split(last.values, [self.journal.run["n_var"]])
        values = values_of(last.number, x)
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
