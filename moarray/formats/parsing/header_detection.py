"""Finds a table's column names: in a header line, in a comment, or as pandas' 0,1,2."""

import re
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from .cell_table import Table
from .column_headings import Role, role_of
from .numbers import is_label, is_number
from .parsed_file import FileMetadata
from .run_markers import parse_markers
from .separators import split_cells

_PROSE = re.compile(
    r"the|of|for|from|by|on|in|and|my|first|second|last|final|pareto|reference|results?|objectives"
    r"|only|data|points|solutions|\W.*|.*[-.]\w*"
)
_UNIT = re.compile(r"|-|[(\[].*|deg\w*|°|dBi?|mm|[kg]?m|kg|s|[%$€£]")
_INTEGER = re.compile(r"[-+]?\d+")
_COUNTERS = (Role.RUN, Role.EVALUATIONS, Role.GENERATION, Role.INDEX)


def fit_header(cells: list[str], first_rows: list[list[str]]) -> list[str] | None:
    """A name for each column, or None if the cells cannot be the header of these rows."""
    width = len(first_rows[0])
    if len(cells) > width:  # Splitting at spaces also splits "Objective 1".
        cells = re.sub(r"(?<=[^\W\d])\n(?=\d+(\n|$))", " ", "\n".join(cells)).split("\n")
    counts = [row[0] for row in first_rows]
    if len(cells) == width - 1 > 1 and (counts[0] == "1" or counts == ["0", "1"]):
        return ["", *cells]  # R and pandas may name no column for their row numbers.
    return cells if len(cells) == width else None


def are_units(cells: list[str] | None) -> bool:
    """Whether the cells are a row of units, such as "kg" or "(dB)"."""
    return all(map(_UNIT.fullmatch, cells or ()))


def without_pandas_header(table: Table) -> Table | None:
    """The table with its first row 0,1,... as the header, or None if that row is a point."""
    names = list(map(str, range(table.width)))
    if table.header or table.rows[0] != names:
        return None
    kept = [k for k, row in enumerate(table.rows) if row != names]
    if not kept:
        return None
    body = table.only(kept)
    # pandas writes floats with a decimal point, so an integer suggests another program.
    all_floats = not any(_INTEGER.fullmatch(cell) for row in body.rows for cell in row)
    is_spaced = table.separator == " " or table.path.suffix == ".pf"
    if is_spaced or not all_floats:
        are_numbers = all(is_number(cell) for row in body.rows for cell in row)
        if table.width == 1 and not (all_floats and table.path.suffix == ".csv"):
            return None
        # A row that is smaller than all others in every column is not a point of their front.
        if not (are_numbers and (body.numbers() > np.arange(table.width)).all()):
            return None
    restarts = [line for line, row in zip(table.lines, table.rows) if row == names]
    return replace(body, header=names, restarts=restarts[1:])


def with_pandas_header(metadata: FileMetadata) -> FileMetadata:
    """The same file with its first row 0,1,... as the header, unless that row is a point."""
    if table := without_pandas_header(metadata.table):
        return FileMetadata(table, "pandas' header; if that row is a point, write 0.0 for 0")
    return metadata


def with_comment_header(table: Table, n_obj: int | None) -> Table | None:
    """The table with the column names in a comment above it, or None if there are none."""
    above = [text for line, text in table.comments if line < table.lines[0]]
    for text in reversed(above):
        names_objectives = re.search(r"\b(f|obj\w*)[_ ]?\d", text)
        if set(parse_markers(text)) & set(_COUNTERS) and not names_objectives:
            continue
        words = re.sub(r"^(columns?|fields|header)\s*:", "", text, flags=re.IGNORECASE)
        # np.savetxt does not make a header use the separator of the rows.
        for separator in dict.fromkeys((",", ";", table.separator, " ")):
            cells = split_cells(words, separator)
            names = fit_header(cells, table.rows[:1]) if len(cells) >= table.width else None
            if names and _are_column_names(names, table, n_obj, separator):
                repeats = [n for n, other in table.comments if other == text and n > table.lines[0]]
                return replace(table, header=names, restarts=repeats)
            roles = set(map(role_of, cells))
            are_known = Role.OBJECTIVE in roles and Role.UNKNOWN not in roles
            if separator != " " and len(cells) > table.width and are_known:
                raise InputError(
                    f"{table.path}, line {table.lines[0]}: {table.width} values, but the comment "
                    f"above names {len(cells)} columns. Add the values, or fix the comment."
                )
    return None


def _are_column_names(names: list[str], table: Table, n_obj: int | None, separator: str) -> bool:
    """Whether these are not just a comment, such as "first run", with a word for each column."""
    roles = [role_of(name) for name in names]
    if any(is_number(name) or re.search("[=:]", name) for name in names):
        return False
    if Role.OBJECTIVE in roles or set(roles) == {Role.VARIABLE}:
        return True
    if table.width == 1 or (separator == " " and any(_PROSE.fullmatch(n.lower()) for n in names)):
        return False
    if separator == " " and table.width == n_obj and set(roles) != {Role.UNKNOWN}:
        return False
    counts = [row[k] for row in table.rows[:50] for k, r in enumerate(roles) if r in _COUNTERS]
    labels = [table.rows[0][k] for k, r in enumerate(roles) if r in (Role.ALGORITHM, Role.PROBLEM)]
    return all(map(is_label, counts + labels))
