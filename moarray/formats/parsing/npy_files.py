"""Reads NumPy's .npy files, as an array or as a table."""

import io
from pathlib import Path

import numpy as np

from ...base.array_types import Floats
from ...base.errors import InputError
from .cell_table import Table
from .text_decoding import read_bytes


def read_array(path: Path) -> Floats:
    """The numbers in a .npy file, read without pickle."""
    data = read_bytes(path)
    try:
        return np.load(io.BytesIO(data), allow_pickle=False).astype(float, casting="same_kind")
    except (ValueError, TypeError, EOFError, AttributeError, MemoryError, OSError):
        raise InputError(f"{path} holds no array of real numbers. Save it with np.save.") from None


def read_array_table(path: Path) -> Table:
    """The array as a table. The first axis of a three-dimensional array gives the runs."""
    array = read_array(path)
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"{path} holds an array of shape {array.shape}. "
            "Save one of shape (points, objectives) or (runs, points, objectives)."
        )
    rows = [list(map(repr, row)) for row in array.reshape(-1, array.shape[-1]).tolist()]
    lines, starts = list(range(1, len(rows) + 1)), list(range(0, len(rows), array.shape[-2]))
    return Table(path, None, rows, lines, [0] * len(rows), ",", False, restarts=starts)
