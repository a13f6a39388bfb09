"""CPU time without set-up, so that the first run in a process is timed like the others."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache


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
    """This process's CPU time, less what went into compilation and `untimed` blocks."""
    if "numba" in sys.modules:
        exclude_compilation()
    return time.process_time() - _CLOCK.excluded


def excluded_seconds() -> float:
    return _CLOCK.excluded


@contextmanager
def untimed() -> Iterator[None]:
    """Leave a one-off cost, such as importing a library, out of a run's time and timeout."""
    _CLOCK.pause()
    try:
        yield
    finally:
        _CLOCK.resume()


def is_paused() -> bool:
    return _CLOCK.depth > 0


def report_pauses(listener: Callable[[bool], None]) -> None:
    """Call `listener(True)` whenever the clock stops, and `listener(False)` when it goes on."""
    _CLOCK.on_pause = listener


@cache
def exclude_compilation() -> None:
    """Stop the clock while numba compiles or loads anything, a plugin's own kernels included."""
    from numba.core import event

    class Compilation(event.Listener):
        def on_start(self, _: object) -> None:
            _CLOCK.pause()

        def on_end(self, _: object) -> None:
            _CLOCK.resume()

    event.register("numba:compiler_lock", Compilation())
