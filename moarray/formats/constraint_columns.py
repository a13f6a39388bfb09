"""Finds the rows that violate constraints, and checks the sign convention of the values.

Without `feasible_if`, two patterns in a file, or in all files of a folder, are an error. In the
first, most rows would be infeasible, and more rows would be feasible with the other sign. In the
second, most rows have only zeros, some have a negative value, and none has a positive one. A file
in jMetal's convention whose rows are mostly infeasible shows neither.

Some columns have a known meaning. Optuna's are met at 0 or below, or where a trial did not set the
named constraint. MOEA Framework 5 defines each in `Constraint.N.Definition`, with thresholds and a
tolerance, and its earlier versions' are met at 0.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.array_types import Floats, Mask
from ..base.errors import InputError
from .column_roles import Roles
from .parsing.cell_table import MISSING, Table
from .parsing.column_headings import OPTUNA_CONSTRAINT, Role, normalize_heading, role_of
from .parsing.parsed_file import Interval

_EQUALITY_TOLERANCE = 1e-4  # pymoo's
_BRACKETED_NUMBER = re.compile(r"\(\d*[.,]?\d+([eE][-+]?\d+)?\)")
_NONPOSITIVE, _NONNEGATIVE = Interval(-np.inf, 0.0), Interval(0.0, np.inf)


@dataclass
class SignCounts:
    """Rows counted by the signs of the constraint values whose convention the file does not state.

    The counts of all files in a folder are added, so one infeasible run causes no error.
    """

    rows: int = 0
    zero: int = 0  # Every value is 0, so the row is feasible under both conventions.
    negative: int = 0  # The row is feasible only if constraints are met at 0 or below.
    positive: int = 0  # The row is feasible only if constraints are met at 0 or above.

    def add(self, values: Floats) -> None:
        """Count the rows of `values`, which has a column for each constraint."""
        nonpositive, nonnegative = (values <= 0).all(axis=1), (values >= 0).all(axis=1)
        self.rows += len(values)
        self.zero += int((nonpositive & nonnegative).sum())
        self.negative += int((nonpositive & ~nonnegative).sum())
        self.positive += int((nonnegative & ~nonpositive).sum())

    def check_convention(self, path: Path, feasible_if: str | None) -> None:
        """Raise an error if the signs contradict the default. Warn if they contradict the user."""
        if feasible_if is None and (cause := self._evidence_against_nonpositive()):
            raise InputError(
                f"{path}: the sign convention of the constraints is unclear: {cause}. Pass "
                "--feasible-if nonnegative if a constraint is met at 0 or above (jMetal, "
                "jMetalPy), or --feasible-if nonpositive if it is met at 0 or below (pymoo, "
                'PlatEMO). In a study or in Python, write feasible_if = "nonnegative".'
            )
        if feasible_if == "nonnegative" and self._mostly_infeasible(self.positive, self.negative):
            warnings.warn(
                f"{path}: with --feasible-if nonnegative most rows are infeasible, and "
                f"{self.negative:,} of {self.rows:,} have no positive constraint value. If your "
                "files differ in their convention, name them in a study, where each entry has its "
                "own feasible_if.",
                stacklevel=2,
            )

    def _mostly_infeasible(self, accepted: int, rejected: int) -> bool:
        return rejected > accepted and 2 * (self.zero + accepted) < self.rows

    def _evidence_against_nonpositive(self) -> str | None:
        if self._mostly_infeasible(self.negative, self.positive):
            return (
                f"most rows would be infeasible, and {self.positive:,} of the {self.rows:,} rows "
                "have no negative constraint value"
            )
        if self.negative and self.zero + self.negative == self.rows < 2 * self.zero:
            return (
                "most rows have only zeros and no value is positive, so negative may mean violated"
            )
        return None


def violating_rows(
    roles: Roles,
    wanted: Mask,
    allowed: Mapping[int, Interval],
    feasible_if: str | None,
    counts: SignCounts,
) -> Mask:
    """Those of the `wanted` rows that violate a constraint.

    `allowed` has the intervals that the file states, by column. `feasible_if` holds for the columns
    whose convention is not known, and their signs are added to `counts`.
    """
    feasible, unstated = wanted.copy(), []
    for k in roles.with_role(Role.VIOLATION, Role.CONSTRAINT):
        values = _constraint_values(roles.table, k, feasible)
        if interval := allowed.get(k) or _known_interval(roles, k, values, feasible_if):
            feasible &= interval.allows(values).all(axis=1)
        else:
            unstated.append(values)
    if unstated:
        values = np.hstack(unstated)
        counts.add(values[feasible & ~np.isnan(values).any(axis=1)])
        interval = _NONNEGATIVE if feasible_if == "nonnegative" else _NONPOSITIVE
        feasible &= interval.allows(values).all(axis=1)
    return wanted & ~feasible


def missing_feasibility(
    roles: Roles, problem_has_constraints: bool, feasible_if: str | None
) -> str | None:
    """The reason why infeasible points may be scored, or None if there is no such risk."""
    if roles.with_role(Role.VIOLATION, Role.CONSTRAINT, Role.FEASIBLE):
        return None
    others = [k for k in roles.unrecognized if not roles.table.header]
    after = [k for k in others if k > max(roles.objectives)]
    if after and len(after) < len(others):  # PlatEMO's order is variables, objectives, constraints.
        return f"it is not known what follows the objectives in {roles.format_names(after)}"
    if problem_has_constraints:
        return "the problem has constraints, but no column gives their values"
    if feasible_if and roles.unrecognized:
        return "--feasible-if is given, but no column is known to hold constraint values"
    return None


def _known_interval(
    roles: Roles, column: int, values: Floats, feasible_if: str | None
) -> Interval | None:
    heading = roles.table.name(column)
    if roles.of_column[column] == Role.VIOLATION:
        # Some tools count a violation upwards from 0, and jMetal and Deb's code count it downwards.
        has_both_signs = (values > 0).any() and (values < 0).any()
        return None if has_both_signs else Interval(0.0, 0.0)
    if OPTUNA_CONSTRAINT.fullmatch(heading):
        return _NONPOSITIVE
    if re.fullmatch(r"(h|eq)\d+", normalize_heading(heading)):
        return Interval(-_EQUALITY_TOLERANCE, _EQUALITY_TOLERANCE)
    has_problem_name = column in roles.problem_constraints and role_of(heading) != Role.CONSTRAINT
    return _NONPOSITIVE if has_problem_name and feasible_if is None else None


def _constraint_values(table: Table, column: int, wanted: Mask) -> Floats:
    """A column's values, or where a cell holds a list, its least and its greatest value."""
    cells, heading = table.cells(column), table.name(column)
    if any(map(_is_list, cells)):
        return _extremes_of_lists(table, column, wanted)
    if (optuna := OPTUNA_CONSTRAINT.fullmatch(heading)) and optuna["name"]:
        # For Optuna, a trial meets a constraint that it did not set.
        is_set = np.array([cell not in MISSING for cell in cells])
        return np.where(is_set[:, None], table.numbers_where(wanted & is_set, [column]), 0.0)
    return table.numbers_where(wanted, [column])


def _is_list(cell: str) -> bool:
    """Not so for "(0.8)", which is how some spreadsheets write a negative number."""
    return cell.startswith("[") or (cell.startswith("(") and not _BRACKETED_NUMBER.fullmatch(cell))


def _extremes_of_lists(table: Table, column: int, wanted: Mask) -> Floats:
    cells = table.cells(column)
    extremes = np.full((len(cells), 2), np.nan)
    for row in np.flatnonzero(wanted):
        parts = re.sub(r"np\.float\d+|[][(),]", " ", cells[row]).split()
        try:
            values = np.array([float(part) for part in parts])
            extremes[row] = values.min(), values.max()
        except ValueError:
            raise InputError(
                f"{table.path}, line {table.lines[row]}: {cells[row][:40]!r} is not a list of "
                f"constraint values. Fix it, or pass --ignore {table.name(column)}."
            ) from None
    return extremes
