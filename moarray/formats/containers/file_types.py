"""Chooses the library that reads a file, by the file's suffix."""

import io
import json
import re
from typing import Any

import numpy as np

from ...base.errors import InputError
from ..parsing.text_decoding import read_bytes, read_text
from .contents import Contents
from .mat_files import add_mat_tables, is_text_matrix
from .nested_values import add_tables
from .workbooks import add_sheets

_SUFFIX = re.compile(r".*\.(mat|npz|xls[xm]|json|jsonl|ndjson)(\.(?:xz|gz|bz2))?", re.IGNORECASE)


def read_container(contents: Contents) -> bool:
    """Add the file's tables to `contents`. Returns False if the file is plain text or .npy."""
    path = contents.path
    match = _SUFFIX.fullmatch(path.name)
    if match is None:
        return False
    suffix = match[1].lower()
    try:
        if suffix == "mat":
            data = read_bytes(path)
            if is_text_matrix(path, data):
                return False
            add_mat_tables(contents, data)
        elif suffix == "npz":
            add_tables(contents, _load_npz(contents))
        elif suffix.startswith("xls"):
            add_sheets(contents, read_bytes(path))
        else:
            add_tables(contents, _load_json(contents, is_lines=suffix != "json"))
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. Save only the arrays.") from None
    if not contents.tables:
        others = f", only {', '.join(contents.skipped[:6])}" if contents.skipped else ""
        wanted = "designs as a matrix X" if contents.for_designs else "objectives as a matrix F"
        raise InputError(
            f"{path} holds no table of numbers{others}. Save the {wanted}, one point in each row."
        )
    return True


def _load_npz(contents: Contents) -> dict[str, Any]:
    data = read_bytes(contents.path)
    advice = "Save arrays of numbers with np.savez, such as F, or run1, run2 for several runs."
    with contents.decoding("NumPy's .npz", advice):
        contents.check_zip_size(data)
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            arrays = dict(archive)
    return {
        name: {column: array[column] for column in array.dtype.names}
        if array.dtype.names
        else array
        for name, array in arrays.items()
        if isinstance(array, np.ndarray)
    }


def _load_json(contents: Contents, is_lines: bool) -> Any:
    text = read_text(contents.path, keeps_words=True)
    decoder, values, end = json.JSONDecoder(object_pairs_hook=_without_repeats), [], 0
    with contents.decoding("JSON", "Correct it, or rename it to .txt if it is plain text."):
        while start := re.compile(r"\S").search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    return values[0] if len(values) == 1 and not is_lines else values


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        raise ValueError(f"a key is repeated among {', '.join(values)}")
    return values
