"""Designs from a file: one in each row, or a single one down a column."""

from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from .delimited import read_array, read_table
from .numbers import is_number


def read_designs(path: Path, n_var: int) -> Floats:
    """An array of shape (designs, n_var). Columns of names or of 1, 2, 3 ... are skipped."""
    if path.suffix == ".npy":
        values = np.atleast_2d(read_array(path))
    else:
        table = read_table(path, one_column=n_var != 2)
        columns = [k for k in table.data_columns() if any(is_number(r[k]) for r in table.rows)]
        values = table.numbers(columns)
        if not np.isfinite(values).all():
            line = table.lines[int(np.argmin(np.isfinite(values).all(axis=1)))]
            raise InputError(f"{path}, line {line}: a design cannot hold NaN or infinity.")
    if values.ndim != 2 or not np.isfinite(values).all():
        raise InputError(f"{path} must hold finite numbers in the shape (designs, {n_var}).")
    counted = [k for k in (0, -1) if values.size and _counts(values[:, k])]
    if counted and values.shape[1] != n_var:
        values = np.delete(values, counted[0], axis=1)
    if values.shape[1] == n_var:
        return values
    if len(values) == n_var and values.size:
        return np.ascontiguousarray(values.T)
    raise InputError(
        f"{path} has {len(values)} rows of {values.shape[1]} values, but a design has {n_var} "
        "variables here. Give one design in each row, or change the problem's size with --set."
    )


def _counts(column: Floats) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all())
