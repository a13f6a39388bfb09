"""Runs a function in another process, exchanges messages with it, and stops it.

Study workers, parallel evaluation, `moarray check` and figure drawing all use `ChildProcess`.
With joblib or concurrent.futures, one dead process fails every job, and one that hangs cannot
be stopped.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NoReturn

import psutil

from ..provenance import input_files
from . import operating_system
from .external_program import stop_running_programs

_POLL_SECONDS = 0.1
# -P keeps a user's own random.py from shadowing the standard module.
_COMMAND = [sys.executable, "-P", "-c", f"from {__name__} import _run_spawned; _run_spawned()"]


class ChildDied(Exception):
    """The child process ended. The message gives its signal or exit code."""

    def __init__(self, exit_code: int) -> None:
        super().__init__(operating_system.describe_exit_code(exit_code))
        self.exit_code = exit_code


class _ProgramLogs(str):
    """A child's last message, if it was running external programs when it was stopped."""


class _Connection:
    """Pickled messages over two unbuffered pipes. A thread reads them as soon as they arrive."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        operating_system.close_after_fork(incoming, outgoing)
        self._incoming, self._outgoing = incoming, outgoing
        self._messages: SimpleQueue[bytes] = SimpleQueue()
        self._reader = threading.Thread(target=self._read_messages, daemon=True)
        self._reader.start()

    def send(self, message: Any) -> None:
        """Send a picklable object. It is dropped if the other process has ended."""
        data = pickle.dumps(message)
        unsent = memoryview(len(data).to_bytes(8, "little") + data)
        with suppress(OSError, ValueError):
            while unsent:
                unsent = unsent[self._outgoing.write(unsent) :]

    def _read_messages(self) -> None:
        with self._incoming, suppress(EOFError, OSError):
            while True:
                self._deliver(self._read(int.from_bytes(self._read(8), "little")))
        self._deliver(b"")

    def _read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if not (chunk := self._incoming.read(min(size - len(data), 2**16))):
                raise EOFError
            data += chunk
        return bytes(data)

    def _deliver(self, data: bytes) -> None:
        """Handle one message. Empty data means that the other process closed the pipe."""
        self._messages.put(data)


class Parent(_Connection):
    """A child's connection to its parent. The child exits as soon as the parent closes it.

    Attributes:
        on_disconnect: Called in another thread just before that exit.
    """

    on_disconnect: Callable[[], None] | None = None

    def receive(self) -> Any:
        """Wait for the next message from the parent, and return it."""
        return pickle.loads(self._messages.get())

    def _deliver(self, data: bytes) -> None:
        if not data:
            if self.on_disconnect:
                self.on_disconnect()
            if logs := stop_running_programs():
                self.send(_ProgramLogs(logs))
            _exit(0)
        super()._deliver(data)


class ChildProcess(_Connection):
    """A process that calls `main(parent)`. It does not outlive the process that started it.

    Args:
        main: The function to call. Without `fork`, it must be importable.
        fork: Copy this process, so that `main` need not be pickled. Check `can_fork()` first.
            The default is a new interpreter, which does not import the user's script.
        new_group: Start a process group, which is killed even if the child hangs in compiled
            code. Such a child does not receive Ctrl-C from the terminal.
        environment: Additional environment variables for a new interpreter.
        quiet: Discard what a new interpreter prints. By default it goes to stderr.
        ready: A queue in which this object is put for each message, and when the child ends.
            It allows waiting for several children at once.
    """

    def __init__(
        self,
        main: Callable[[Parent], None],
        *,
        fork: bool = False,
        new_group: bool = False,
        environment: Mapping[str, str] | None = None,
        quiet: bool = False,
        ready: "SimpleQueue[ChildProcess] | None" = None,
    ) -> None:
        self._ready, self._stop_lock = ready, threading.Lock()
        if fork:
            self._process, incoming, outgoing = _fork(main, new_group)
        else:
            self._process = psutil.Popen(
                _COMMAND,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if quiet else None,
                env={**os.environ, **(environment or {})},
                **(operating_system.new_group_options() if new_group else {}),
            )
            incoming, outgoing = self._process.stdout, self._process.stdin
        super().__init__(incoming, outgoing)
        with input_files.unrecorded():
            self._group = operating_system.OrphanKiller(self._process.pid) if new_group else None
        if not fork:
            self.send((main, sys.path))

    def receive(self, timeout: float = math.inf) -> Any:
        """Return the next message from the child. The timeout is checked every 0.1 s.

        Raises:
            TimeoutError: No message came within `timeout` seconds. The child keeps running.
            ChildDied: The child has ended. The processes that it started have been killed.
        """
        deadline, has_ended = time.monotonic() + timeout, False
        while True:
            with suppress(Empty):
                if data := self._messages.get(timeout=_POLL_SECONDS):
                    return pickle.loads(data)
                has_ended = True
            if has_ended:
                self.stop(grace=1)
                raise ChildDied(int(self.poll() or 0))
            # The child's own children may keep the pipe open. Read once more for a last message.
            has_ended = self.poll() is not None
            if not has_ended and time.monotonic() > deadline:
                raise TimeoutError

    def poll(self, timeout: float = 0) -> int | None:
        """Return the exit code, or None if the child is still running after `timeout` seconds."""
        with suppress(psutil.TimeoutExpired):
            return self._process.wait(timeout) or 0
        return None

    def stop(self, grace: float = 0) -> None:
        """Kill the child and all processes that it started, after `grace` seconds to exit."""
        with self._stop_lock:
            if self._outgoing.closed:
                return
            if grace:
                self._outgoing.close()
                self.poll(grace)
            with suppress(psutil.Error):
                _kill([self._process, *self._process.children(recursive=True)])
            if self._group:
                self._group.kill_group()
            self._outgoing.close()
            self._process.wait()
            self._reader.join(1)

    def stop_after_timeout(self) -> str:
        """Stop a child that is too slow. Return the end of its external program's log, or ""."""
        has_children = False
        with suppress(psutil.Error):
            has_children = bool(self._process.children())
        self.stop(grace=1 if has_children else 0)
        while not self._messages.empty() and (data := self._messages.get()):
            if isinstance(message := pickle.loads(data), _ProgramLogs):
                return str(message)
        return ""

    def _deliver(self, data: bytes) -> None:
        super()._deliver(data)
        if self._ready:
            self._ready.put(self)


def _fork(main: Callable[[Parent], None], new_group: bool) -> tuple[Any, IO[bytes], IO[bytes]]:
    (child_in, parent_out), (parent_in, child_out) = _pipe(), _pipe()
    operating_system.close_after_fork(parent_in, parent_out)
    with child_in, child_out:
        pid = operating_system.fork(lambda: _run(main, Parent(child_in, child_out)), new_group)
    return psutil.Process(pid), parent_in, parent_out


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    read_end, write_end = os.pipe()
    return os.fdopen(read_end, "rb", 0), os.fdopen(write_end, "wb", 0)


def _run_spawned() -> None:
    # Plugins may print and read input, so the messages move off the standard streams.
    parent = Parent(os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    main, path = parent.receive()
    sys.path += [entry for entry in path if entry not in sys.path]
    _run(main, parent)


def _run(main: Callable[[Parent], None], parent: Parent) -> NoReturn:
    code = 0
    try:
        main(parent)
    except BaseException as error:
        code = 1
        if not isinstance(error, KeyboardInterrupt):
            traceback.print_exc()
    operating_system.flush_output()
    _exit(code)


def _exit(code: int) -> NoReturn:
    try:
        _kill(psutil.Process().children(recursive=True))
    finally:
        os._exit(code)


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
