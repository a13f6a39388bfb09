"""The objectives of a table's rows, and which rows are infeasible or failed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from .parsing.delimited import MISSING, Table
from .parsing.headings import Role, key
from .roles import Roles

_YES = re.compile(r"1(\.0*)?|t|true|y|yes|wahr|vrai|feasible|valid")
_NO = re.compile(r"0(\.0*)?|f|false|n|no|falsch|faux|infeasible|invalid")
_FINISHED = re.compile("completed?|ok|success(ful)?|succeeded|done|finished|converged|optimal")
_FAILED = re.compile(
    "fail(ed|ure)?|error|crash(ed)?|pruned|running|waiting|pending|time(d)?.?out|aborted|abandoned"
    "|cancell?ed|killed"
)
_SUMMARY = re.compile("(grand)?total|sum|mean|average|median|std")
_EQUALITY_TOLERANCE = 1e-4  # pymoo's


@dataclass
class Rows:
    """`F` is NaN in the rows that are `infeasible` or `failed`."""

    F: Floats
    infeasible: Mask
    failed: Mask
    signs: Sequence[int]  # by which the file's values were multiplied to be minimized


def usable_rows(
    roles: Roles, maximized: list[int], allowed: Mapping[int, tuple[float, float]]
) -> Rows:
    """`allowed` has the range of a constraint column that is not simply "at most 0"."""
    table, size = roles.table, len(roles.table.rows)
    _refuse_summary(table)
    failed, infeasible = np.zeros(size, bool), np.zeros(size, bool)
    if table.header:  # pandas and R write NaN as nothing, or as NA.
        failed |= np.all([[c in MISSING for c in table.cells(k)] for k in roles.objectives], 0)
        failed &= not failed.all() or bool(roles.having(Role.STATE))  # an empty column is a fault
    for k in roles.having(Role.STATE) + roles.having(Role.FEASIBLE):
        verdicts = _verdicts(table, k, roles.of_column[k], failed)
        failed |= verdicts == "failed"
        infeasible |= verdicts == "infeasible"
    for k in roles.having(Role.VIOLATION) + roles.having(Role.CONSTRAINT):
        values = _constraint_values(table, k, ~failed & ~infeasible)
        low, high = allowed.get(k) or _usual_range(table, k, roles.of_column[k], values)
        infeasible |= ~((low <= values) & (values <= high))
    F = _numbers(table, roles.objectives, ~failed & ~infeasible)
    signs = [-1 if k in maximized else 1 for k in roles.objectives]
    return Rows(F * signs, infeasible & ~failed, failed, signs)


def _refuse_summary(table: Table) -> None:
    last = table.rows[-1][0]
    if _SUMMARY.fullmatch(key(last)) and table.cells(0).count(last) == 1 < len(table.rows):
        raise InputError(
            f"{table.path}, line {table.lines[-1]}: {last!r} sums up the other rows. "
            "Remove it, or start the line with #."
        )


def _numbers(table: Table, columns: list[int], wanted: Mask) -> Floats:
    if wanted.all():
        return table.numbers(columns)
    values = np.full((len(wanted), len(columns)), np.nan)
    values[wanted] = table.only(np.flatnonzero(wanted).tolist()).numbers(columns)
    return values


def _constraint_values(table: Table, column: int, wanted: Mask) -> Floats:
    cells = table.cells(column)
    if not any(cell.startswith(("[", "(")) for cell in cells):
        return _numbers(table, [column], wanted)[:, 0]
    values = np.full(len(cells), np.nan)  # Optuna keeps all of a trial's constraints in one cell.
    for row in np.flatnonzero(wanted):
        parts = re.sub(r"np\.float\d+|[][(),]", " ", cells[row]).split()
        try:
            values[row] = np.max([float(part) for part in parts])
        except ValueError:
            raise InputError(
                f"{table.path}, line {table.lines[row]}: {cells[row][:40]!r} is no list of "
                f"constraint values. Mend it, or pass --ignore {table.name(column)}."
            ) from None
    return values


def _usual_range(table: Table, column: int, role: Role, values: Floats) -> tuple[float, float]:
    if role == Role.VIOLATION and not (values > 0).any():
        return 0.0, 0.0  # jMetal and Deb's code count a violation downwards.
    if re.fullmatch(r"(h|eq)\d+", key(table.name(column))):
        return -_EQUALITY_TOLERANCE, _EQUALITY_TOLERANCE
    return -np.inf, 0.0


def _verdicts(table: Table, column: int, role: Role, failed: Mask) -> np.ndarray:
    cells, name = table.cells(column), key(table.name(column))
    known = {cell: _verdict(cell.lower(), name, role) for cell in set(cells)}
    for row, cell in enumerate(cells):
        # One value throughout, such as a status of 0, sets no row apart.
        if known[cell] is None and len(known) > 1 and not failed[row]:
            raise InputError(
                f"{table.path}, line {table.lines[row]}: it is not clear whether a row counts "
                f"whose {table.name(column)} is {cell[:40]!r}. Write "
                f"{'ok or failed' if role == Role.STATE else 'true or false'}, "
                f"or pass --ignore {table.name(column)}."
            )
    return np.array([known[cell] for cell in cells], dtype=object)


def _verdict(word: str, heading: str, role: Role) -> str | None:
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
