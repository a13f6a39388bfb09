"""Designs from a file or a line of text: one in each row, or a single one down a column."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, error_context
from .choice_names import ChoiceNames, Choices
from .parsing.comment_metadata import read_metadata, without_pandas_header
from .parsing.delimited import Table, parse_table, read_array
from .parsing.headings import Role, role_of
from .parsing.numbers import is_number, plain
from .parsing.separators import find_separator

FromPrinted = Callable[[Sequence[str]], Floats | None]

_NUMBERS = re.compile(r"(?=.*\d)[\d\s,;.eE+\-\[\](){}±°λ]+", re.DOTALL)


def read_designs(
    path: Path, n_var: int, from_printed: FromPrinted | None = None, choices: Choices | None = None
) -> Floats:
    """The designs in a file. Columns of names or of 1, 2, 3 ... are skipped.

    Args:
        path: A table as text, or a .npy file.
        n_var: The number of variables.
        from_printed: The problem's reading of a design as papers print it.
        choices: The problem's options by variable. The file may give their names or indices.

    Returns:
        An array of shape (designs, n_var), with an index for each choice.
    """
    if path.suffix == ".npy":
        return _shaped(path, np.atleast_2d(read_array(path)), n_var)
    names = ChoiceNames(path, choices or {})
    try:
        table = read_metadata(path, one_column=n_var != 2, rewrite=names.with_codes).table
    except InputError as error:
        raise InputError(names.with_names(str(error))) from None
    if names.spellings and table.rows[1:] and table.rows[0] == list(map(str, range(table.width))):
        # Above designs with names, this row is pandas' header.
        table = replace(table.only(range(1, len(table.rows))), header=table.rows[0])
    if names.names:
        names.check_words(table, n_var)
    # Down a column, a first 0 is a heading only if the design is complete without it.
    if table.width > 1 or len(table.rows) == n_var + 1:
        table = without_pandas_header(table) or table
    return names.with_indices(_designs(table, n_var, None if names.spellings else from_printed))


def is_typed_design(text: str) -> bool:
    return _NUMBERS.fullmatch(plain(text)) is not None


def parse_design(text: str, n_var: int, from_printed: FromPrinted | None = None) -> Floats:
    """The one design in a line of text, in the shape (1, n_var)."""
    lines = [" ".join(re.sub(r"[][(){}±°λ]", " ", plain(text)).split())]
    table = parse_table(Path("as typed"), lines, find_separator(lines, n_var == 1))
    table.numbers()  # In a file, a cell that is no number could be a name.
    return _designs(table, n_var, from_printed)


def _designs(table: Table, n_var: int, from_printed: FromPrinted | None) -> Floats:
    columns = _design_columns(table, n_var)
    if from_printed and (printed := _printed(table, columns, n_var, from_printed)) is not None:
        return printed
    values = table.numbers(columns)
    if not np.isfinite(values).all():
        line = table.lines[int(np.argmin(np.isfinite(values).all(axis=1)))]
        raise InputError(f"{table.path}, line {line}: a design cannot hold NaN or infinity.")
    designs = _shaped(table.path, values, n_var)
    if from_printed and designs.shape != values.shape:  # It has not seen these rows yet.
        with error_context(table.path):
            read = [from_printed(list(map(repr, x))) for x in designs.tolist()]
        return np.array([x if new is None else new for x, new in zip(designs, read)], dtype=float)
    return designs


def _design_columns(table: Table, n_var: int) -> list[int]:
    """The variables, where the header tells them from objectives and bookkeeping."""
    columns = [k for k in table.data_columns() if any(is_number(r[k]) for r in table.rows)]
    if not table.header:
        return columns
    roles = {k: role_of(table.name(k)) for k in columns}
    variables = [k for k in columns if roles[k] == Role.VARIABLE]
    if len(variables) == n_var:
        numbers = [re.fullmatch(r"(\D+)(\d+)\W?", table.name(k)) for k in variables]
        if len({match and match[1] for match in numbers}) == 1 and all(numbers):
            order = [int(match[2]) for match in numbers if match]
            return [k for _, k in sorted(zip(order, variables))]  # x10 may stand before x2.
        return variables
    plausible = [k for k in columns if roles[k] in (Role.VARIABLE, Role.UNKNOWN)]
    return plausible if len(plausible) == n_var else columns


def _printed(table: Table, columns: list[int], n_var: int, read: FromPrinted) -> Floats | None:
    values = table.numbers(columns)
    # Whole numbers stay as they are written, since a string of bits may begin with 0.
    rows = [
        [row[k] if row[k].isdigit() else repr(value) for k, value in zip(columns, numbers)]
        for row, numbers in zip(table.rows, values.tolist())
    ]
    if len(rows) > 2 and len(columns) == 2 and _counts(values[:, 0]):
        rows = [row[1:] for row in rows]
    is_column = len(rows) > 1 and len(rows[0]) == 1
    is_bit_strings = all(re.fullmatch("[01]{2,}", row[0]) for row in rows if row)
    if is_column and not is_bit_strings:
        with error_context(table.path):
            design = read([row[0] for row in rows])
        return None if design is None else np.array([design], dtype=float)
    designs = []
    for line, row in zip(table.lines, rows):
        with error_context(f"{table.path}, line {line}" if len(rows) > 1 else table.path):
            designs.append(read(row))
    if all(design is None for design in designs):
        return None
    for k, design in enumerate(designs):
        if design is None:
            designs[k] = _shaped(table.path, values[k : k + 1], n_var)[0]
    return np.array(designs, dtype=float)


def _shaped(path: Path, values: Floats, n_var: int) -> Floats:
    if values.ndim != 2 or not np.isfinite(values).all():
        raise InputError(f"{path} must hold finite numbers in the shape (designs, {n_var}).")
    counted = [k for k in (0, -1) if values.size and _counts(values[:, k])]
    if counted and values.shape[1] != n_var:
        values = np.delete(values, counted[0], axis=1)
    if values.shape[1] == n_var:
        return values
    if len(values) == n_var and values.size:
        if values.shape[1] > 1:  # A file that lacks a variable can have this shape by chance.
            warnings.warn(
                f"{path} has {n_var} rows of {values.shape[1]} values, so each column is read as "
                f"a design. If each row is one, give it all {n_var} variables.",
                stacklevel=2,
            )
        return np.ascontiguousarray(values.T)
    raise InputError(
        f"{path} has {len(values)} rows of {values.shape[1]} values, but a design has {n_var} "
        "variables here. Give one design in each row, or change the problem's size with --set."
    )


def _counts(column: Floats) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all())
