"""The same jobs on a dask.distributed cluster.

Each dask thread drives a worker process of its own. Dask's threads would share the global
generators that DEAP and pyswarms use, and could not be timed out.
"""

import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ..base.errors import InputError
from ..plugins.parcel import Parcel
from ..records.job import Job, Outcome
from .pool import Worker

_CONNECT_SECONDS = 15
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

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        from distributed import KilledWorker, as_completed

        if not self._threads():  # A batch queue can take hours, so there is no limit.
            self.say(f"Waiting for a worker to join {self.address}.")
        running: dict[str, Job] = {}
        pending, arrivals = iter(jobs), as_completed(loop=self.client.loop)
        while True:
            for job in islice(pending, max(2 * self._threads() + 2 - len(running), 0)):
                bare = replace(job, problem=_EMPTY, algorithm=None)
                parcels = self._sent(job.problem), self._sent(job.algorithm)
                future = self.client.submit(_perform, self.study, bare, *parcels, pure=False)
                running[future.key] = job
                arrivals.add(future)
            if not running:
                return
            future = next(arrivals)
            job = running.pop(future.key)
            if future.status == "cancelled":
                raise self._lost()
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = job.failure("failed", "every dask worker that took this run died")
            except Exception as error:
                raise self._lost(error) from None
            yield outcome

    def close(self) -> None:
        with suppress(Exception):
            if self.client.status == "running":
                self.client.cancel(list(self.parcels.values()))
                self.client.run(_close, self.study, on_error="ignore")
        with suppress(Exception):
            self.client.close(timeout=5)

    def _threads(self) -> int:
        try:
            return int(sum(self.client.nthreads().values()))
        except Exception as error:
            raise self._lost(error) from None

    def _sent(self, parcel: Parcel | None) -> Any:
        """Sent once, as a task: scattered data would be lost with the worker that holds it."""
        if parcel is not None and id(parcel) not in self.parcels:
            self.parcels[id(parcel)] = self.client.submit(_keep, parcel.with_contents(), pure=False)
        return parcel and self.parcels[id(parcel)]

    def _lost(self, cause: object = "the connection was lost") -> InputError:
        return InputError(
            f"the cluster at {self.address} failed: {cause}. Check that it is up and has the same "
            "moarray installed, and run the same command to resume."
        )


_EMPTY = Parcel(b"", {}, ())


def _keep(parcel: Parcel) -> Parcel:
    return parcel


def _perform(study: str, job: Job, problem: Parcel, algorithm: Parcel | None) -> Outcome:
    worker = _workers.setdefault((study, threading.get_ident()), Worker())
    return worker.perform(replace(job, problem=problem, algorithm=algorithm))


def _close(study: str) -> None:
    for key in [key for key in list(_workers) if key[0] == study]:
        _workers.pop(key).close()
