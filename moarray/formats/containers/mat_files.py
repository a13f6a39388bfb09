"""Reads MATLAB's .mat files: plain values with SciPy, and objects and version 7.3 with mat-io."""

import io
import re
import struct
import tempfile
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ...base import size_limits
from ...base.errors import InputError
from ..parsing.column_headings import Role, role_of
from ..parsing.parsed_file import Interval
from .contents import Contents
from .nested_values import Pages, add_tables

_HEADER_BYTES = 128
_COMPRESSED_ELEMENT = 15
_HDF5 = b"\x89HDF"


def is_text_matrix(path: Path, data: bytes) -> bool:
    """Whether the file is text, as from `save -ascii` or from Octave's `save` of one matrix."""
    if b"\0" in data[:_HEADER_BYTES] or data.startswith(b"MATLAB"):
        return data.startswith((b"\xff\xfe", b"\xfe\xff"))
    if len(re.findall(rb"^# (name|ndims): ", data, re.MULTILINE)) > 1:
        raise InputError(f"{path} is in Octave's text format. Save it with `save -v7`.")
    return True


def add_mat_tables(contents: Contents, data: bytes) -> None:
    """Add the tables in a binary .mat file."""
    with contents.decoding("a MATLAB file", "Save it again with `save -v7`."):
        loaded = _load(contents, data)
        objects = [name for name, value in loaded.items() if _is_undecoded(value)]
        values: dict[str, Any] = {
            name: None if name in objects else _plain(contents, value)
            for name, value in loaded.items()
            if not name.startswith("__")
        }
    if not _is_platemo_result(values.get("result")):
        add_tables(contents, values)
        if objects and not contents.tables:
            raise _needs_matio(contents.path, "holds MATLAB objects")
        return
    snapshots = values["result"][-1:] if contents.for_designs else values["result"]
    fields = ["dec"] if contents.for_designs else ["obj", "con"]
    points = [
        {"evaluations": evaluations} | {name: solution.get(name) for name in fields}
        for evaluations, population in snapshots
        for solution in _as_list(population)
    ]
    add_tables(contents, points)
    for metadata in contents.tables.values():
        metadata.source = "the layout of PlatEMO's results"
        for k, heading in enumerate(metadata.table.header or ()):
            if role_of(heading) == Role.CONSTRAINT:
                metadata.allowed[k] = Interval(-np.inf, 0.0)


def _load(contents: Contents, data: bytes) -> dict[str, Any]:
    is_hdf5 = data[512:516] == _HDF5
    has_header = b"\0" not in data[:4]  # Version 4 has none.
    if has_header and not is_hdf5:
        contents.check_unpacked_size(_unpacked_size(data))
    has_objects = has_header and bool(data[116:124].strip(b"\0 "))  # the offset of their data
    if (is_hdf5 or has_objects) and find_spec("matio"):
        return _load_with_matio(contents, data, is_hdf5)
    if is_hdf5:
        raise _needs_matio(contents.path, "is in MATLAB's format 7.3")
    from scipy.io import loadmat, whosmat

    if not has_objects:
        shapes = [shape for _, shape, _ in whosmat(io.BytesIO(data))]
        contents.check_unpacked_size(8 * sum(int(np.prod(s, dtype=object)) for s in shapes))
    return dict(loadmat(io.BytesIO(data)))


def _load_with_matio(contents: Contents, data: bytes, is_hdf5: bool) -> dict[str, Any]:
    import h5py
    from matio import load_from_mat

    if is_hdf5:
        sizes = []
        with h5py.File(io.BytesIO(data)) as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
        contents.check_unpacked_size(sum(sizes))
    with tempfile.TemporaryDirectory() as folder:  # mat-io takes only a path.
        copy = Path(folder) / "data.mat"
        copy.write_bytes(data)
        return dict(load_from_mat(str(copy)))


def _needs_matio(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} {cause}. Run `pip install mat-io` to read it, or save plain matrices with "
        "`save -v7`, such as F = P.objs and G = P.cons in PlatEMO."
    )


def _unpacked_size(data: bytes) -> int:
    """The size of the variables, measured only up to the limit. SciPy would unpack any size."""
    order = "<" if data[126:128] == b"IM" else ">"
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(data) and total <= size_limits.FILE_BYTES:
        kind, size = struct.unpack_from(f"{order}II", data, position)
        element = memoryview(data)[position + 8 : position + 8 + size]
        position += 8 + size
        if kind == _COMPRESSED_ELEMENT:
            size = len(zlib.decompressobj().decompress(element, size_limits.FILE_BYTES + 1 - total))
        total += size
    return total


def _plain(contents: Contents, value: Any) -> Any:
    """A struct, object or table as a dict, and a cell array or an array of structs as a list."""
    contents.count_cells(1)
    if isinstance(properties := getattr(value, "properties", None), dict):
        return {name: _plain(contents, item) for name, item in properties.items()}
    if hasattr(value, "columns"):  # mat-io gives a DataFrame for a table.
        return {str(name): value[name].tolist() for name in value.columns}
    if not isinstance(value, np.ndarray) or type(value).__name__ == "MatlabFunction":
        return None
    if _is_undecoded(value):
        raise _needs_matio(contents.path, "holds MATLAB objects, as PlatEMO's results do")
    if value.dtype.kind in "UT":
        return value.item() if value.size == 1 else value.ravel().tolist()
    if names := value.dtype.names:
        structs = [{n: _plain(contents, each[n]) for n in names} for each in value.ravel("F")]
        if sum(size > 1 for size in value.shape) > 1:
            raise InputError(f"{contents.path} has a matrix of structs. Save a vector of them.")
        return structs[0] if len(structs) == 1 else structs
    if value.dtype != object:
        return value.view(Pages) if value.ndim == 3 else value
    cells = [_plain(contents, item) for item in value.flat]
    if value.shape == (1, 2) and _is_platemo_result([cells]):
        return [cells]
    if sum(size > 1 for size in value.shape) <= 1:
        return cells
    width = len(cells) // max(len(value), 1) or 1
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _is_undecoded(value: Any) -> bool:
    """Whether the value is SciPy's placeholder for an object."""
    return isinstance(value, np.ndarray) and type(value).__name__ == "MatlabOpaque"


def _is_platemo_result(result: Any) -> bool:
    """Whether each row has a number of evaluations and an array of solutions."""
    return bool(isinstance(result, list) and result) and all(
        isinstance(row, list)
        and len(row) == 2
        and isinstance(row[0], np.ndarray)
        and row[0].size == 1
        and all(isinstance(solution, dict) and "obj" in solution for solution in _as_list(row[1]))
        for row in result
    )


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
