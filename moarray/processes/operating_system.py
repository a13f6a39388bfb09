"""What differs between operating systems: fork, process groups, signals, locks and open files.

The code asks whether a function exists, not which system this is, so that
tests/processes/without_posix can run the branches for Windows on Linux.
"""

import os
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any
from weakref import WeakSet

from ..provenance import input_files

PROGRAM_SUFFIX = ".exe" if os.name == "nt" else ""

# The delay lets the child process remove its temporary files first.
_KILL_GROUP_AT_END_OF_INPUT = (
    "import os, sys, time; sys.stdin.read(); time.sleep(0.3); os.killpg(int(sys.argv[1]), 9)"
)
_KILL_TREE_AT_END_OF_INPUT = """
import contextlib, psutil, sys, time
with contextlib.suppress(psutil.Error):
    leader = psutil.Process(int(sys.argv[1]))
    sys.stdin.read()
    time.sleep(0.3)
    for process in [leader, *leader.children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            process.kill()
"""
# On Windows nobody else can read a locked byte, so the lock is far after the end of the file.
_LOCKED_BYTE = 2**40
_WINDOWS_IN_USE = (5, 32, 33)  # access denied, sharing violation, lock violation
_WINDOWS_INVALID_NAME = 123
_WINDOWS_MAX_PATH = 260
_WINDOWS_MAX_FOLDER = 248
_private_pipes: WeakSet[IO[bytes]] = WeakSet()


def available_cores() -> int:
    """Return the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def can_fork() -> bool:
    """Return whether this process can be forked safely.

    Windows has no fork. The system libraries of macOS can crash after one, and so does GNU OpenMP
    once numba has used it.
    """
    if sys.platform == "darwin" or not hasattr(os, "fork"):
        return False
    if "numba" in sys.modules and sys.platform == "linux":
        with suppress(ValueError):  # No parallel loop has run yet.
            return bool(sys.modules["numba"].threading_layer() != "omp")
    return True


def fork(main: Callable[[], None], new_group: bool) -> int:
    """Call `main` in a copy of this process, optionally in a new process group. Return its id."""
    if sys.platform == "win32":
        raise NotImplementedError("Windows has no fork. Check can_fork() first.")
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


def new_group_options() -> dict[str, Any]:
    """Return the arguments of `Popen` for a process that does not receive the terminal's Ctrl-C."""
    if hasattr(subprocess, "CREATE_NEW_PROCESS_GROUP"):
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": hasattr(os, "setsid")}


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
        fcntl = import_module("fcntl")
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return _try_lock_on_windows(file)
    except OSError as error:  # Some network file systems have no locks.
        return not isinstance(error, BlockingIOError)
    return True


def _try_lock_on_windows(file: IO[bytes]) -> bool:
    position = file.tell()
    try:
        msvcrt = import_module("msvcrt")
        file.seek(_LOCKED_BYTE)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    except (ImportError, OSError) as error:
        return not isinstance(error, PermissionError)
    finally:
        file.seek(position)
    return True


def replace_file(source: Path, target: Path) -> None:
    """Rename `source` to `target`. On Windows, wait up to a second while either is open.

    Virus scanners and search indexers open each new file for a moment.
    """
    for _ in range(10):
        try:
            source.replace(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_IN_USE:
                raise
        time.sleep(0.1)
    source.replace(target)


def windows_advice(error: OSError) -> str:
    """Return what to do about a file error that only Windows has, or "" for any other error."""
    if not hasattr(error, "winerror") or not isinstance(error.filename, str | Path):
        return ""
    if error.winerror in _WINDOWS_IN_USE or isinstance(error, PermissionError):
        return "If another program has the file open, close it there."
    if len(str(Path(error.filename).absolute())) >= _WINDOWS_MAX_FOLDER:
        return (
            f"Windows limits a path to {_WINDOWS_MAX_PATH} characters. "
            "Use a folder with a shorter path, or enable long paths in Windows."
        )
    if error.winerror == _WINDOWS_INVALID_NAME or set(Path(error.filename).name) & set('<>:"|?*'):
        return 'On Windows, a name cannot contain < > : " | ? or *.'
    return ""


class OrphanKiller:
    """Kills the process group of the child `leader` when this process ends, even by SIGKILL.

    It is a separate process, because compiled code in the child can block all its Python threads.
    Windows cannot kill a group, so there it kills the leader and the leader's descendants.
    """

    def __init__(self, leader: int) -> None:
        if hasattr(os, "killpg"):
            program = ["-I", "-S", "-c", _KILL_GROUP_AT_END_OF_INPUT]
        else:
            program = ["-P", "-c", _KILL_TREE_AT_END_OF_INPUT]
        self._leader = leader
        self._guard: subprocess.Popen[bytes] | None = subprocess.Popen(
            [sys.executable, *program, str(leader)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **new_group_options(),
        )
        close_after_fork(self._guard.stdin)  # type: ignore[arg-type]

    def kill_group(self) -> None:
        """Kill the group now, including the processes whose parent has already ended."""
        if self._guard:
            if sys.platform != "win32" and hasattr(os, "killpg"):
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
        is_posix = hasattr(os, "killpg")
        if is_posix and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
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
