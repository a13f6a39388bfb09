"""Distributes jobs over a dask.distributed cluster.

Each dask thread runs its jobs in a separate worker process. The threads themselves would share
the global random generators that DEAP and pyswarms use, and could not be timed out.
"""

import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from ..base.errors import InputError
from ..plugins.serialization import SerializedPlugin
from ..records.job import Job, Outcome
from .worker import Worker

_CONNECT_SECONDS = 15
_POLL_SECONDS = 0.5
_IDLE_SECONDS = 5.0
_idle_timers: dict[tuple[str, int], threading.Timer] = {}
_workers: dict[tuple[str, int], Worker] = {}


class ClusterPool:
    """A client of the dask scheduler at `address`. `notify` prints a message for the user."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs dask. Install moarray's extra `cluster`.") from None
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no dask scheduler answers at {address} ({error}). "
                "Start one with `dask scheduler`, and pass the address that it prints."
            ) from None
        self.address, self.study, self.notify = address, uuid.uuid4().hex, notify
        self.plugins: dict[int, Any] = {}
        self.futures: dict[str, Any] = {}
        self.threads, self.polled_at = Counter[str](), 0.0

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Yield outcomes as they finish. A job goes only to a free thread, so it never queues."""
        from distributed import KilledWorker

        if not self._poll_threads():  # A batch queue can take hours, so there is no limit.
            self.notify(f"Waiting for a worker to join {self.address}.")
        running: dict[str, tuple[Job, str]] = {}
        pending, finished = iter(jobs), SimpleQueue[Any]()
        job = next(pending, None)
        while job or running:
            busy = Counter(address for _, address in running.values())
            for address in (self._poll_threads() - busy).elements():
                if job:
                    future = self._submit(job, address)
                    future.add_done_callback(finished.put)
                    self.futures[future.key] = future
                    running[future.key], job = (job, address), next(pending, None)
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            del self.futures[future.key]
            ended, _ = running.pop(future.key)
            if future.status == "cancelled":
                raise self._cluster_error()
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = ended.failure("failed", "every dask worker that took this run died")
            except Exception as error:
                raise self._cluster_error(error) from None
            yield outcome

    def capacity(self) -> int:
        """Return the number of jobs that can run at the same time."""
        return max(self.threads.total(), 1)

    def close(self) -> None:
        """Cancel the running jobs, stop their processes, and disconnect."""
        with suppress(Exception):
            if self.client.status == "running":
                self.client.cancel([*self.futures.values(), *self.plugins.values()])
                self.client.run(_close_workers, self.study, on_error="ignore")
        with suppress(Exception):
            self.client.close(timeout=5)

    def _poll_threads(self) -> Counter[str]:
        """Return the number of threads of each dask worker."""
        if time.monotonic() - self.polled_at > _POLL_SECONDS:
            try:
                self.threads, self.polled_at = Counter(self.client.nthreads()), time.monotonic()
            except Exception as error:
                raise self._cluster_error(error) from None
        return self.threads

    def _submit(self, job: Job, address: str) -> Any:
        settings = replace(job, problem=_EMPTY, algorithm=None)
        plugins = self._upload(job.problem), self._upload(job.algorithm)
        place = {"workers": [address], "allow_other_workers": True}
        return self.client.submit(_run_job, self.study, settings, *plugins, pure=False, **place)

    def _upload(self, plugin: SerializedPlugin | None) -> Any:
        """Send a plugin once, as a task: scattered data is lost with the worker that holds it."""
        if plugin is not None and id(plugin) not in self.plugins:
            self.plugins[id(plugin)] = self.client.submit(
                _identity, plugin.with_contents(), pure=False
            )
        return plugin and self.plugins[id(plugin)]

    def _cluster_error(self, cause: object = "the connection was lost") -> InputError:
        return InputError(
            f"the cluster at {self.address} failed: {cause}. Check that it is up and has the same "
            "moarray installed, and run the same command to resume."
        )


_EMPTY = SerializedPlugin(b"", {}, ())


def _identity(plugin: SerializedPlugin) -> SerializedPlugin:
    return plugin


def _run_job(
    study: str, job: Job, problem: SerializedPlugin, algorithm: SerializedPlugin | None
) -> Outcome:
    from distributed import get_worker

    host, slot = get_worker(), (study, threading.get_ident())
    key, worker = host.get_current_task(), _workers.setdefault(slot, Worker())

    def is_cancelled() -> bool:  # Dask cancels the task when the client is gone.
        return getattr(host.state.tasks.get(key), "state", "cancelled") == "cancelled"

    def stop_if_idle() -> None:
        with worker.lock:
            if _idle_timers.get(slot) is timer:
                worker.stop(grace=0.5)

    with worker.lock:
        if previous_timer := _idle_timers.pop(slot, None):
            previous_timer.cancel()
    outcome = worker.run(replace(job, problem=problem, algorithm=algorithm), is_cancelled)
    # A killed client cannot close its workers, so an idle one stops after a while.
    _idle_timers[slot] = timer = threading.Timer(_IDLE_SECONDS, stop_if_idle)
    timer.daemon = True
    timer.start()
    return outcome


def _close_workers(study: str) -> None:
    for key in [key for key in list(_workers) if key[0] == study]:
        _workers.pop(key).close()
