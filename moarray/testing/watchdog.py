"""Ends a loop that neither evaluates nor yields, which no generator protocol can."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..base.cpu_time import is_paused

_TICK = 0.1


class Stalled(BaseException):
    pass


@contextmanager
def watchdog(count: Callable[[], int], patience: float) -> Iterator[None]:
    """Raise Stalled in this thread when `count()` has stood still for `patience` seconds."""
    watched, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        last, still = count(), 0.0
        while not finished.wait(_TICK):
            last, still = count(), (still + _TICK * (not is_paused())) * (count() == last)
            if still > patience:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(watched, ctypes.py_object(Stalled))
                still = 0.0

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
