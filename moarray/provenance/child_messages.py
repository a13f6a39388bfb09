"""Lets processes that the user's code forks report the files they read to their parent."""

import json
import os
import tempfile
from collections.abc import Iterator
from typing import IO, Any


class ChildMessages:
    """JSON lines in a temporary file. A pipe would fill up and block while nobody reads it."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._sent: set[str] = set()
        self._offset = 0

    def open(self) -> None:
        """Create the file. Call this before a fork."""
        self._file = self._file or tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115

    def send(self, message: Any) -> None:
        """Append a message, unless this process has already sent the same one."""
        line = json.dumps(message)
        if self._file and line not in self._sent:
            self._sent.add(line)
            self._file.write(f"{line}\n".encode())

    def received(self) -> Iterator[Any]:
        """Yield the messages that were sent since the last call."""
        if self._file:
            handle = self._file.fileno()
            new = os.pread(handle, os.fstat(handle).st_size - self._offset, self._offset)
            complete_lines = new[: new.rfind(b"\n") + 1]
            self._offset += len(complete_lines)
            yield from map(json.loads, complete_lines.splitlines())

    def close(self) -> None:
        """Close and remove the file."""
        if self._file:
            self._file.close()
        self._file = None
