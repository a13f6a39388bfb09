"""Worker processes that can be timed out and replaced one at a time.

In joblib and concurrent.futures, one dead worker aborts every run, and a hung one stays.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from queue import Empty, Queue, SimpleQueue
from typing import IO, Any

import psutil

from ..records.job import Job, Outcome, receive, send

# Imports and compilation do not count against a timeout, but they too can hang.
SETUP_SECONDS = 300.0
_THREADED = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _THREADED} | {"VECLIB_MAXIMUM_THREADS": "1"}


class Worker:
    """Starts its process when it is first needed, and again after a crash or a timeout."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.messages: SimpleQueue[Any] = SimpleQueue()
        self.guard = threading.Lock()
        self.closed = False

    def perform(self, job: Job) -> Outcome:
        with self.guard:
            if self.closed:
                return job.failure("failed", "the study was stopped")
            process = (
                self.process if self.process and self.process.poll() is None else self._start()
            )
        with suppress(OSError, ValueError):  # A dead process shows below, as the end of its pipe.
            send(process.stdin, job)  # type: ignore[arg-type]
        left, paused = job.timeout, True
        while True:
            started = time.monotonic()
            try:
                limit = None if left is None else max(left, SETUP_SECONDS if paused else 0)
                message = self.messages.get(timeout=limit)
            except Empty:
                _stop(process, grace=0)
                return job.failure("timeout", f"stopped after the timeout of {job.timeout:g} s")
            if isinstance(message, Outcome):
                return message
            if message is None:
                _stop(process, grace=1)
                return job.failure("failed", f"its process died ({_cause(process.returncode)})")
            if left is not None and not paused:
                left -= time.monotonic() - started
            paused = message

    def close(self) -> None:
        with self.guard:
            self.closed = True
            if self.process:
                _stop(self.process, grace=0.5)

    def _start(self) -> "subprocess.Popen[bytes]":
        # -P keeps a researcher's own random.py from shadowing the standard one.
        self.process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", "moarray.execution.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
        )
        self.messages = SimpleQueue()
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


def _stop(process: "subprocess.Popen[bytes]", grace: float) -> None:
    """End a worker and whatever it started. Closing its input asks it to end by itself."""
    family = []
    if process.poll() is None:
        with suppress(psutil.Error):
            family = psutil.Process(process.pid).children(recursive=True)
    with suppress(OSError):
        process.stdin.close()  # type: ignore[union-attr]
    with suppress(subprocess.TimeoutExpired):
        process.wait(grace)
    for member in (process, *family):
        with suppress(psutil.Error, OSError):
            member.kill()
    process.wait()


def _cause(code: int) -> str:
    with suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"
