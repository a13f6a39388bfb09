"""The process control that differs between operating systems: fork, groups, signals and locks."""

import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO
from weakref import WeakSet

from ..provenance import input_files

# The delay lets the child process remove its temporary files first.
_KILL_GROUP_AT_END_OF_INPUT = (
    "import os, sys, time; sys.stdin.read(); time.sleep(0.3); os.killpg(int(sys.argv[1]), 9)"
)
_private_pipes: WeakSet[IO[bytes]] = WeakSet()


def available_cores() -> int:
    """Return the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def can_fork() -> bool:
    """Return False on Windows, and after numba has used GNU OpenMP, which aborts after a fork."""
    if "numba" in sys.modules and sys.platform == "linux":
        with suppress(ValueError):  # No parallel loop has run yet.
            return bool(sys.modules["numba"].threading_layer() != "omp")
    return hasattr(os, "fork")


def fork(main: Callable[[], None], new_group: bool) -> int:
    """Call `main` in a copy of this process, optionally in a new process group. Return its id."""
    flush_output()
    with input_files.unrecorded(), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about forking with threads
        pid = os.fork()
    if pid:
        return pid
    try:
        if new_group:
            os.setsid()
        main()
    finally:
        os._exit(1)


def flush_output() -> None:
    """Flush stdout and stderr, so that a fork does not repeat text and a kill does not lose it."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()


def close_after_fork(*pipes: IO[bytes]) -> None:
    """Keep forked processes from holding these pipes open after this process has ended."""
    _private_pipes.update(pipes)


def _close_private_pipes() -> None:
    for pipe in _private_pipes:
        with suppress(OSError):
            pipe.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_private_pipes)


def has_child_processes() -> bool:
    """Return whether this process has children. Always False on Windows."""
    with suppress(ChildProcessError):
        return hasattr(os, "WNOHANG") and bool(os.waitpid(-1, os.WNOHANG))
    return False


def children_cpu_seconds() -> float:
    """Return the CPU time of the children that this process has waited for. It is 0 on Windows."""
    times = os.times()
    return times.children_user + times.children_system


def describe_exit_code(code: int) -> str:
    """Return a text such as "signal SIGKILL" or "exit code 3"."""
    with suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"


def try_lock(file: IO[bytes]) -> bool:
    """Lock an open file until it is closed. Return False if another process has locked it."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:  # Windows and some network file systems have no locks.
        return not isinstance(error, BlockingIOError)
    return True


class OrphanKiller:
    """Kills the process group of the child `leader` when this process ends, even by SIGKILL.

    It is a separate process, because compiled code in the child can block all its Python threads.
    """

    def __init__(self, leader: int) -> None:
        self._leader, self._guard = leader, None
        if hasattr(os, "killpg"):
            self._guard = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _KILL_GROUP_AT_END_OF_INPUT, str(leader)],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            close_after_fork(self._guard.stdin)  # type: ignore[arg-type]

    def kill_group(self) -> None:
        """Kill the group now, including the processes whose parent has already ended."""
        if self._guard:
            with suppress(OSError):
                os.killpg(self._leader, signal.SIGKILL)
            with self._guard:
                self._guard.kill()
            self._guard = None


class InterruptDetector:
    """Detects a Ctrl-C that only an external program received.

    A process ignores Ctrl-C while it waits in `os.system`. The simulator dies, which looks like a
    failed design. An idle child process receives the same signal, and can be checked afterwards.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if os.name == "posix" and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with input_files.unrecorded(), suppress(OSError):
                pipe = subprocess.PIPE
                self._process = subprocess.Popen(["cat"], stdin=pipe, stdout=pipe, bufsize=0)

    def raise_if_interrupted(self) -> None:
        """Raise KeyboardInterrupt if Ctrl-C was pressed since this object was created."""
        if not (self._process and self._process.stdin and self._process.stdout):
            return
        with suppress(OSError):  # An echo shows that no signal is pending either.
            if self._process.stdin.write(b".") and self._process.stdout.read(1):
                return
        if self._process.wait() == -signal.SIGINT:
            raise KeyboardInterrupt

    def close(self) -> None:
        """End the idle child process."""
        if self._process:
            with self._process:
                self._process.kill()
        self._process = None
