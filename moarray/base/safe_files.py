"""Writing files: whole or not at all, and under names that a label cannot steer."""

import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .errors import InputError

PARTIAL = ".partial"


def write_atomically(path: Path, data: bytes | str) -> None:
    partial = path.with_name(f"{path.name}.{os.getpid()}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data.encode(errors="replace") if isinstance(data, str) else data)
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. What is stored is safe; make room or "
            "mend the folder's permissions, and run the same command again."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def file_stems(labels: Iterable[str]) -> dict[str, str]:
    """A different, harmless stem for each label, also where file names ignore case."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for label in labels:
        text = unicodedata.normalize("NFKD", label.lower().replace("+", "-plus"))
        base = "-".join(re.findall("[a-z0-9]+", text.encode("ascii", "ignore").decode()))[:60]
        base = (
            base if re.fullmatch(r"(?!(con|prn|aux|nul|com\d|lpt\d)$).+", base) else f"item{base}"
        )
        stem, copy = base, 1
        while stem in taken:
            copy += 1
            stem = f"{base}-{copy}"
        taken.add(stems.setdefault(label, stem))
    return stems
