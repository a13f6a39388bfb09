"""numba's cache on disk, with four additions.

Of the processes that need a kernel at once, one compiles it and the others load it. An edit of a
callee in another file is noticed. Code with and without NUMBA_BOUNDSCHECK is kept apart. And the
user is told, once, what the wait is for.
"""

import gc
import hashlib
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

NOTICE = "Compiling inner loops. This one-time wait follows an install or an edit."
# Processes that compile within this time of each other share one notice.
_NOTICE_SECONDS = 300
# A holder of the lock may be suspended. After this wait, compile regardless.
_PATIENCE_SECONDS = 60


def share_compilation(dispatcher: Any) -> None:
    """Give a dispatcher the shared cache, if there is a folder to keep it in."""
    try:
        shared = _SharedCache(dispatcher.py_func)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return
    compile_alone = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        with shared.locks, _without_collection():
            return compile_alone(signature)

    dispatcher._cache, dispatcher.compile = shared, compile_once


class _SharedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.function = function
        self.locks = ExitStack()
        _digest(function.__code__.co_filename)  # now, while the file is the code that was loaded

    def load_overload(self, signature: Any, context: Any) -> Any:
        """On a miss, hold the kernel's lock until it is compiled and saved.

        Callers are locked before their callees, so two processes cannot wait for each other.
        """
        found = super().load_overload(signature, context)
        if found is None:
            name = f"{Path(self.function.__code__.co_filename).stem}.{self.function.__name__}"
            self.locks.enter_context(_locked(Path(self.cache_path, f"{name}.lock")))
            found = super().load_overload(signature, context)
        if found is None:
            _announce()
        return found

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        files = {callee.__code__.co_filename for callee in _callees(self.function, set())}
        # numba's own key leaves this setting out, so it would load code that checks nothing.
        checks = ("boundscheck",) if config.BOUNDSCHECK else ()
        return (*super()._index_key(signature, codegen), *sorted(map(_digest, files)), *checks)


def _callees(function: Any, found: set[Any]) -> set[Any]:
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, Dispatcher) and value.py_func not in found:
            found.add(value.py_func)
            _callees(value.py_func, found)
    return found


@cache
def _digest(file: str) -> str:
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:  # A notebook's cell has no file.
        return file


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock

    with ExitStack() as stack:
        # The lock only saves work: without it, each process compiles for itself.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path, timeout=_PATIENCE_SECONDS))
        yield


@contextmanager
def _without_collection() -> Iterator[None]:
    """numba makes so many objects that looking for garbage would add a tenth to the wait."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@cache
def _announce() -> None:
    with suppress(OSError, RuntimeError):
        marker = Path(FunctionCache(inspect.unwrap(_announce)).cache_path, "compiling")
        with _locked(marker.with_suffix(".lock")):
            if marker.exists() and time.time() - marker.stat().st_mtime < _NOTICE_SECONDS:
                return
            marker.touch()
    print(NOTICE, file=sys.stderr, flush=True)
