"""Find and read the pattern files of an array."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from moarray import InputError
from moarray.base.errors import error_context
from moarray.formats import read_table, read_text

from .far_field import ANGLE_TOLERANCE_DEG, FarField, FieldSamples, to_grid
from .far_field_csv import parse_csv
from .solver_formats import parse_ffd, parse_ffe, parse_ffs

MAX_SAMPLES = 12_000_000  # complex values in all files together: 192 MB
_PARSERS = {".ffd": parse_ffd, ".ffs": parse_ffs, ".ffe": parse_ffe}


def find_files(files: str | Path | Sequence[str | Path], folder: Path = Path()) -> list[Path]:
    """The absolute paths that a name, a glob or a list refers to.

    Args:
        files: A list keeps its order. A glob is sorted by its numbers, so 2 comes before 10.
        folder: Where relative names start.

    Returns:
        At least one path.
    """
    if not isinstance(files, str | Path):
        return [(folder / Path(file).expanduser()).absolute() for file in files]
    name = Path(files).expanduser()
    if (folder / name).exists():
        return [(folder / name).absolute()]
    matches = glob.glob(str(name), root_dir=folder)  # noqa: PTH207 (it may be absolute)
    if not matches:
        raise InputError(f"no file matches {(folder / name).absolute()}. Check the path.")
    return [(folder / match).absolute() for match in sorted(matches, key=_natural_sort_key)]


def with_found_files(table: Any, folder: Path) -> Any:
    """A copy of a study's `table` whose key `files` is the result of `find_files`.

    A table without valid names is returned unchanged, so that its validation reports the error.
    """
    files = table.get("files") if isinstance(table, dict) else None
    names = files if isinstance(files, list | tuple) else [files]
    if not files or not all(isinstance(name, str | Path) for name in names):
        return table
    return table | {"files": tuple(find_files(files, folder))}


def is_solver_file(path: Path) -> bool:
    """Whether `path` has the suffix of a .ffd, .ffs or .ffe file, compressed or not."""
    return _solver_suffix(path) is not None


def read_far_field(path: Path, frequency_hz: float | None = None) -> FarField:
    """Read a .ffd, .ffs or .ffe file. Any other file is read as CSV.

    Args:
        path: The file, which may be compressed.
        frequency_hz: Selects a block, to 1 part in 10⁶, from a file that holds several.

    Returns:
        The pattern as the file has it, with no change of scale or phase.
    """
    if suffix := _solver_suffix(path):
        text = read_text(path)
        with error_context(path):
            blocks = _PARSERS[suffix](text)
    else:
        blocks = parse_csv(read_table(path))
    with error_context(path):
        return to_grid(_block_at_frequency(blocks, frequency_hz))


def read_far_fields(paths: Sequence[Path], frequency_hz: float | None = None) -> list[FarField]:
    """Read files that must have the same angles, polarizations and frequency.

    Args:
        paths: One file for each pattern.
        frequency_hz: As in `read_far_field`.

    Returns:
        The patterns, in the order of `paths`.
    """
    found = [first := read_far_field(paths[0], frequency_hz)]
    if first.field.size * len(paths) > MAX_SAMPLES:
        raise InputError(
            f"{len(paths)} files like {paths[0]} hold {first.field.size * len(paths):,} complex "
            f"values, and the limit is {MAX_SAMPLES:,}. Export larger steps, or only θ up to 90°."
        )
    for path in paths[1:]:
        found.append(other := read_far_field(path, frequency_hz))
        if other.field.shape != first.field.shape or not np.allclose(
            np.append(other.theta_deg, other.phi_deg),
            np.append(first.theta_deg, first.phi_deg),
            atol=ANGLE_TOLERANCE_DEG,
        ):
            raise InputError(
                f"{path} has other angles or polarizations than {paths[0]}. "
                "Export all files with the same settings."
            )
    stated = [(each.frequency_hz, path) for each, path in zip(found, paths) if each.frequency_hz]
    for frequency, path in stated:
        if not _same_frequency(frequency, stated[0][0]):
            raise InputError(
                f"{path} is for {frequency:.9g} Hz, and {stated[0][1]} for {stated[0][0]:.9g} Hz. "
                "Export all files at one frequency."
            )
    return found


def _solver_suffix(path: Path) -> str | None:
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    return next((suffix for suffix in reversed(suffixes) if suffix in _PARSERS), None)


def _block_at_frequency(blocks: list[FieldSamples], frequency_hz: float | None) -> FieldSamples:
    matching = [
        block
        for block in blocks
        if None in (frequency_hz, block.frequency_hz)
        or _same_frequency(block.frequency_hz or 0, frequency_hz or 0)
    ]
    if len(matching) == 1:
        return matching[0]
    if len({block.frequency_hz for block in matching}) == 1:
        raise InputError(
            f"it holds {len(matching)} patterns at one frequency. Export each to a file of its own."
        )
    listed = ", ".join(f"{block.frequency_hz:.9g}" for block in blocks)
    raise InputError(f"it holds the frequencies {listed} Hz. Set frequency_hz to one of them.")


def _same_frequency(first: float, second: float) -> bool:
    return abs(first - second) <= 1e-6 * abs(second)


def _natural_sort_key(name: str) -> list[str | int]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split("([0-9]+)", name))]
