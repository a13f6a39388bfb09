"""Runs a program of any language, and exchanges lines of text with it.

Threads read and write its pipes, because Windows cannot wait for several pipes at once.
"""

import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue, SimpleQueue
from typing import IO

import psutil

from ..provenance import input_files
from . import operating_system

LOG_BYTES = 16_384
MAX_LINE_BYTES = 256 * 2**20
_CHUNK_BYTES = 2**16
_POLL_SECONDS = 0.1
_SHOWN_LINES, _SHOWN_CHARACTERS = 10, 1000
_running: set["ExternalProgram"] = set()


class ExternalProgram:
    """A running program. Call `stop` at the end. It does not outlive this process.

    Lines of its standard output that contain `{` may be messages, and `receive` returns them.
    All other output is its log, of which only the end is kept.

    Args:
        command: The program and its arguments. No shell is used.
        folder: Its working folder.

    Attributes:
        cpu_seconds: After `stop`, the CPU time that it used. It is 0 on Windows.
    """

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        pipe, new_group = subprocess.PIPE, operating_system.new_group_options()
        self._process = psutil.Popen(
            command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe, **new_group
        )
        with input_files.unrecorded():
            self._group = operating_system.OrphanKiller(self._process.pid)
        self.cpu_seconds = 0.0
        self._log = bytearray()
        self._log_lock, self._stop_lock = threading.Lock(), threading.Lock()
        self._is_stopped = False
        # The limit makes a program wait that writes faster than its lines are used.
        self._incoming: Queue[bytes] = Queue(maxsize=8)
        self._outgoing: SimpleQueue[bytes] = SimpleQueue()
        # A pipe without a buffer has no lock, so a forked process can close it.
        stdin = self._process.stdin.detach()
        operating_system.close_after_fork(stdin)
        self._threads = [
            threading.Thread(target=work, args=(stream,), daemon=True)
            for work, stream in (
                (self._read_output, self._process.stdout),
                (self._read_errors, self._process.stderr),
                (self._write_input, stdin),
            )
        ]
        for thread in self._threads:
            thread.start()
        _running.add(self)

    def send(self, line: str) -> None:
        """Send a line, without waiting. It is dropped if the program has ended."""
        self._outgoing.put(line.encode() + b"\n")

    def close_input(self) -> None:
        """End the program's standard input after the lines that were sent."""
        self._outgoing.put(b"")

    def receive(self, timeout: float) -> bytes | None:
        """Return the next line that may be a message, or None once the program has exited.

        Raises:
            TimeoutError: Neither happened within `timeout` seconds.
        """
        deadline, is_closed = time.monotonic() + timeout, False
        while time.monotonic() < deadline:
            with suppress(Empty):
                if line := self._incoming.get(timeout=0.002 if is_closed else _POLL_SECONDS):
                    return line
                is_closed = True
            if self.exit_code() is not None:
                # Its own children may keep the pipe open, and a last line may be on its way.
                self._kill()
                with suppress(Empty):
                    return self._incoming.get(timeout=self._threads[0].is_alive() * 1.0) or None
                return None
        raise TimeoutError

    def exit_code(self) -> int | None:
        """Return the exit code, or None if the program is running."""
        before = operating_system.children_cpu_seconds()
        code: int | None = self._process.poll()
        self.cpu_seconds += operating_system.children_cpu_seconds() - before
        return code

    def add_to_log(self, output: bytes) -> None:
        """Append to the log, such as a line from `receive` that is no message."""
        with self._log_lock:
            self._log += output
            del self._log[:-LOG_BYTES]

    def log(self) -> str:
        """Return the end of the log."""
        with self._log_lock:
            return self._log.decode(errors="replace").replace("\r\n", "\n")

    def describe_log(self) -> str:
        """Return a sentence with the last lines of the log, for an error message."""
        lines = [line.strip() for line in self.log().splitlines() if line.strip()]
        shown = " | ".join(lines[-_SHOWN_LINES:])[-_SHOWN_CHARACTERS:]
        shown = "".join(c if c.isprintable() else " " for c in shown)
        return f"The program's log ends with: {shown}" if lines else "The program's log is empty."

    def stop(self) -> None:
        """Kill the program and all processes that it started."""
        with self._stop_lock:
            if self._is_stopped:
                return
            self._is_stopped = True
            self._kill()
            self.close_input()
            while self.exit_code() is None:
                time.sleep(0.001)
            for thread in self._threads:
                thread.join(1)
            _running.discard(self)

    def _kill(self) -> None:
        processes = [self._process]
        with suppress(psutil.Error):
            processes += self._process.children(recursive=True)
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
        self._group.kill_group()

    def _read_output(self, stream: IO[bytes]) -> None:
        with stream, suppress(OSError):
            while line := stream.readline(_CHUNK_BYTES):
                if b"{" not in line:
                    self.add_to_log(line)
                    continue
                if not line.endswith(b"\n"):
                    line += stream.readline(MAX_LINE_BYTES)
                self._deliver(line)
        self._deliver(b"")

    def _deliver(self, line: bytes) -> None:
        while not self._is_stopped:
            with suppress(Full):
                return self._incoming.put(line, timeout=_POLL_SECONDS)

    def _read_errors(self, stream: IO[bytes]) -> None:
        with stream, suppress(OSError):
            while output := stream.read1(_CHUNK_BYTES):  # type: ignore[attr-defined]
                self.add_to_log(output)

    def _write_input(self, stream: IO[bytes]) -> None:
        with suppress(OSError, ValueError), stream:
            while unsent := memoryview(self._outgoing.get()):
                while unsent:
                    unsent = unsent[stream.write(unsent) :]


def stop_running_programs() -> str:
    """Stop the programs that this process runs. Return the end of their logs, or ""."""
    programs = list(_running)
    for program in programs:
        program.stop()
    return " ".join(program.describe_log() for program in programs)
