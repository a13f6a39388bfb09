"""Turns a study's plan into jobs, runs them in a pool, and stores their outcomes."""

import hashlib
import shlex
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError
from ..execution.dask_pool import ClusterPool
from ..execution.job_runner import InlinePool
from ..execution.local_pool import LocalPool
from ..execution.run_order import Schedule
from ..planning.study_plan import Plan
from ..plugins.serialization import SerializedPlugin, file_changed_error
from ..provenance.input_files import input_path
from ..records.job import Job, Outcome
from ..store.results_folder import Store
from .journal_upgrade import journal_folders
from .progress import progress
from .resume import Work, bundled_key

Pool = LocalPool | ClusterPool | InlinePool


def check_plugins(pool: Pool, plan: Plan, work: Work) -> None:
    """Before any run, reject wrong output shapes, and module globals that workers would not see."""
    in_script = plan.manifest.command is None  # Nothing else can have set a module's value.
    jobs: dict[int, Job] = {}
    names: list[str] = []
    for cell, seeds in zip(plan.cells, work.seeds):
        # With a journal, evaluations are too expensive to use on a check.
        checks_shapes = bool(seeds) and not cell.journal and _is_custom(cell.problem.serialized)
        problem = cell.record.problem, cell.problem.serialized, checks_shapes
        algorithm = cell.record.algorithm, cell.algorithm.serialized, False
        for label, serialized, shapes in (problem, algorithm):
            if serialized and (shapes or (in_script and serialized.live)):
                known = jobs.get(id(serialized))
                if known is None or (shapes and not known.evaluations):
                    sent = serialized if in_script else replace(serialized, live={})
                    timeout = cell.record.timeout
                    jobs[id(serialized)] = Job(len(names), 0, sent, None, shapes, timeout, {})
                    names.append(label)
    for outcome in pool.perform(jobs.values()):
        if outcome.status == "refused":
            raise InputError(f"{names[outcome.cell]}: {outcome.error}")


def _is_custom(serialized: SerializedPlugin | None) -> bool:
    """Bundled problems need no check, and compiling one for it would delay all runs."""
    return serialized is not None and bool(serialized.has_external_code or serialized.files)


def run_and_store(
    pool: Pool, plan: Plan, work: Work, store: Store, notify: Callable[[str], None], quiet: bool
) -> None:
    """Run the jobs of `work` and store them. `notify` prints each cell's first error."""
    schedule, reported = Schedule(work.seeds, work.seconds), set()
    is_remote = isinstance(pool, ClusterPool)
    estimated_at, left = 0.0, ""

    def time_left() -> str:
        nonlocal estimated_at, left
        if time.monotonic() - estimated_at > 0.5:
            estimated_at = time.monotonic()
            left = _format_time_left(schedule.seconds_left(pool.capacity()))
        return left

    hides_progress = quiet or isinstance(pool, InlinePool)
    with progress("Running", work.total, hides_progress, time_left) as advance:
        for outcome in pool.perform(_make_jobs(plan, schedule, store, is_remote)):
            cell = plan.cells[outcome.cell].record
            _check_inputs(outcome, work, plan.folder)
            store.write_run(cell, outcome.seed, outcome.data)
            schedule.record_time(outcome.cell, outcome.seconds)
            advance()
            if outcome.error and outcome.cell not in reported:
                reported.add(outcome.cell)
                notify(f"{cell.algorithm} on {cell.problem}, seed {outcome.seed}: {outcome.error}")
                notify(f"  To repeat it: {_debug_command(plan, store, outcome)}")


def _make_jobs(plan: Plan, schedule: Schedule, store: Store, is_remote: bool) -> Iterator[Job]:
    problems = {problem.label: problem for problem in plan.manifest.problems}
    journals = journal_folders(plan, store)
    for k, seed in schedule:
        cell = plan.cells[k]
        record, problem, journal = cell.record, problems[cell.record.problem], None
        assert cell.problem.serialized and record.evaluations
        if k in journals:
            journals[k].mkdir(parents=True, exist_ok=True)
            journal = journals[k] / f"seed-{seed}.journal"
        start = None if cell.start is None else hashlib.sha256(cell.start.tobytes()).hexdigest()
        instance = {"instance": seed} if cell.problem.per_run_instance else {}
        meta = {
            "problem": {"class": problem.source, "parameters": problem.parameters | instance},
            "algorithm": {"class": record.source, "parameters": record.parameters},
            "budget": record.evaluations,
            "start": start,
            "bundled_code": bundled_key(cell),
        }
        meta |= {"study_archive": record.archive} if record.archive else {}
        yield Job(
            k,
            seed,
            cell.problem.serialized,
            cell.algorithm.serialized,
            record.evaluations,
            record.timeout,
            meta | ({"remote": True} if is_remote else {}),
            folder=str(plan.folder.resolve()),
            per_run_instance=cell.problem.per_run_instance,
            on_error=cell.problem.options.on_error,
            start=cell.start,
            journal=journal,
            archive=record.archive,
        )


def _check_inputs(outcome: Outcome, work: Work, folder: Path) -> None:
    for name in outcome.changed:
        raise file_changed_error(name)
    for name, digest in outcome.inputs.items():
        if work.inputs.setdefault(name, digest) != digest:
            raise file_changed_error(str(input_path(name, folder)))


def _debug_command(plan: Plan, store: Store, outcome: Outcome) -> str:
    cell = plan.cells[outcome.cell].record
    if plan.manifest.command is None:
        return "call run_study again with debug=True."
    out = [] if store.folder == Path("results", plan.name) else ["--out", str(store.folder)]
    only = ["--problem", cell.problem, "--algorithm", cell.algorithm, "--seed", str(outcome.seed)]
    command = plan.manifest.command.replace("moarray reproduce", "moarray run", 1)
    return f"{command} {shlex.join([*out, '--debug', *only])}"


def _format_time_left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    unit, size = ("s", 1) if seconds < 100 else ("min", 60) if seconds < 6000 else ("h", 3600)
    return f"about {seconds / size:.{int(unit == 'h')}f} {unit} left"
