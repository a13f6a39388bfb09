"""Distributes jobs over worker processes on this machine."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, Queue

from ..processes.operating_system import available_cores
from ..records.job import Job, Outcome
from .worker import Worker

__all__ = ["LocalPool", "available_cores"]


class LocalPool:
    """`size` workers, each of which can be timed out and replaced without affecting the others."""

    def __init__(self, size: int) -> None:
        self._workers = [Worker() for _ in range(size)]

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Yield the outcomes in the order of completion. A job is taken when a worker is free."""
        pending, pending_lock = iter(jobs), threading.Lock()
        done: Queue[Outcome | BaseException | None] = Queue(maxsize=2 * len(self._workers))

        def run_jobs(worker: Worker) -> None:
            try:
                while not worker.closed:
                    with pending_lock:
                        job = next(pending, None)
                    if job is None:
                        break
                    done.put(worker.run(job))
                done.put(None)
            except BaseException as error:
                done.put(error)

        for worker in self._workers:
            threading.Thread(target=run_jobs, args=(worker,), daemon=True).start()
        active = len(self._workers)
        while active:
            try:
                outcome = done.get(timeout=0.5)  # On Windows, an endless wait ignores Ctrl-C.
            except Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is None:
                active -= 1
            else:
                yield outcome

    def capacity(self) -> int:
        """Return the number of jobs that can run at the same time."""
        return len(self._workers)

    def close(self) -> None:
        """Stop all workers, in parallel because each may take half a second."""
        with ThreadPoolExecutor(max(len(self._workers), 1)) as threads:
            list(threads.map(Worker.close, self._workers))
