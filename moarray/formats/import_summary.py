"""What was found in a file of fronts, and the line that says so."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from .column_roles import Expected, Roles
from .constraint_columns import missing_feasibility
from .indicator_tables import Values
from .parsing.headings import Role
from .run_snapshots import ImportedRun


@dataclass
class ImportSummary:
    """A file's or a folder's runs by problem and algorithm. A name that it does not give is ""."""

    path: Path
    runs: dict[tuple[str, str], list[ImportedRun]] = field(default_factory=dict)
    values: Values = field(default_factory=dict)  # of a table of indicators, in place of runs
    layouts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    _warned: set[str] = field(default_factory=set, init=False)  # once for all files of a folder

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(algorithm for _, algorithm in (*self.runs, *self.values)))

    def report_missing_feasibility(
        self, roles: Roles, expected: Expected | None, feasible_if: str | None
    ) -> None:
        """Say so if infeasible points may score because no column tells which they are."""
        cause = missing_feasibility(roles, bool(expected and expected.constraints), feasible_if)
        if cause is None:
            return
        if not roles.unexplained and not roles.having(Role.VARIABLE):
            # A file of objectives alone is usually a final front, such as one that moarray exports.
            self.remarks.append("It has no constraint values, so all rows count as feasible")
        elif cause not in self._warned:
            self._warned.add(cause)
            warnings.warn(
                f"{self.path}: {cause}, so all rows count as feasible. Save the constraint "
                "values too and name their columns with --constraints (in a study: constraints), "
                "or save only the objectives of the feasible points.",
                stacklevel=2,
            )

    def only_runs(self) -> list[ImportedRun]:
        if len(self.runs) != 1:
            held = "several algorithms or problems" if self.runs else "indicator values"
            raise InputError(f"{self.path} holds {held}. Here it must hold the fronts of one.")
        return next(iter(self.runs.values()))

    @property
    def guess(self) -> str:
        """One line that says which columns were taken for what, and what was found."""
        runs = [run for own in self.runs.values() for run in own]
        problems = {problem for problem, _ in (*self.runs, *self.values)}
        finite = sum(int(np.isfinite(run.F).all(axis=1).sum()) for run in runs)
        found = _counted(
            problem=len(problems) * (len(problems) > 1),
            algorithm=len(self.algorithms) * (len(self.algorithms) > 1),
            run=len(runs) + sum(map(len, self.values.values())),
        ) + ([f"{finite:,} point{'s' * (finite != 1)}"] if runs else [])
        left_out = _counted(
            infeasible_row=sum(run.infeasible for run in runs),
            failed_row=sum(run.failed + len(run.F) for run in runs) - finite,
            earlier_snapshot=sum(run.snapshots - 1 for run in runs),
        )
        sentences = [" | ".join(dict.fromkeys(self.layouts)), ", ".join(found)]
        if spent := max((run.evaluations or 0 for run in runs), default=0):
            sentences[-1] += f", after up to {spent:,} evaluations"
        sentences += [f"Not scored: {', '.join(left_out)}"] if left_out else []
        return f"{self.path}: {'. '.join([*sentences, *dict.fromkeys(self.remarks)])}."


def _counted(**counts: int) -> list[str]:
    return [f"{n:,} {noun.replace('_', ' ')}{'s' * (n > 1)}" for noun, n in counts.items() if n]
