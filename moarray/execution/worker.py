"""The process in which runs happen, so that a crash or a hang costs only one of them."""

import os
import platform
import random
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import numpy as np
import psutil

from ..base import clock
from ..base.errors import InputError
from ..base.polyline import knee
from ..plugins.fingerprint import as_json
from ..plugins.parcel import Parcel
from ..problem import Problem
from ..records.job import Job, Outcome, receive, send
from ..records.stored_run import encode_run
from ..search import Result, run_search
from ..task import Task

_LIBRARIES = ("moarray", "numpy", "scipy", "numba", "moocore", "pymoo", "deap", "pyswarms", "cma")


class Session:
    """Keeps the last problem, whose tables can take longer to build than a run."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.gettempdir()) / f"moarray-{os.urandom(8).hex()}"
        self.last: tuple[Parcel, Problem] | None = None

    def perform(self, job: Job) -> Outcome:
        try:
            with clock.untimed():
                if self.last is None or self.last[0] != job.problem:
                    self.last = (job.problem, job.problem.unpack(self.scratch))
                algorithm = job.algorithm.unpack(self.scratch) if job.algorithm else None
            # A plugin that forgets task.rng must still not depend on the runs before it.
            random.seed(job.seed)
            np.random.seed(job.seed)
            problem = self.last[1]
            if algorithm is None:
                return _probe(job, problem)
            result = run_search(algorithm, Task(problem, job.evaluations, job.seed))
            with clock.untimed():
                extra = {"versions": _versions(), "design": _description(problem, result)}
                data = encode_run({**job.meta, "seed": job.seed, **extra}, result)
            return Outcome(job.cell, job.seed, "ok", data)
        except BaseException as error:
            return job.failure("failed", f"{type(error).__name__}: {error}", traceback.format_exc())


def _probe(job: Job, problem: Problem) -> Outcome:
    rows = next(n for n in range(2, 6) if n not in (problem.n_obj, problem.n_constr))
    try:
        problem.evaluate(Task(problem, rows, seed=0).initial(rows))
    except InputError as error:
        return job.failure("refused", str(error))
    return Outcome(job.cell, job.seed, "ok", b"")


def _description(problem: Problem, result: Result) -> Any:
    if type(problem).describe is Problem.describe or not result.feasible:
        return None
    with suppress(Exception):  # A finished run is worth more than its description.
        return as_json(problem.describe(result.X[knee(result.F)]))
    return None


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def _listen(pipe: IO[bytes], jobs: "SimpleQueue[Any]", scratch: Path) -> None:
    while (message := receive(pipe)) is not None:
        jobs.put(message)
    # The coordinator is gone, perhaps killed, so nobody else will end a run that hangs.
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the coordinator's to handle.
    # Plugins may print and read as they like, so the messages move off the standard streams.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    jobs: SimpleQueue[Any] = SimpleQueue()
    session = Session()
    threading.Thread(target=_listen, args=(inbox, jobs, session.scratch), daemon=True).start()
    sys.path += [entry for entry in jobs.get() if entry not in sys.path]
    with suppress(BrokenPipeError):
        while True:
            job = jobs.get()
            clock.report_pauses(partial(send, outbox) if job.timeout else lambda paused: None)
            send(outbox, session.perform(job))
    os._exit(0)


if __name__ == "__main__":
    main()
