"""The cache of a results folder. Deleting it loses nothing except time."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.file_writing import write_atomically

FOLDER = ".cache"


def digest(content: Any) -> str:
    """Return a hash of bytes, or of any value that JSON can hold."""
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    return hashlib.sha256(data).hexdigest()[:32]


@cache
def code_key(folders: tuple[str, ...], libraries: tuple[str, ...]) -> str:
    """Return a hash of the source in these folders of moarray and of the libraries' versions."""
    root = Path(__file__).parents[2]
    files = sorted(path for folder in folders for path in (root / folder).glob("*.py"))
    return digest([[digest(path.read_bytes()) for path in files], [*map(version, libraries)]])


class Cache:
    """Named entries, each with its key and a checksum. Nothing is written before `flush`."""

    def __init__(self, results_folder: Path) -> None:
        self.folder = results_folder / FOLDER
        self._unwritten: dict[str, bytes] = {}

    def get(self, name: str, key: str) -> Any:
        """Return the entry `name`, or None if it is missing, damaged or has another key."""
        try:
            stored = self._unwritten.get(name) or (self.folder / f"{name}.json").read_bytes()
            checksum, _, body = stored.partition(b"\n")
            return json.loads(body) if checksum == digest(key.encode() + body).encode() else None
        except (OSError, ValueError):
            return None

    def put(self, name: str, key: str, value: Any) -> None:
        """Set the entry `name`. `key` is a hash of everything that the value depends on."""
        body = json.dumps(value).encode()
        self._unwritten[name] = digest(key.encode() + body).encode() + b"\n" + body

    def flush(self) -> None:
        """Write the new entries. A folder that cannot be written is not an error."""
        while self._unwritten:
            name, data = self._unwritten.popitem()
            with suppress(InputError):
                write_atomically(self.folder / f"{name}.json", data)


def scoring_code() -> str:
    """Return a hash of the code that computes scores."""
    folders = ("analysis", "analysis/scoring", "indicators", "base", "records")
    return code_key(folders, ("moocore", "numpy"))
