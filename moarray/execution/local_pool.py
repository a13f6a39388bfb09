"""Distributes jobs over worker processes on this machine."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from ..records.job import Job, Outcome
from .worker import Worker


class LocalPool:
    """`size` workers, each of which can be timed out and replaced without affecting the others."""

    def __init__(self, size: int) -> None:
        self._workers = [Worker() for _ in range(size)]
        self._threads = ThreadPoolExecutor(max(size, 1))

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Yield the outcomes in the order of completion. A job is taken when a worker is free."""
        pending, idle = iter(jobs), list(self._workers)
        running: dict[Future[Outcome], Worker] = {}
        finished: set[Future[Outcome]] = set()
        while True:
            for worker, job in zip(idle, pending):
                running[self._threads.submit(worker.run, job)] = worker
            yield from (future.result() for future in finished)
            if not running:
                return
            # On Windows, a wait without a timeout ignores Ctrl-C.
            finished = wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done
            idle = [running.pop(future) for future in finished]

    def capacity(self) -> int:
        """Return the number of jobs that can run at the same time."""
        return len(self._workers)

    def close(self) -> None:
        """Stop all workers, in parallel because each may take half a second."""
        with ThreadPoolExecutor(max(len(self._workers), 1)) as threads:
            list(threads.map(Worker.close, self._workers))
        self._threads.shutdown()
