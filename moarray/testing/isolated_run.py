"""Runs a plugin where it can be stopped: in a forked process, or else under the watchdog."""

import ctypes
import math
import mmap
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from multiprocessing.connection import Connection, Pipe
from typing import TypeVar

import numpy as np
import psutil

from ..base.cpu_time import is_paused, report_pauses
from ..processes.forking import can_fork, exit_code, flush_output, fork
from ..processes.kill_orphans import OrphanKiller, cause_of_death
from .watchdog import Stalled, watchdog

Finding = TypeVar("Finding")
_TICK_SECONDS = 0.05


class Pulse(ctypes.Structure):
    """What the watched work is doing, and by when it must speak again. Both processes see it."""

    _fields_ = (
        ("deadline", ctypes.c_double),
        ("seconds", ctypes.c_double),
        ("doing", ctypes.c_char * 32),
    )

    def allow(self, seconds: float, doing: str = "") -> None:
        self.deadline, self.seconds = time.monotonic() + seconds, seconds
        self.doing = doing.encode()

    def pause(self, paused: bool) -> None:
        self.deadline = math.inf if paused else time.monotonic() + self.seconds

    def is_overdue(self) -> bool:
        return bool(time.monotonic() > self.deadline)


class Halted(Exception):
    """The work did not end. `death` says how its process died, and is None if it stood still."""

    def __init__(self, pulse: Pulse, death: str | None = None) -> None:
        self.doing: str = pulse.doing.decode()
        self.seconds: float = pulse.seconds
        self.death = death


def isolated(work: Callable[[Pulse], Iterable[Finding]]) -> Iterator[Finding]:
    """What `work` yields, until it ends or raises Halted."""
    pulse = Pulse.from_buffer(mmap.mmap(-1, ctypes.sizeof(Pulse)))
    pulse.allow(math.inf)
    return (_forked if can_fork() else _here)(work, pulse)


def _forked(work: Callable[[Pulse], Iterable[Finding]], pulse: Pulse) -> Iterator[Finding]:
    ours, theirs = Pipe(duplex=False)
    with ours, theirs:
        pid = fork(lambda: _serve(work, pulse, theirs))
        lifeline = OrphanKiller(pid)
        try:
            # Its own children may hold the pipe open, so the pipe cannot tell of its death.
            while (is_alive := _is_alive(pid)) or ours.poll():
                if ours.poll(_TICK_SECONDS):
                    if (finding := ours.recv()) is None:
                        return
                    yield finding
                elif is_alive and pulse.is_overdue():
                    raise Halted(pulse)
        finally:
            lifeline.cut()
            code = exit_code(pid)
    raise Halted(pulse, cause_of_death(code))


def _serve(work: Callable[[Pulse], Iterable[Finding]], pulse: Pulse, pipe: Connection) -> None:
    report_pauses(pulse.pause)
    np.random.seed()  # Two copies would draw alike, and hide a use of NumPy's global generator.
    for finding in work(pulse):
        flush_output()
        pipe.send(finding)
    pipe.send(None)


def _is_alive(pid: int) -> bool:
    return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)


def _here(work: Callable[[Pulse], Iterable[Finding]], pulse: Pulse) -> Iterator[Finding]:
    beats = count(1)

    def sign_of_life() -> int:
        if is_paused():
            pulse.pause(False)
        return 0 if pulse.is_overdue() else next(beats)

    try:
        with watchdog(sign_of_life, 0):
            yield from work(pulse)
    except Stalled:
        raise Halted(pulse) from None
