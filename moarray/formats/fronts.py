"""Fronts that other tools wrote: one algorithm's runs, from a file or a folder."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.writing import write_atomically
from .delimited import Table, read_array, read_table

# Only the plain multi-run format gives a blank line a meaning.
_ONE_RUN = re.compile(r"FUN\b.*|.*\.(csv|tsv|pf)(\.(xz|gz|bz2))?", re.IGNORECASE)
_EMPTY_RUN = "nan"


def read_runs(path: Path, objectives: Sequence[str] | None = None) -> list[Floats]:
    """An array of objectives for each run. `objectives` picks columns by name, and counts them."""
    runs: list[Floats] = []
    for file in _files(path):
        found = _array_runs(file) if file.suffix == ".npy" else _text_runs(file, objectives)
        expected = len(objectives) if objectives else (runs or found)[0].shape[1]
        if found[0].shape[1] != expected:
            raise InputError(
                f"{file} has {found[0].shape[1]} columns, where {expected} objectives are expected"
                + (f" ({', '.join(objectives)}). " if objectives else ". ")
                + "Keep only the objectives, or name them in a header."
            )
        runs += found
    return runs


def write_runs(path: Path, runs: Iterable[Floats]) -> None:
    """Write the multi-run format: a row for each point, and a blank line between runs."""
    blocks = []
    for number, F in enumerate(runs, 1):
        # A run without a feasible point must still count as a run.
        rows = [list(map(repr, row)) for row in F.tolist()] or [[_EMPTY_RUN] * F.shape[1]]
        blocks.append(f"# run {number}\n" + "".join(" ".join(row) + "\n" for row in rows))
    write_atomically(path, "\n".join(blocks))


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$"))]
    files = [f for f in files if f.name.lower() not in ("thumbs.db", "desktop.ini")]
    # jMetal puts VAR and TIME files beside its FUN files.
    files = [f for f in files if f.name.startswith("FUN")] or files
    if not files:
        raise InputError(f"the folder {path} holds no files. Give it a file for each run.")
    return sorted(files, key=lambda f: re.sub(r"\d+", lambda m: m[0].zfill(12), f.name))


def _array_runs(path: Path) -> list[Floats]:
    array = read_array(path)
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"{path} has the shape {array.shape}. "
            "Save (points, objectives) or (runs, points, objectives)."
        )
    return list(array) if array.ndim == 3 else [array]


def _text_runs(path: Path, objectives: Sequence[str] | None) -> list[Floats]:
    table = read_table(path, one_column=objectives is not None and len(objectives) == 1)
    found = (table.find(name) for name in ("run", "seed", "set"))
    run_column = next((k for k in found if k is not None), None)
    values = table.numbers(_objective_columns(table, objectives, run_column))
    groups: Sequence[object] = table.blocks
    double_spaced = len(set(groups)) == len(groups) > 2 and values.shape[1] > 1
    if run_column is not None:
        groups = [row[run_column] for row in table.rows]
    elif table.separator not in " \t" or _ONE_RUN.fullmatch(path.name):
        return [values]
    elif double_spaced and not table.has_inner_comments:
        raise InputError(
            f"{path}, line {table.lines[0] + 1}: a blank line follows every point, so this could "
            "be one run or many. Remove the blank lines, or add a header with a column `run`."
        )
    rows: dict[object, list[int]] = {}
    for row, group in enumerate(groups):
        rows.setdefault(group, []).append(row)
    return [values[members] for members in rows.values()]


def _objective_columns(
    table: Table, objectives: Sequence[str] | None, run_column: int | None
) -> list[int]:
    named = [table.find(name) for name in objectives or ()]
    if named and None not in named:
        return [k for k in named if k is not None]
    numbered = sorted(
        (int(match[1]), k)
        for k, cell in enumerate(table.header or [])
        if (match := re.fullmatch(r"f[_ ]?(\d+)", cell, re.IGNORECASE))
    )
    return [k for _, k in numbered] or [k for k in table.data_columns() if k != run_column]
