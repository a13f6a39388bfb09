"""Doing one job after another, each as if it were the first."""

import os
import platform
import random
import sys
import tempfile
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

from ..base import cpu_time
from ..base.errors import InputError, describe_exception
from ..base.polyline import knee
from ..evaluation.journal import read_contents
from ..evaluator import Evaluator
from ..plugins.fingerprint import as_json
from ..plugins.journal_identity import journalled
from ..plugins.local_imports import Home, at_home, hosted
from ..plugins.module_globals import LiveValues, values_in
from ..plugins.registry import with_instance
from ..plugins.serialization import SerializedPlugin
from ..problem import Problem
from ..problem_validation import Malformed
from ..provenance import input_files
from ..records.job import Job, Outcome
from ..records.stored_run import encode_run
from ..search_loop import Result, run_search
from ..task import Task
from .process_state import ProcessState

_LIBRARIES = ("moarray", "numpy", "scipy", "numba", "moocore", "pymoo", "deap", "pyswarms", "cma")
_KEPT_PROBLEMS = 4


class RunFailed(Exception):
    """Ends a study that is being debugged. Its cause is the run's own error."""


class JobRunner:
    def __init__(self, debug: bool = False) -> None:
        self.scratch = Path(tempfile.gettempdir()) / f"moarray-{os.urandom(8).hex()}"
        self.debug, self.slate = debug, ProcessState()
        # Bundled problems hold no state, and their tables can take longer to build than a run.
        self.problems: dict[bytes, Problem] = {}

    def perform(self, job: Job) -> Outcome:
        started, excluded = time.perf_counter(), cpu_time.excluded_seconds()
        parcels = [parcel for parcel in (job.problem, job.algorithm) if parcel]
        # With no folder of its own, this only makes imports read source and not bytecode.
        with self.slate.cleaned(parcels), at_home(Home(str(self.scratch))):
            try:
                outcome = self._run(job, job.algorithm) if job.algorithm else self._probe(job)
            except BaseException as error:
                if self.debug and isinstance(error, KeyboardInterrupt):
                    raise
                if self.debug:
                    raise RunFailed(f"seed {job.seed} failed") from error
                outcome = job.failure("failed", describe_exception(error), traceback.format_exc())
        seconds = time.perf_counter() - started - (cpu_time.excluded_seconds() - excluded)
        spoils = not self.debug and self.slate.is_spoiled()
        return replace(outcome, seconds=max(seconds, 0), spoils_worker=spoils)

    def _run(self, job: Job, parcel: SerializedPlugin) -> Outcome:
        # A plugin that forgets task.rng must still not depend on the runs before it.
        random.seed(job.seed)
        np.random.seed(job.seed)
        problem_home, home = job.problem.home(), parcel.home()
        shipped = (str(self.scratch), *job.problem.contents, *parcel.contents)
        with input_files.recording() as read:
            with cpu_time.untimed():
                algorithm = parcel.unpack(self.scratch)
                with at_home(problem_home):
                    problem = self._problem(job)
                    evaluator = _evaluator(job, problem, algorithm, shipped)
                    task = Task(
                        problem, job.evaluations, job.seed, start=job.start, evaluator=evaluator
                    )
            evaluator.evaluate = hosted(evaluator.evaluate, problem_home, home)
            random.seed(job.seed)
            np.random.seed(job.seed)
            with at_home(home or problem_home):
                try:
                    result = run_search(algorithm, task)
                except InputError as error:
                    if not read.changed:
                        raise
                    # The journal has stopped the run, and the study must stop too.
                    return replace(job.failure("failed", str(error)), changed=tuple(read.changed))
            with cpu_time.untimed(), at_home(problem_home):
                design = _description(problem, result)
        for name in (*job.problem.files, *parcel.files) if read.asked_at_ns else ():
            read.read(name, str(Path(name).absolute()))  # Another program may have read it.
        digests = {k: v for k, v in read.digests.items() if not k.startswith(shipped)}
        if job.meta.get("remote"):
            digests = {k: v for k, v in digests.items() if v is not None}
        digests = input_files.stored_inputs(digests, job.folder)
        extra = {"seed": job.seed, "versions": _versions(), "design": design, "inputs": digests}
        extra |= {"inputs_folder": job.folder} if digests else {}
        data = encode_run(job.meta | extra, result)
        return Outcome(job.cell, job.seed, "ok", data, inputs=digests, changed=tuple(read.changed))

    def _problem(self, job: Job) -> Problem:
        parcel = job.problem
        problem = self.problems.pop(parcel.pickled, None) or parcel.unpack(self.scratch)
        if not (parcel.has_foreign_code or parcel.files):
            self.problems[parcel.pickled] = problem
            for oldest in list(self.problems)[:-_KEPT_PROBLEMS]:
                del self.problems[oldest]
        return with_instance(problem, job.seed) if job.per_run_instance else problem

    def _probe(self, job: Job) -> Outcome:
        parcel = job.problem
        if refusal := self._changed_value(parcel):
            return job.failure("refused", refusal)
        with at_home(parcel.home()), suppress(Exception):  # Other errors are the runs' to report.
            if job.evaluations:
                problem = self._problem(job)
                rows = next(n for n in range(2, 6) if n not in (problem.n_obj, problem.n_constr))
                try:
                    problem.evaluate(Task(problem, rows, seed=0).initial(rows))
                except Malformed as error:
                    return job.failure("refused", str(error))
        return Outcome(job.cell, job.seed, "ok", b"")

    def _changed_value(self, parcel: SerializedPlugin) -> str | None:
        if not parcel.live:
            return None
        first, modules = self._fresh_values(parcel)
        differing = [k for k, now in parcel.live.items() if k[0] in modules and first.get(k) != now]
        # What differs between two imports, such as a random number, was not set by the user.
        second = self._fresh_values(parcel)[0] if differing else {}
        for module, name in (key for key in differing if first.get(key) == second.get(key)):
            now, fresh = parcel.live[module, name][1], first.get((module, name), ("", "missing"))[1]
            return (
                f"{name} of {modules[module]} is {now} in this process, but {fresh} when the file "
                "is imported afresh, as it is for each run. Make it a parameter or set it in the "
                "file; if you have edited the file, import it again."
            )
        return None

    def _fresh_values(self, parcel: SerializedPlugin) -> tuple[LiveValues, dict[str, str]]:
        with self.slate.cleaned([parcel]), at_home(parcel.home()):
            parcel.unpack(self.scratch)
            wanted = {module for module, _ in parcel.live}
            for name in wanted.intersection(parcel.lazy_modules):
                with suppress(Exception):
                    import_module(name)
            modules = [sys.modules[name] for name in wanted if name in sys.modules]
            return values_in(modules), {m.__name__: Path(str(m.__file__)).name for m in modules}


class InlinePool:
    """Runs in the caller's own process, where a debugger works."""

    def __init__(self) -> None:
        self.session = JobRunner(debug=True)

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        return map(self.session.perform, jobs)

    def capacity(self) -> int:
        return 1

    def close(self) -> None:
        self.session.problems.clear()


def _evaluator(job: Job, problem: Problem, algorithm: Any, shipped: tuple[str, ...]) -> Evaluator:
    if job.journal is None:
        return Evaluator(problem, job.evaluations, job.on_error)
    if not job.journal.parent.is_dir():
        raise InputError(f"`journal` needs the folder {job.journal.parent} on every machine.")
    folder = Path(job.folder)
    with input_files.unrecorded():
        if job.journal.exists() and read_contents(job.journal).changed_file(folder):
            job.journal.rename(job.journal.with_suffix(f".before-{time.time_ns()}.journal"))
    return journalled(
        job.journal, problem, algorithm, job.evaluations, job.seed, job.on_error, folder, shipped
    )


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
