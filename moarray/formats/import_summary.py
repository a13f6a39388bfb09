"""The runs that were read from a file or a folder, and a description for the user."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from .column_roles import Expected, Roles
from .constraint_columns import missing_feasibility
from .indicator_tables import Values
from .parsing.column_headings import Role
from .run_snapshots import ImportedRun


@dataclass
class ImportSummary:
    """The content of a file or a folder. A problem or algorithm that it does not name is "".

    Attributes:
        path: The file or the folder.
        runs: The runs of each pair of a problem and an algorithm.
        values: For a table of indicator values, these values instead of runs.
        layouts: For each table, a description of the roles of its columns.
        remarks: Other sentences for the user.
        other_problems: The problems in the files that are not among the wanted ones.
    """

    path: Path
    runs: dict[tuple[str, str], list[ImportedRun]] = field(default_factory=dict)
    values: Values = field(default_factory=dict)
    layouts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    other_problems: list[str] = field(default_factory=list)
    _warned: set[str] = field(default_factory=set, init=False)  # once for all files of a folder

    @property
    def algorithms(self) -> list[str]:
        """The names of the algorithms, in the order of the file."""
        return list(dict.fromkeys(algorithm for _, algorithm in (*self.runs, *self.values)))

    def report_missing_feasibility(
        self, roles: Roles, expected: Expected | None, feasible_if: str | None
    ) -> None:
        """Warn or add a remark if no column shows which points are infeasible."""
        cause = missing_feasibility(roles, bool(expected and expected.constraints), feasible_if)
        if cause is None:
            return
        if not roles.unrecognized and not roles.with_role(Role.VARIABLE):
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

    def add_list_remark(self, title: str, names: Iterable[str]) -> None:
        """Add a remark that lists the first few names, unless there are none."""
        if distinct := list(dict.fromkeys(names)):
            more = f" and {len(distinct) - 4} more" if len(distinct) > 4 else ""
            self.remarks.append(f"{title}: {', '.join(distinct[:4])}{more}")

    def only_runs(self) -> list[ImportedRun]:
        """The runs of the only problem and algorithm. Raises InputError if there are several."""
        if len(self.runs) != 1:
            content = "several algorithms or problems" if self.runs else "indicator values"
            raise InputError(
                f"{self.path} holds {content}. Give the fronts of one algorithm on one problem."
            )
        return next(iter(self.runs.values()))

    @property
    def guess(self) -> str:
        """One line that gives the role of each column, and the numbers of runs and points."""
        runs = [run for group in self.runs.values() for run in group]
        problems = {problem for problem, _ in (*self.runs, *self.values)}
        finite = sum(int(np.isfinite(run.F).all(axis=1).sum()) for run in runs)
        found = _format_counts(
            problem=len(problems) * (len(problems) > 1),
            algorithm=len(self.algorithms) * (len(self.algorithms) > 1),
            run=len(runs) + sum(map(len, self.values.values())),
        ) + ([f"{finite:,} point{'s' * (finite != 1)}"] if runs else [])
        left_out = _format_counts(
            infeasible_row=sum(run.infeasible for run in runs),
            failed_row=sum(run.failed + len(run.F) for run in runs) - finite,
            earlier_snapshot=sum(run.snapshots - 1 for run in runs),
        )
        sentences = [" | ".join(dict.fromkeys(self.layouts)), ", ".join(found)]
        if evaluations := max((run.evaluations or 0 for run in runs), default=0):
            sentences[-1] += f", after up to {evaluations:,} evaluations"
        sentences += [f"Not scored: {', '.join(left_out)}"] if left_out else []
        return f"{self.path}: {'. '.join([*sentences, *dict.fromkeys(self.remarks)])}."


def _format_counts(**counts: int) -> list[str]:
    return [f"{n:,} {noun.replace('_', ' ')}{'s' * (n > 1)}" for noun, n in counts.items() if n]
