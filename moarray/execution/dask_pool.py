"""The same jobs on a dask.distributed cluster.

Each dask thread drives a worker process of its own. Dask's threads would share the global
generators that DEAP and pyswarms use, and could not be timed out.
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
from .local_pool import Worker

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 0.5
_IDLE_SECONDS = 5.0
_idle: dict[tuple[str, int], threading.Timer] = {}
_workers: dict[tuple[str, int], Worker] = {}


class ClusterPool:
    def __init__(self, address: str, say: Callable[[str], None]) -> None:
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
        self.address, self.study, self.say = address, uuid.uuid4().hex, say
        self.parcels: dict[int, Any] = {}
        self.futures: dict[str, Any] = {}
        self.threads, self.looked_at = Counter[str](), 0.0

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """A job is sent only to a free thread, so none waits behind a long run."""
        from distributed import KilledWorker

        if not self._look():  # A batch queue can take hours, so there is no limit.
            self.say(f"Waiting for a worker to join {self.address}.")
        running: dict[str, tuple[Job, str]] = {}
        pending, arrivals = iter(jobs), SimpleQueue[Any]()
        job = next(pending, None)
        while job or running:
            for address in (self._look() - Counter(at for _, at in running.values())).elements():
                if job:
                    future = self._submit(job, address)
                    future.add_done_callback(arrivals.put)
                    self.futures[future.key] = future
                    running[future.key], job = (job, address), next(pending, None)
            try:
                future = arrivals.get(timeout=_LOOK_SECONDS)
            except Empty:
                continue
            del self.futures[future.key]
            ended, _ = running.pop(future.key)
            if future.status == "cancelled":
                raise self._lost()
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = ended.failure("failed", "every dask worker that took this run died")
            except Exception as error:
                raise self._lost(error) from None
            yield outcome

    def capacity(self) -> int:
        return max(self.threads.total(), 1)

    def close(self) -> None:
        with suppress(Exception):
            if self.client.status == "running":
                self.client.cancel([*self.futures.values(), *self.parcels.values()])
                self.client.run(_close, self.study, on_error="ignore")
        with suppress(Exception):
            self.client.close(timeout=5)

    def _look(self) -> Counter[str]:
        """The threads of each dask worker."""
        if time.monotonic() - self.looked_at > _LOOK_SECONDS:
            try:
                self.threads, self.looked_at = Counter(self.client.nthreads()), time.monotonic()
            except Exception as error:
                raise self._lost(error) from None
        return self.threads

    def _submit(self, job: Job, address: str) -> Any:
        bare = replace(job, problem=_EMPTY, algorithm=None)
        parcels = self._sent(job.problem), self._sent(job.algorithm)
        place = {"workers": [address], "allow_other_workers": True}
        return self.client.submit(_perform, self.study, bare, *parcels, pure=False, **place)

    def _sent(self, parcel: SerializedPlugin | None) -> Any:
        """Sent once, as a task: scattered data would be lost with the worker that holds it."""
        if parcel is not None and id(parcel) not in self.parcels:
            self.parcels[id(parcel)] = self.client.submit(_keep, parcel.with_contents(), pure=False)
        return parcel and self.parcels[id(parcel)]

    def _lost(self, cause: object = "the connection was lost") -> InputError:
        return InputError(
            f"the cluster at {self.address} failed: {cause}. Check that it is up and has the same "
            "moarray installed, and run the same command to resume."
        )


_EMPTY = SerializedPlugin(b"", {}, ())


def _keep(parcel: SerializedPlugin) -> SerializedPlugin:
    return parcel


def _perform(
    study: str, job: Job, problem: SerializedPlugin, algorithm: SerializedPlugin | None
) -> Outcome:
    from distributed import get_worker

    host, slot = get_worker(), (study, threading.get_ident())
    key, worker = host.get_current_task(), _workers.setdefault(slot, Worker())

    def is_cancelled() -> bool:  # as dask marks it when the command is gone
        return getattr(host.state.tasks.get(key), "state", "cancelled") == "cancelled"

    def rest() -> None:
        with worker.guard:
            if _idle.get(slot) is timer:
                worker.stop(grace=0.5)

    with worker.guard:
        if waiting := _idle.pop(slot, None):
            waiting.cancel()
    outcome = worker.perform(replace(job, problem=problem, algorithm=algorithm), is_cancelled)
    # A command that was killed cannot say that no job will follow.
    _idle[slot] = timer = threading.Timer(_IDLE_SECONDS, rest)
    timer.daemon = True
    timer.start()
    return outcome


def _close(study: str) -> None:
    for key in [key for key in list(_workers) if key[0] == study]:
        _workers.pop(key).close()
