"""Atomic writing of files, and safe file names for users' labels."""

import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..processes.operating_system import replace_file, windows_advice
from .errors import InputError

PARTIAL_SUFFIX = ".partial"


def write_atomically(path: Path, data: bytes | str) -> None:
    """Write a file completely or not at all, and create its folder if necessary."""
    partial = path.with_name(f"{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data.encode(errors="replace") if isinstance(data, str) else data)
        replace_file(partial, path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. What is stored is safe; make room or "
            "fix the folder's permissions, and run the same command again. "
            f"{windows_advice(error)}".rstrip()
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def file_stems(labels: Iterable[str]) -> dict[str, str]:
    """A safe file name without suffix for each label. The names differ even if case is ignored."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for label in labels:
        text = unicodedata.normalize("NFKD", label.lower().replace("+", "-plus"))
        base = "-".join(re.findall("[a-z0-9]+", text.encode("ascii", "ignore").decode()))[:60]
        if re.fullmatch(r"|con|prn|aux|nul|com\d|lpt\d", base):  # Empty, or reserved on Windows.
            base = f"item{base}"
        stem, copy = base, 1
        while stem in taken:
            copy += 1
            stem = f"{base}-{copy}"
        taken.add(stems.setdefault(label, stem))
    return stems
