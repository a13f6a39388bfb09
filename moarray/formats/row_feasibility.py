"""Reads the objective values of a table, and finds the infeasible and the failed rows."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.array_types import Floats, Mask
from ..base.errors import InputError
from ..base.objective_signs import objective_signs
from .column_roles import Roles
from .constraint_columns import SignCounts, violating_rows
from .parsing.cell_table import MISSING, Table
from .parsing.column_headings import Role, normalize_heading
from .parsing.parsed_file import Interval

_YES = re.compile(r"1(\.0*)?|t|true|y|yes|wahr|vrai|feasible|valid")
_NO = re.compile(r"0(\.0*)?|f|false|n|no|falsch|faux|infeasible|invalid")
_FINISHED = re.compile("completed?|ok|success(ful)?|succeeded|done|finished|converged|optimal")
_FAILED = re.compile(
    "fail(ed|ure)?|error|crash(ed)?|pruned|running|waiting|pending|time(d)?.?out|aborted|abandoned"
    "|cancell?ed|killed"
)
_SUMMARY = re.compile("(grand)?total|sum|mean|average|median|std")
_NEAR_LARGEST_DOUBLE = 1e300
_LARGEST_SINGLE = float(np.finfo(np.float32).max)


@dataclass
class Rows:
    """`F` is NaN in the rows that are `infeasible` or `failed`."""

    F: Floats
    infeasible: Mask
    failed: Mask
    signs: Sequence[int]  # The file's values times these signs are minimized.


def usable_rows(
    roles: Roles,
    maximized: list[int],
    allowed: Mapping[int, Interval],
    feasible_if: str | None,
    counts: SignCounts,
) -> Rows:
    """The minimized objectives of each row. The last three arguments are for `violating_rows`."""
    table, size = roles.table, len(roles.table.rows)
    refuse_summary(table)
    failed, infeasible = np.zeros(size, bool), np.zeros(size, bool)
    if table.header:  # pandas and R write NaN as nothing, or as NA.
        failed |= np.all([[c in MISSING for c in table.cells(k)] for k in roles.objectives], 0)
        if failed.all() and not roles.with_role(Role.STATE):  # An empty column is an error.
            failed[:] = False
    for k in roles.with_role(Role.STATE, Role.FEASIBLE):
        statuses = _row_statuses(table, k, roles.of_column[k], failed)
        failed |= statuses == "failed"
        infeasible |= statuses == "infeasible"
    infeasible |= violating_rows(roles, ~failed & ~infeasible, allowed, feasible_if, counts)
    F = table.numbers_where(~failed & ~infeasible, roles.objectives)
    failed |= _marked_as_failed(table, F)
    F[failed] = np.nan
    signs = objective_signs(roles.objectives, maximized)
    return Rows(F * signs, infeasible & ~failed, failed, signs.astype(int).tolist())


def refuse_summary(table: Table) -> None:
    """Stop at a last row such as "mean" or "total", which would be scored like the others."""
    last = table.rows[-1][0]
    is_summary = _SUMMARY.fullmatch(normalize_heading(last))
    if is_summary and len(table.rows) > 1 and table.cells(0).count(last) == 1:
        raise InputError(
            f"{table.path}, line {table.lines[-1]}: {last!r} is a summary of the other rows. "
            "Remove it, or start the line with #."
        )


def _marked_as_failed(table: Table, F: Floats) -> Mask:
    """Tools write the largest floating-point number for a design that they could not evaluate."""
    size = np.abs(F)
    is_largest = (size >= _NEAR_LARGEST_DOUBLE) | np.isclose(size, _LARGEST_SINGLE, rtol=1e-3)
    is_largest &= np.isfinite(F)
    marked: Mask = np.asarray(is_largest.any(axis=1))
    if marked.any():
        warnings.warn(
            f"{table.path}, line {table.lines[int(marked.argmax())]}: {F[is_largest][0]:g} is at "
            "the limit of floating-point numbers, which tools write for a failed design. "
            f"Rows not scored for this reason: {marked.sum():,}.",
            stacklevel=2,
        )
    return marked


def _row_statuses(table: Table, column: int, role: Role, failed: Mask) -> np.ndarray:
    cells, name = table.cells(column), normalize_heading(table.name(column))
    status_by_cell = {cell: _status_of(cell.lower(), name, role) for cell in set(cells)}
    for row, cell in enumerate(cells):
        # A column with one value in all rows, such as a status of 0, marks no row as failed.
        if status_by_cell[cell] is None and len(status_by_cell) > 1 and not failed[row]:
            raise InputError(
                f"{table.path}, line {table.lines[row]}: the column {table.name(column)} "
                f"has the unknown value {cell[:40]!r}. Write "
                f"{'ok or failed' if role == Role.STATE else 'true or false'}, "
                f"or pass --ignore {table.name(column)}."
            )
    return np.array([status_by_cell[cell] for cell in cells], dtype=object)


def _status_of(word: str, heading: str, role: Role) -> str | None:
    word = word.removeprefix("trialstate.")
    if word in ("feasible", "infeasible"):
        return word
    if role == Role.STATE and heading not in ("success", "failed"):
        return "ok" if _FINISHED.fullmatch(word) else "failed" if _FAILED.fullmatch(word) else None
    word = word.replace(",", ".")
    if not (_YES.fullmatch(word) or _NO.fullmatch(word)):
        return None
    is_inverted = heading.endswith(("infeasible", "invalid", "failed"))
    if bool(_YES.fullmatch(word)) != is_inverted:
        return "ok"
    return "failed" if role == Role.STATE else "infeasible"
