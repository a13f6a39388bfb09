"""Turns the arrays, lists and dicts that a library loaded into tables.

A matrix becomes numbered columns: `F` gives f1, f2 and so on. The roles of the columns are then
found from these headings, as for a CSV file.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError
from ..parsing.cell_table import Table
from ..parsing.column_headings import OBJECTIVE_PREFIXES, Role, normalize_heading, role_of
from ..parsing.numbers import is_number, normalize_text
from ..parsing.parsed_file import FileMetadata
from .contents import Contents

Row = dict[str, str]

# The prefix of the headings for the usual names of whole matrices.
_PREFIXES = {name: name for name in OBJECTIVE_PREFIXES} | {"popobj": "f", "fvals": "f"}
_PREFIXES |= dict.fromkeys(("x", "dec", "decs", "popdec", "var", "vars", "variables"), "x")
_PREFIXES |= dict.fromkeys(("designs", "params", "position", "genes"), "x")
_PREFIXES |= dict.fromkeys(("g", "con", "cons", "popcon", "constr", "constraints"), "g")
_PREFIXES |= {"h": "h", "ceq": "h", "cv": "cv"}
_FEASIBILITY = (Role.CONSTRAINT, Role.VIOLATION, Role.FEASIBLE)
_LABELS = (Role.RUN, Role.ALGORITHM, Role.PROBLEM, Role.EVALUATIONS, Role.GENERATION)
_NUMBERED_RUN = re.compile(r"(run|seed|rep|trial)?\d+")


class Pages(np.ndarray):
    """A three-dimensional array from MATLAB, whose runs may lie along the first or last axis."""


def add_tables(contents: Contents, value: Any, name: str = "") -> None:
    """Add the table that `value` is, or the tables that it holds under names."""
    value = _simplified(contents, value)
    if not isinstance(value, dict):
        if _is_table(value) or (contents.for_designs and _rank(value) == 1):
            _add_sequence(contents, value, name)
        elif name:
            contents.skipped.append(name)
    elif rows := _rows_of_arrays(contents, value):
        _add_rows(contents, rows, name)
    elif _is_point_records(list(value.values())) and all(map(str.isdigit, value)):
        _add_sequence(contents, list(value.values()), name)  # pandas' orient="index"
    else:
        if lost := [key for key, item in value.items() if _is_feasibility(key, item)]:
            raise InputError(
                f"{contents.place(name)}: it is not clear to which points {lost[0]} belongs. "
                "Call their objectives F, with a row for each point."
            )
        for key, item in value.items():
            add_tables(contents, item, f"{name} {key}".strip())


def _simplified(contents: Contents, value: Any) -> Any:
    """The value with arrays for its regular lists, and without the forms of pandas' `to_json`."""
    if isinstance(value, Pages):
        fits = [axis for axis in (1, 2) if value.shape[axis] == contents.n_obj]
        if len(fits) != 1:
            return np.asarray(value)[None]  # It is refused only if it is needed.
        array = np.asarray(value)
        return np.moveaxis(array, 2, 0) if fits == [1] else array
    if isinstance(value, list):
        items = [_simplified(contents, item) for item in value]
        if all(_is_scalar(item) for item in value):
            return np.array(items, dtype=object)
        are_rows = all(isinstance(item, np.ndarray) and item.ndim == 1 for item in items)
        return np.array(items) if are_rows and len(set(map(len, items))) == 1 else items
    if not isinstance(value, dict):
        return value
    if {"schema", "data"} == value.keys():
        return _simplified(contents, value["data"])
    if {"columns", "data"} <= value.keys() <= {"columns", "data", "index"}:
        names, data = (_simplified(contents, value[key]) for key in ("columns", "data"))
        if _rank(names) == 1 and _rank(data) == 2 and data.shape[1] == len(set(names.flat)):
            return dict(zip(map(str, names.flat), data.T))
    columns = [item for item in value.values() if isinstance(item, dict) and item]
    if len(columns) == len(value) and len({tuple(column) for column in columns}) == 1:
        is_indexed = all(map(str.isdigit, columns[0]))
        if is_indexed and not all(map(str.isdigit, value)) and _is_point_records(columns):
            value = {key: list(column.values()) for key, column in value.items()}
    return {key: _simplified(contents, item) for key, item in value.items()}


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict | np.ndarray)


def _rank(value: Any) -> int:
    """0 for one value, 1 for a vector, 2 for a matrix, and 3 for anything larger."""
    if isinstance(value, np.ndarray):
        return 3 if value.ndim > 2 else sum(size > 1 for size in value.shape) * bool(value.size)
    return 0 if _is_scalar(value) else 3


def _is_table(value: Any) -> bool:
    is_matrix = isinstance(value, np.ndarray) and value.ndim > 1 and value.size > 1
    return is_matrix or isinstance(value, list)


def _is_record_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _is_point_records(items: Sequence[Any]) -> bool:
    return bool(items) and all(
        isinstance(item, dict) and not any(map(_is_table, item.values())) for item in items
    )


def _prefix(name: str) -> str | None:
    return _PREFIXES.get(normalize_heading(name))


def _role(name: str) -> Role:
    prefix = _prefix(name)
    return role_of(f"{prefix}1" if prefix else name)


def _is_feasibility(name: str, value: Any) -> bool:
    return _role(name) in _FEASIBILITY and _rank(value) > 0


def _main_key(contents: Contents, values: dict[str, Any]) -> str | None:
    """The name of the array with all objectives, or with all variables if designs are wanted."""
    wanted = ("x",) if contents.for_designs else OBJECTIVE_PREFIXES
    keys = [k for k, v in values.items() if _prefix(k) in wanted and not _is_scalar(v)]
    keys = [key for key in keys if not isinstance(values[key], dict)]
    return min(keys, key=lambda key: wanted.index(str(_prefix(key))), default=None)


def _rows_of_arrays(contents: Contents, values: dict[str, Any]) -> list[Row]:
    """The rows, if the values are the columns of one table. Otherwise there are none."""
    main = _main_key(contents, values)
    if main is not None and _rank(values[main]) == 3:
        return _rows_of_runs(contents, _split_into_runs(contents, values, main))
    count = _row_count(contents, values, main)
    if count is None:
        return []
    rows: list[Row] = [{} for _ in range(max(count, 1))]  # An empty run has one empty row.
    for name, value in values.items():
        if _rank(value) == 0 and _role(name) in _LABELS:
            cells = [_point(contents, {name: value})] * len(rows)
        elif (matrix := _with_rows(value, count)) is not None:
            contents.count_cells(matrix.size)
            headings = _headings(name, matrix.shape[1])
            cells = [dict(zip(headings, _texts(contents, row))) for row in matrix]
        elif count and _is_feasibility(name, value):
            raise InputError(
                f"{contents.path}: {name} does not have a row for each of the {count} points. "
                "Save it for the same points as the objectives."
            )
        else:
            contents.skipped += [name] if count else []
            continue
        for row, new in zip(rows, cells):
            _merge(contents, row, new)
    return rows


def _row_count(contents: Contents, values: dict[str, Any], main: str | None) -> int | None:
    if main is not None:
        array = values[main]
        if array.ndim == 2 or not array.size:
            return len(array) if array.size else 0
        if contents.for_designs or array.size in (1, contents.n_obj):
            return 1
        if contents.n_obj == 1:
            return len(array)
        raise InputError(
            f"{contents.path}: {main} could be one point, or one objective of {array.size} points. "
            "Save a matrix with a row for each point, or pass --problem."
        )
    if any(
        _NUMBERED_RUN.fullmatch(normalize_heading(n)) and _is_table(v) for n, v in values.items()
    ):
        return None
    vectors = {name: value.size for name, value in values.items() if _rank(value) == 1}
    if objectives := [size for name, size in vectors.items() if _role(name) == Role.OBJECTIVE]:
        if len(set(objectives)) > 1:
            raise InputError(f"{contents.path}: the objectives differ in length. Save all points.")
        return objectives[0]
    others = [v for n, v in values.items() if _rank(v) > 1 and not _prefix(n)]
    others = [v for v in others if not isinstance(v, dict) or any(map(_rank, v.values()))]
    if not others:
        lengths = [size for name, size in vectors.items() if _role(name) == Role.UNKNOWN]
        return lengths[0] if len(lengths) > 1 and len(set(lengths)) == 1 else None
    if len(others) == 1 and _rank(others[0]) == 2:
        count = len(others[0])
        return count if sum(_with_rows(v, count) is not None for v in values.values()) > 1 else None
    return None


def _with_rows(value: Any, count: int) -> np.ndarray | None:
    """The value as a matrix with `count` rows, or None if it has another size."""
    if not isinstance(value, np.ndarray) or value.ndim > 2 or not value.size:
        return None
    if value.ndim == 2 and len(value) == count:
        return value
    if _rank(value) < 2 and count in (1, value.size):
        return value.reshape(count, -1)
    return None


def _split_into_runs(contents: Contents, values: dict[str, Any], main: str) -> list[dict[str, Any]]:
    count = len(_checked_runs(contents, values[main], main))
    runs: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, value in values.items():
        is_sequence = _rank(value) > 0 and not isinstance(value, dict)
        if _rank(value) == 1 and value.size == count:
            value = value.ravel()
        if _rank(value) == 0 or (is_sequence and len(value) == count):
            for k, run in enumerate(runs):
                run[name] = value[k] if is_sequence else value
        elif _is_feasibility(name, value):
            raise InputError(
                f"{contents.path}: {name} does not have a matrix for each of the {count} runs of "
                f"{main}. Save both in the same way, in MATLAB as cell arrays."
            )
        else:
            contents.skipped.append(name)
    return runs


def _checked_runs(contents: Contents, value: Any, name: str) -> Any:
    """The value, if it is a sequence of matrices."""
    if all(isinstance(run, np.ndarray) and (run.ndim == 2 or not run.size) for run in value):
        return value
    lengths = [len(row) for row in value if isinstance(row, np.ndarray) and row.ndim == 1]
    cause = "rows of different lengths" if lengths else "a shape in which the runs are not clear"
    raise InputError(
        f"{contents.place(name)} has {cause}. Save a matrix with a row for each point, or a list "
        "(in MATLAB, a cell vector) with such a matrix for each run."
    )


def _rows_of_runs(contents: Contents, runs: Sequence[dict[str, Any]]) -> list[Row]:
    """Each record is a run, unless the records name their runs or are snapshots."""
    blocks = [_rows_of_run(contents, run) for run in runs]
    roles = {role_of(heading) for block in blocks for heading in block[0]}
    times = [
        tuple(cell for key, cell in block[0].items() if role_of(key) == role)
        for role in ([Role.GENERATION] if Role.GENERATION in roles else [])
        for block in blocks
    ]
    if Role.RUN not in roles and len(set(times)) < 2:
        for number, block in enumerate(blocks, 1):
            for row in block:
                row["run"] = str(number)
    return [row for block in blocks for row in block]


def _rows_of_run(contents: Contents, run: dict[str, Any]) -> list[Row]:
    if rows := _rows_of_arrays(contents, run):
        return rows
    labels = _point(
        contents, {k: v for k, v in run.items() if _role(k) in _LABELS and not _rank(v)}
    )
    tables = {name: value for name, value in run.items() if _is_table(value)}
    if not tables and any(isinstance(v, np.ndarray) and not v.size for v in run.values()):
        return [labels]
    if len(tables) == 1 and not any(_is_feasibility(*item) for item in run.items()):
        [value] = tables.values()
        if isinstance(value, np.ndarray) and value.ndim == 2:
            return [labels | row for row in _rows_of_arrays(contents, {"f": value})]
        if _is_record_list(value):
            return [labels | row for row in _rows_of_records(contents, value)]
    raise InputError(
        f"{contents.path}: it is not clear which of {', '.join(run)} holds the points of a run. "
        "Call the objectives F, and the variables X."
    )


def _rows_of_records(contents: Contents, records: Sequence[dict[str, Any]]) -> list[Row]:
    if any(_holds_points(contents, record) for record in records):
        return _rows_of_runs(contents, records)
    return [_point(contents, record) for record in records]


def _holds_points(contents: Contents, record: dict[str, Any]) -> bool:
    """Whether the record has several points, and is not one point."""
    if (main := _main_key(contents, record)) is not None:
        rank = _rank(record[main])
        return rank > 1 or (rank == 1 and contents.n_obj == 1)
    others = [value for name, value in record.items() if not _prefix(name)]
    lengths = [value.size for value in others if _rank(value) == 1]
    has_matrix = any(_rank(value) > 1 and not isinstance(value, dict) for value in others)
    return has_matrix or len(set(lengths)) < len(lengths)


def _point(contents: Contents, record: dict[str, Any], outer: str = "") -> Row:
    """One row. A vector gives numbered columns, and a dict gives names such as params_a."""
    row: Row = {}
    for key, value in record.items():
        name = f"{outer}_{key}" if outer else key
        if isinstance(value, dict):
            _merge(contents, row, _point(contents, value, name))
        elif _rank(value) < 2:
            cells = _texts(contents, np.asarray(value, dtype=object).ravel())
            contents.count_cells(len(cells))
            if value is not None or not _prefix(name):
                _merge(contents, row, dict(zip(_headings(name, len(cells)), cells)))
        elif _is_feasibility(name, value):
            raise InputError(f"{contents.path}: {name} of one point must be a list of numbers.")
        else:
            contents.skipped.append(name)
    return row


def _headings(name: str, count: int) -> list[str]:
    if count == 1 and _prefix(name) not in ("f", "g", "h", "x"):
        return [name]
    prefix = _prefix(name) or f"{name}_"
    return [f"{prefix}{k}" for k in range(1, count + 1)]


def _merge(contents: Contents, row: Row, new: Row) -> None:
    for heading, cell in new.items():
        if row.setdefault(heading, cell) != cell:
            raise InputError(f"{contents.path}: two arrays give the column {heading}. Rename one.")


def _texts(contents: Contents, vector: np.ndarray) -> list[str]:
    return [
        contents.rewrite(normalize_text(value).strip())
        if isinstance(value, str)
        else ("" if value is None else str(value))
        for value in vector.tolist()
    ]


def _add_sequence(contents: Contents, value: Any, name: str) -> None:
    """Add a list of records, a matrix, or a sequence of matrices with one for each run."""
    if isinstance(value, list) and all(map(_is_record_list, value)):
        value = [{"points": points} for points in value]  # a list of points for each run
    if _is_record_list(value):
        _add_rows(contents, _rows_of_records(contents, value), name)
        return
    runs = [np.atleast_2d(value)] if _rank(value) < 3 else _checked_runs(contents, value, name)
    widths = {run.shape[1] for run in runs if run.size}
    if len(widths) != 1:
        raise InputError(
            f"{contents.place(name)}: the runs are empty, or differ in their number of columns. "
            "Save the runs of each problem in a file of their own."
        )
    rows: list[list[str]] = []
    starts = []
    for run in runs:
        contents.count_cells(run.size or max(widths))
        starts.append(len(rows))
        rows += [_texts(contents, row) for row in run] if run.size else [["nan"] * max(widths)]
    header = None
    if len(runs) == 1 and len(rows) > 1 and all(c and not is_number(c) for c in rows[0]):
        header = rows.pop(0)
    rows = [[cell or "nan" for cell in row] for row in rows]  # JSON has null for NaN.
    _add_table(contents, name, header, rows, starts)


def _add_rows(contents: Contents, rows: list[Row], name: str) -> None:
    header = list(dict.fromkeys(heading for row in rows for heading in row))
    if header:
        contents.count_cells(len(header) * len(rows) - sum(map(len, rows)))
        cells = [[row.get(heading, "") for heading in header] for row in rows]
        _add_table(contents, name, header, cells, [])


def _add_table(
    contents: Contents,
    name: str,
    header: list[str] | None,
    rows: list[list[str]],
    starts: list[int],
) -> None:
    if not any(is_number(cell) for row in rows for cell in row):
        contents.skipped += [name] if name else []
        return
    lines, blocks = list(range(1, len(rows) + 1)), [0] * len(rows)
    table = Table(contents.place(name), header, rows, lines, blocks, ",", False, restarts=starts)
    contents.tables[name] = FileMetadata(table)
