"""Reads designs from a file or from text typed on the command line.

Of several sheets or arrays, the one called `X` or `designs` is read. Several designs in columns are
read with a warning.
"""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, error_context
from .containers.contents import Contents
from .containers.file_types import read_container
from .parsing.categorical_names import ChoiceNames, Choices
from .parsing.cell_table import Table
from .parsing.column_headings import Role, role_of
from .parsing.delimited import parse_table
from .parsing.header_detection import without_pandas_header
from .parsing.npy_files import read_array
from .parsing.numbers import is_number, normalize_text
from .parsing.printed_lists import split_nested_list
from .parsing.separators import find_separator
from .parsing.text_tables import read_text_table

FromPrinted = Callable[[Sequence[str]], Floats | None]

_DESIGNS_NAME = re.compile("x|designs?|var(iable)?s?|decs?", re.IGNORECASE)
_TYPED_DESIGN = re.compile(r"(?=.*\d)[\d\s,;.eE+\-\[\](){}±°λ]+", re.DOTALL)


def read_designs(
    path: Path, n_var: int, from_printed: FromPrinted | None = None, choices: Choices | None = None
) -> Floats:
    """The designs in a file. Columns of names or of 1, 2, 3 ... are skipped.

    Args:
        path: A table as text, or a .npy, .npz, .mat, .xlsx, JSON or JSON Lines file.
        n_var: The number of variables.
        from_printed: The problem's function that converts a design from its form in papers.
        choices: The problem's options by variable. The file may give their names or indices.

    Returns:
        An array of shape (designs, n_var), with an index for each choice.

    Examples:
        >>> _ = Path("designs.txt").write_text("[[1, 2, 3], [4, 5, 6]]")
        >>> read_designs(Path("designs.txt"), n_var=3).tolist()
        [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
    """
    if path.suffix == ".npy":
        return _one_design_per_row(path, np.atleast_2d(read_array(path)), n_var)
    names = ChoiceNames(path, choices or {})
    try:
        table = _read_table(path, n_var, names)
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
    designs = _designs_in_table(table, n_var, None if names.spellings else from_printed)
    return names.with_indices(designs)


def is_typed_design(text: str) -> bool:
    """Whether the text is a list of numbers, and so may be a design instead of a file name."""
    return _TYPED_DESIGN.fullmatch(normalize_text(text)) is not None


def parse_design(text: str, n_var: int, from_printed: FromPrinted | None = None) -> Floats:
    """The design in the text, or the designs of a nested list, in the shape (designs, n_var)."""
    plain = normalize_text(text)
    rows = split_nested_list(plain) if re.match(r"\s*\[\s*\[", text) else [plain]
    lines = [" ".join(re.sub(r"[][(){}±°λ]", " ", row).split()) for row in rows]
    table = parse_table(Path("as typed"), lines, find_separator(lines, n_var == 1))
    table.numbers()  # In a file, a cell that is not a number could be a label.
    return _designs_in_table(table, n_var, from_printed)


def _read_table(path: Path, n_var: int, names: ChoiceNames) -> Table:
    contents = Contents(path, for_designs=True, rewrite=names.with_codes)
    if not read_container(contents):
        return read_text_table(path, one_column=n_var != 2, rewrite=names.with_codes).table
    found = list(contents.tables)
    chosen = [name for name in found if _DESIGNS_NAME.fullmatch(name)] or found
    if len(chosen) > 1:
        raise InputError(
            f"{path} holds several tables: {', '.join(chosen[:6])}. Call that of the designs X."
        )
    return contents.tables[chosen[0]].table


def _designs_in_table(table: Table, n_var: int, from_printed: FromPrinted | None) -> Floats:
    columns = _design_columns(table, n_var)
    printed = _from_printed_form(table, columns, n_var, from_printed) if from_printed else None
    if printed is not None:
        return printed
    values = table.numbers(columns)
    if not np.isfinite(values).all():
        line = table.lines[int(np.argmin(np.isfinite(values).all(axis=1)))]
        raise InputError(f"{table.path}, line {line}: a design cannot hold NaN or infinity.")
    designs = _one_design_per_row(table.path, values, n_var)
    if from_printed and designs.shape != values.shape:  # The rows changed, so convert them again.
        with error_context(table.path):
            read = [from_printed(list(map(repr, x))) for x in designs.tolist()]
        return np.array([x if new is None else new for x, new in zip(designs, read)], dtype=float)
    return designs


def _design_columns(table: Table, n_var: int) -> list[int]:
    """The numeric columns, or only those of the variables if the header identifies them."""
    columns = [k for k in table.data_columns() if any(is_number(r[k]) for r in table.rows)]
    if not table.header:
        for line, row in zip(table.lines, table.rows):
            if any(re.fullmatch(r".*\[[-+.\d]+|[-+.\de]+\].*", cell) for cell in row):
                raise InputError(  # A cell such as "[1" must not be skipped as a label.
                    f"{table.path}, line {line}: this list cannot be read as designs. "
                    "Write only the values, with one design on each line."
                )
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


def _from_printed_form(
    table: Table, columns: list[int], n_var: int, read: FromPrinted
) -> Floats | None:
    values = table.numbers(columns)
    # Integers stay as they are written, since a string of bits may begin with 0.
    rows = [
        [row[k] if row[k].isdigit() else repr(value) for k, value in zip(columns, numbers)]
        for row, numbers in zip(table.rows, values.tolist())
    ]
    if len(rows) > 2 and len(columns) == 2 and _is_row_number(values[:, 0]):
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
            designs[k] = _one_design_per_row(table.path, values[k : k + 1], n_var)[0]
    return np.array(designs, dtype=float)


def _one_design_per_row(path: Path, values: Floats, n_var: int) -> Floats:
    if values.ndim != 2 or not np.isfinite(values).all():
        raise InputError(f"{path} must hold finite numbers in the shape (designs, {n_var}).")
    numbering = [k for k in (0, -1) if values.size and _is_row_number(values[:, k])]
    if numbering and values.shape[1] != n_var:
        values = np.delete(values, numbering[0], axis=1)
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


def _is_row_number(column: Floats) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all())
