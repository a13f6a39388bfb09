"""File locks, source digests and the user's notice for the cache of compiled kernels."""

import hashlib
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

NOTICE = "Compiling inner loops. This one-time wait follows an install or an edit."
# Processes that compile within this time of each other print only one notice.
_NOTICE_SECONDS = 300
# The process that holds a lock may be suspended. After this time, compile without the lock.
_LOCK_TIMEOUT_SECONDS = 60

_announced = False


def source_digests(function: Callable[..., Any]) -> list[str]:
    """The digests of the files of all kernels that `function` calls, directly or indirectly."""
    return sorted(map(file_digest, {f.__code__.co_filename for f in _callees(function, set())}))


def _callees(function: Any, found: set[Any]) -> set[Any]:
    from numba.extending import is_jitted

    for name in function.__code__.co_names:
        value: Any = function.__globals__.get(name)
        if is_jitted(value) and value.py_func not in found:
            found.add(value.py_func)
            _callees(value.py_func, found)
    return found


@cache
def file_digest(file: str) -> str:
    """The SHA-256 digest that a source file had when this was first called for it."""
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:  # A notebook cell has no file.
        return file


@contextmanager
def file_lock(path: Path) -> Iterator[None]:
    """Hold a lock between processes if possible. Without it, each process compiles for itself."""
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path, timeout=_LOCK_TIMEOUT_SECONDS))
        yield


def announce_compilation(cache_folder: Callable[[], str]) -> None:
    """Print why the user has to wait, unless this or another process has just done so.

    Args:
        cache_folder: Returns a folder that the processes share.
    """
    global _announced
    if _announced:
        return
    _announced = True
    with suppress(OSError, RuntimeError):
        marker = Path(cache_folder(), "compiling")
        with file_lock(marker.with_suffix(".lock")):
            if marker.exists() and time.time() - marker.stat().st_mtime < _NOTICE_SECONDS:
                return
            marker.touch()
    print(NOTICE, file=sys.stderr, flush=True)
