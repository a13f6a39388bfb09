"""What was computed for a results folder before. Losing any of it costs only time."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.safe_files import write_atomically

FOLDER = ".cache"


def digest(content: Any) -> str:
    """Of bytes, or of anything that JSON can hold."""
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    return hashlib.sha256(data).hexdigest()[:32]


@cache
def code_key(folders: tuple[str, ...], libraries: tuple[str, ...]) -> str:
    """Changes with the source in these folders of moarray, and with the libraries' versions."""
    root = Path(__file__).parents[2]
    files = sorted(path for folder in folders for path in (root / folder).glob("*.py"))
    return digest([[digest(path.read_bytes()) for path in files], [*map(version, libraries)]])


class Cache:
    """Named entries, each with its key and a checksum. Nothing is written before `flush`."""

    def __init__(self, results_folder: Path) -> None:
        self.folder = results_folder / FOLDER
        self._waiting: dict[str, bytes] = {}

    def get(self, name: str, key: str) -> Any:
        """None unless the entry is whole and has this key."""
        try:
            stored = self._waiting.get(name) or (self.folder / f"{name}.json").read_bytes()
            check, _, body = stored.partition(b"\n")
            return json.loads(body) if check == digest(key.encode() + body).encode() else None
        except (OSError, ValueError):
            return None

    def put(self, name: str, key: str, value: Any) -> None:
        body = json.dumps(value).encode()
        self._waiting[name] = digest(key.encode() + body).encode() + b"\n" + body

    def flush(self) -> None:
        while self._waiting:
            name, data = self._waiting.popitem()
            with suppress(InputError):
                write_atomically(self.folder / f"{name}.json", data)


def scoring_code() -> str:
    folders = ("analysis", "analysis/scoring", "indicators", "base", "records")
    return code_key(folders, ("moocore", "numpy"))
