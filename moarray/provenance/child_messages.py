"""Lets processes that the user's code starts report the files they read to their parent.

This covers forked processes and those of `multiprocessing`, if the same run started them. A
declared file that only another program reads is not noticed if it is edited and restored within one
evaluation or, without a journal, within one run.
"""

import json
import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any


class ChildMessages:
    """JSON lines in temporary files. A pipe would fill up and block while nobody reads it.

    Forked processes share an open file. Each spawned process has its own file, because appending is
    not atomic on Windows.

    Args:
        folder: Where a spawned process writes. None for the process that receives.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._file: IO[bytes] | None = None
        self._is_spawned = folder is not None
        self._folder = folder or Path(tempfile.gettempdir(), f"moarray-{os.urandom(8).hex()}")
        self._sent: set[str] = set()
        self._offsets: dict[str, int] = {}

    def open(self) -> None:
        """Create the shared file. Call this before a fork."""
        self._file = self._file or tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115

    def for_spawned_process(self) -> "ChildMessages":
        """Return an object that can be pickled, and whose messages this one receives."""
        self._folder.mkdir(0o700, exist_ok=True)
        return ChildMessages(self._folder)

    def send(self, message: Any) -> None:
        """Append a message, unless this process has already sent the same one."""
        line = json.dumps(message)
        if line in self._sent:
            return
        self._sent.add(line)
        if self._is_spawned:
            with suppress(OSError), (self._folder / str(os.getpid())).open("ab") as file:
                file.write(f"{line}\n".encode())
        elif self._file:
            self._file.write(f"{line}\n".encode())

    def received(self) -> Iterator[Any]:
        """Yield the messages that were sent since the last call."""
        if self._file:
            yield from self._new_messages("shared", self._file)
        for path in sorted(self._folder.glob("*")) if self._folder.is_dir() else ():
            with path.open("rb") as file:
                yield from self._new_messages(path.name, file)

    def close(self) -> None:
        """Close and remove the files."""
        if self._file:
            self._file.close()
        self._file = None
        shutil.rmtree(self._folder, ignore_errors=True)

    def _new_messages(self, name: str, file: IO[bytes]) -> list[Any]:
        offset, size = self._offsets.get(name, 0), os.fstat(file.fileno()).st_size
        if size == offset:
            return []
        # A memory map does not use the file position, which forked processes share.
        with mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ) as contents:
            new = contents[offset:]
        complete_lines = new[: new.rfind(b"\n") + 1]
        self._offsets[name] = offset + len(complete_lines)
        return [json.loads(line) for line in complete_lines.splitlines()]
