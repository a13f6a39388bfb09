"""Runs jobs in a child process, so that a crash or an endless loop fails only one run."""

import math
import shutil
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..base import cpu_time
from ..evaluation.journal import block_journal_writes
from ..plugins import local_imports
from ..processes.child_process import ChildDied, ChildProcess, Parent
from ..records.job import Job, Outcome
from ..run_state import OVERRUN_EXIT_CODE, OVERRUN_MESSAGE
from .job_runner import JobRunner

# Imports and compilation do not count against a job's timeout, but they can hang too.
SETUP_SECONDS = 300.0
_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}


class Worker:
    """Runs one job at a time. Its process starts on demand, and again after a crash or timeout."""

    def __init__(self) -> None:
        self._child: ChildProcess | None = None
        self.lock = threading.RLock()
        self.closed = False

    def run(self, job: Job, is_cancelled: Callable[[], bool] = lambda: False) -> Outcome:
        """Run the job and return its outcome. The job is stopped once `is_cancelled()` is true."""
        with self.lock:
            if self.closed:
                return job.failure("failed", "the study was stopped")
            if self._child is None or self._child.poll() is not None:
                self.stop()
                self._child = ChildProcess(_serve, new_group=True, environment=_ONE_THREAD)
            child = self._child
        child.send(job)
        seconds_left, paused, since = job.timeout or math.inf, True, time.monotonic()
        while not is_cancelled():
            message = None
            try:
                with suppress(TimeoutError):
                    message = child.receive(timeout=0)
            except ChildDied as cause:
                if cause.exit_code == OVERRUN_EXIT_CODE:
                    return job.failure("failed", f"the search {OVERRUN_MESSAGE}")
                return job.failure("failed", f"its process died ({cause})")
            if isinstance(message, Outcome):
                if message.needs_new_worker:
                    self.stop(grace=0.5)
                return message
            waited = time.monotonic() - since
            if waited > max(seconds_left, SETUP_SECONDS if paused else 0):
                error = f"stopped after the timeout of {job.timeout:g} s"
                if logs := child.stop_after_timeout():
                    error += f". {logs}"
                outcome = job.failure("timeout", error)
                return replace(outcome, seconds=job.timeout or 0)
            if message is not None:  # The child reports whether its clock is now paused.
                seconds_left -= 0 if paused else waited
                paused, since = message, time.monotonic()
        self.stop()
        return job.failure("failed", "the study was stopped")

    def stop(self, grace: float = 0) -> None:
        """Stop the process, after `grace` seconds to exit. The next job starts a new one."""
        with self.lock:
            if self._child:
                self._child.stop(grace)

    def close(self) -> None:
        """Stop the process, and accept no more jobs."""
        self.closed = True
        self.stop(grace=0.5)


def _serve(parent: Parent) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C.
    local_imports.enable_kernel_reuse()
    runner = JobRunner()

    def clean_up() -> None:
        block_journal_writes()
        shutil.rmtree(runner.scratch, ignore_errors=True)

    parent.on_disconnect = clean_up
    while True:
        job = parent.receive()
        cpu_time.report_pauses(parent.send if job.timeout else lambda paused: None)
        parent.send(runner.run(job))
