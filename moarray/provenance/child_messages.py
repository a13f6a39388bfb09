"""Messages from forked processes to the one that they came from."""

import json
import os
import tempfile
from collections.abc import Iterator
from typing import IO, Any


class ChildMessages:
    """Through a file without a name: a pipe that nobody reads would fill up and block."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._sent: set[str] = set()
        self._read_up_to = 0

    def open(self) -> None:
        """Call this before a fork."""
        self._file = self._file or tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115

    def send(self, message: Any) -> None:
        """A repeat is dropped."""
        line = json.dumps(message)
        if self._file and line not in self._sent:
            self._sent.add(line)
            self._file.write(f"{line}\n".encode())

    def received(self) -> Iterator[Any]:
        """Those that have come since the last call."""
        if self._file:
            handle = self._file.fileno()
            new = os.pread(handle, os.fstat(handle).st_size - self._read_up_to, self._read_up_to)
            whole = new[: new.rfind(b"\n") + 1]
            self._read_up_to += len(whole)
            yield from map(json.loads, whole.splitlines())

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None
