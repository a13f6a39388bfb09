"""A CPU clock that excludes set-up, so the first run in a process is timed like the others."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from .compat import on_numba_compilation


class _Clock:
    def __init__(self) -> None:
        self.excluded = 0.0
        self.depth = 0
        self.paused_at = 0.0
        self.on_pause: Callable[[bool], None] = lambda paused: None

    def pause(self) -> None:
        self.depth += 1
        if self.depth == 1:
            self.paused_at = time.process_time()
            self.on_pause(True)

    def resume(self) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.on_pause(False)
            self.excluded += time.process_time() - self.paused_at


_CLOCK = _Clock()


def cpu_seconds() -> float:
    """This process's CPU time, minus the time of compilation and `untimed` blocks."""
    if "numba" in sys.modules:
        exclude_compilation()
    return time.process_time() - _CLOCK.excluded


def excluded_seconds() -> float:
    """The CPU time of compilation and `untimed` blocks in this process so far."""
    return _CLOCK.excluded


@contextmanager
def untimed() -> Iterator[None]:
    """Exclude a one-time cost, such as importing a library, from a run's time and timeout."""
    _CLOCK.pause()
    try:
        yield
    finally:
        _CLOCK.resume()


def report_pauses(listener: Callable[[bool], None]) -> None:
    """Call `listener(True)` whenever the clock stops, and `listener(False)` when it resumes."""
    _CLOCK.on_pause = listener


@cache
def exclude_compilation() -> None:
    """Stop the clock while numba compiles or loads anything, including the kernels of plugins."""
    on_numba_compilation(_CLOCK.pause, _CLOCK.resume)
