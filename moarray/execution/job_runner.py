"""Runs jobs in this process, and resets the process between them."""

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
from ..base.polyline import knee_index
from ..evaluation.journal import read_contents
from ..evaluator import Evaluator
from ..plugins.fingerprint import as_json
from ..plugins.globals_hash import GlobalValues, global_values
from ..plugins.journal_identity import journaling_evaluator
from ..plugins.local_imports import PluginFolder, importing_from, with_own_imports
from ..plugins.registry import with_instance
from ..plugins.serialization import SerializedPlugin
from ..problem import Problem
from ..problem_validation import MalformedOutputError
from ..provenance import input_files
from ..records.job import Job, Outcome
from ..records.stored_run import encode_run
from ..search_loop import SearchResult, run_search
from ..task import Task, run_state
from .process_reset import ProcessState

_LIBRARIES = ("moarray", "numpy", "scipy", "numba", "moocore", "pymoo", "deap", "pyswarms", "cma")
_CACHED_PROBLEMS = 4


class RunFailed(Exception):
    """Ends a study in debug mode. Its `__cause__` is the run's error."""


class JobRunner:
    """Runs one job at a time. With `debug`, an error raises RunFailed instead of being returned."""

    def __init__(self, debug: bool = False) -> None:
        self.scratch = Path(tempfile.gettempdir()) / f"moarray-{os.urandom(8).hex()}"
        self.debug, self._state = debug, ProcessState()
        # Bundled problems hold no state, and their tables can take longer to build than a run.
        self.problems: dict[bytes, Problem] = {}

    def run(self, job: Job) -> Outcome:
        """Run the job and return its outcome."""
        started, excluded = time.perf_counter(), cpu_time.excluded_seconds()
        plugins = [plugin for plugin in (job.problem, job.algorithm) if plugin]
        # The folder is empty. This only makes imports read source files instead of bytecode.
        with self._state.fresh_imports(plugins), importing_from(PluginFolder(str(self.scratch))):
            try:
                outcome = self._search(job, job.algorithm) if job.algorithm else self._check(job)
            except BaseException as error:
                if self.debug and isinstance(error, KeyboardInterrupt):
                    raise
                if self.debug:
                    raise RunFailed(f"seed {job.seed} failed") from error
                outcome = job.failure("failed", describe_exception(error), traceback.format_exc())
        seconds = time.perf_counter() - started - (cpu_time.excluded_seconds() - excluded)
        needs_restart = not self.debug and self._state.needs_restart()
        return replace(outcome, seconds=max(seconds, 0), needs_new_worker=needs_restart)

    def _search(self, job: Job, plugin: SerializedPlugin) -> Outcome:
        # A plugin that does not use task.rng must still not depend on the runs before it.
        random.seed(job.seed)
        np.random.seed(job.seed)
        problem_home, home = job.problem.home(), plugin.home()
        shipped = (str(self.scratch), *job.problem.contents, *plugin.contents)
        with input_files.recording() as read:
            with cpu_time.untimed():
                algorithm = plugin.unpack(self.scratch)
                with importing_from(problem_home):
                    problem = self._problem(job)
                    evaluator = _make_evaluator(job, problem, algorithm, shipped)
                    task = Task(
                        problem,
                        job.evaluations,
                        job.seed,
                        start=job.start,
                        evaluator=evaluator,
                        archive=job.archive,
                    )
            if not self.debug:  # Ending a worker process loses only this run.
                run_state(task).exit_after_seconds = 0
            evaluator.evaluate = with_own_imports(evaluator.evaluate, problem_home, home)
            random.seed(job.seed)
            np.random.seed(job.seed)
            with importing_from(home or problem_home):
                try:
                    result = run_search(algorithm, task)
                except InputError as error:
                    if not read.changed:
                        raise
                    # The journal has stopped the run, and the study must stop too.
                    return replace(job.failure("failed", str(error)), changed=tuple(read.changed))
            with cpu_time.untimed(), importing_from(problem_home):
                design = _describe_knee_design(problem, result)
        for name in (*job.problem.files, *plugin.files) if read.first_output_ns else ():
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
        plugin = job.problem
        problem = self.problems.pop(plugin.pickled, None) or plugin.unpack(self.scratch)
        if not (plugin.has_external_code or plugin.files):
            self.problems[plugin.pickled] = problem
            for oldest in list(self.problems)[:-_CACHED_PROBLEMS]:
                del self.problems[oldest]
        return with_instance(problem, job.seed) if job.per_run_instance else problem

    def _check(self, job: Job) -> Outcome:
        plugin = job.problem
        if message := self._describe_changed_global(plugin):
            return job.failure("refused", message)
        with importing_from(plugin.home()), suppress(Exception):  # The runs report other errors.
            if job.evaluations:
                problem = self._problem(job)
                rows = next(n for n in range(2, 6) if n not in (problem.n_obj, problem.n_constr))
                try:
                    problem.evaluate(Task(problem, rows, seed=0).initial(rows))
                except MalformedOutputError as error:
                    return job.failure("refused", str(error))
        return Outcome(job.cell, job.seed, "ok", b"")

    def _describe_changed_global(self, plugin: SerializedPlugin) -> str | None:
        if not plugin.live:
            return None
        first, modules = self._globals_after_import(plugin)
        differing = [k for k, now in plugin.live.items() if k[0] in modules and first.get(k) != now]
        # What differs between two imports, such as a random number, was not set by the user.
        second = self._globals_after_import(plugin)[0] if differing else {}
        for module, name in (key for key in differing if first.get(key) == second.get(key)):
            now, fresh = plugin.live[module, name][1], first.get((module, name), ("", "missing"))[1]
            return (
                f"{name} of {modules[module]} is {now} in this process, but {fresh} when the file "
                "is imported again, as it is for each run. Make it a parameter or set it in the "
                "file; if you have edited the file, import it again."
            )
        return None

    def _globals_after_import(
        self, plugin: SerializedPlugin
    ) -> tuple[GlobalValues, dict[str, str]]:
        with self._state.fresh_imports([plugin]), importing_from(plugin.home()):
            plugin.unpack(self.scratch)
            wanted = {module for module, _ in plugin.live}
            for name in wanted.intersection(plugin.lazy_modules):
                with suppress(Exception):
                    import_module(name)
            modules = [sys.modules[name] for name in wanted if name in sys.modules]
            return global_values(modules), {m.__name__: Path(str(m.__file__)).name for m in modules}


class InlinePool:
    """Runs jobs in the calling process, where a debugger works."""

    def __init__(self) -> None:
        self._runner = JobRunner(debug=True)

    def perform(self, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Yield the outcome of each job, in order."""
        return map(self._runner.run, jobs)

    def capacity(self) -> int:
        """Return the number of jobs that can run at the same time."""
        return 1

    def close(self) -> None:
        """Release the cached problems."""
        self._runner.problems.clear()


def _make_evaluator(
    job: Job, problem: Problem, algorithm: Any, shipped: tuple[str, ...]
) -> Evaluator:
    if job.journal is None:
        return Evaluator(problem, job.evaluations, job.on_error)
    if not job.journal.parent.is_dir():
        raise InputError(f"`journal` needs the folder {job.journal.parent} on every machine.")
    folder = Path(job.folder)
    with input_files.unrecorded():
        if job.journal.exists() and read_contents(job.journal).changed_file(folder):
            job.journal.rename(job.journal.with_suffix(f".before-{time.time_ns()}.journal"))
    return journaling_evaluator(
        job.journal, problem, algorithm, job.evaluations, job.seed, job.on_error, folder, shipped
    )


def _describe_knee_design(problem: Problem, result: SearchResult) -> Any:
    if type(problem).describe is Problem.describe or not result.feasible:
        return None
    with suppress(Exception):  # An error here must not lose a finished run.
        return as_json(problem.describe(result.X[knee_index(result.F)]))
    return None


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in (*_LIBRARIES, "optuna"):
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
