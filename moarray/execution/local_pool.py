"""Worker processes that can be timed out and replaced one at a time.

In joblib and concurrent.futures, one dead worker aborts every run, and a hung one stays.
"""

import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from queue import Empty, Queue, SimpleQueue
from typing import IO, Any

from ..processes.kill_orphans import OrphanKiller, cause_of_death
from ..records.job import Job, Outcome, receive, send

# Imports and compilation do not count against a timeout, but they too can hang.
SETUP_SECONDS = 300.0
_LOOK_SECONDS = 0.1
_SILENCE = object()
_THREADED = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _THREADED} | {"VECLIB_MAXIMUM_THREADS": "1"}


class Worker:
    """Starts its process when it is first needed, and again after a crash or a timeout."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.lifeline: OrphanKiller | None = None
        self.messages: SimpleQueue[Any] = SimpleQueue()
        self.guard = threading.RLock()
        self.closed = False

    def perform(self, job: Job, is_cancelled: Callable[[], bool] = bool) -> Outcome:
        with self.guard:
            if self.closed:
                return job.failure("failed", "the study was stopped")
            process = (
                self.process if self.process and self.process.poll() is None else self._start()
            )
        with suppress(OSError, ValueError):  # A dead process shows below.
            send(process.stdin, job)  # type: ignore[arg-type]
        left, paused, since = job.timeout or math.inf, True, time.monotonic()
        while True:
            try:
                message = self.messages.get(timeout=_LOOK_SECONDS)
            except Empty:
                # A dead worker's children may keep its pipe open, so its end is not enough.
                message = _SILENCE if process.poll() is None else None
            waited = time.monotonic() - since
            if isinstance(message, Outcome):
                if message.spoils_worker:
                    self.stop(grace=0.5)
                return message
            if message is None or is_cancelled():
                self.stop(grace=1 if message is None else 0)
                return job.failure(
                    "failed", f"its process died ({cause_of_death(process.returncode)})"
                )
            if waited > max(left, SETUP_SECONDS if paused else 0):
                self.stop(grace=0)
                ended = job.failure("timeout", f"stopped after the timeout of {job.timeout:g} s")
                return replace(ended, seconds=job.timeout or 0)
            if message is not _SILENCE:
                left, paused, since = left - waited * (not paused), message, time.monotonic()

    def stop(self, grace: float) -> None:
        """End the process and whatever it started. Closing its input asks it to end by itself."""
        with self.guard:
            if self.process is None or self.lifeline is None:
                return
            if grace:
                with suppress(OSError, subprocess.TimeoutExpired):
                    self.process.stdin.close()  # type: ignore[union-attr]
                    self.process.wait(grace)
            self.lifeline.cut()
            with suppress(OSError):
                self.process.stdin.close()  # type: ignore[union-attr]
            self.process.wait()

    def close(self) -> None:
        self.closed = True
        self.stop(grace=0.5)

    def _start(self) -> "subprocess.Popen[bytes]":
        self.stop(grace=0)
        # -P keeps a researcher's own random.py from shadowing the standard one.
        self.process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", "moarray.execution.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        self.lifeline, self.messages = OrphanKiller(process.pid), SimpleQueue()
        threading.Thread(target=_relay, args=(process.stdout, self.messages), daemon=True).start()
        with suppress(OSError):
            send(process.stdin, list(sys.path))  # type: ignore[arg-type]
        return process


class LocalPool:
    def __init__(self, size: int) -> None:
        self.workers = [Worker() for _ in range(size)]

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Outcomes as they come. Jobs are drawn one by one, so memory stays flat."""
        pending, drawing = iter(jobs), threading.Lock()
        done: Queue[Outcome | BaseException | None] = Queue(maxsize=2 * len(self.workers))

        def serve(worker: Worker) -> None:
            try:
                while not worker.closed:
                    with drawing:
                        job = next(pending, None)
                    if job is None:
                        break
                    done.put(worker.perform(job))
                done.put(None)
            except BaseException as error:
                done.put(error)

        for worker in self.workers:
            threading.Thread(target=serve, args=(worker,), daemon=True).start()
        serving = len(self.workers)
        while serving:
            try:
                outcome = done.get(timeout=0.5)  # An endless wait would ignore Ctrl-C on Windows.
            except Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is None:
                serving -= 1
            else:
                yield outcome

    def capacity(self) -> int:
        return len(self.workers)

    def close(self) -> None:
        closers = [threading.Thread(target=worker.close) for worker in self.workers]
        for worker, closer in zip(self.workers, closers):
            worker.closed = True
            closer.start()
        for closer in closers:
            closer.join()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _relay(pipe: IO[bytes], messages: "SimpleQueue[Any]") -> None:
    with pipe, suppress(Exception):
        while (message := receive(pipe)) is not None:
            messages.put(message)
    messages.put(None)
