"""Run what a study's folder does not hold yet."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..base.errors import InputError, unknown
from ..execution.dask_pool import ClusterPool
from ..execution.job_runner import InlinePool
from ..execution.local_pool import LocalPool, available_cores
from ..planning.study_plan import Plan, plan_study
from ..store.external_results import store_external
from ..store.results_folder import Store
from .journal_upgrade import copy_earlier_journals
from .resume import Work, remaining_work
from .run_jobs import Pool, collect, probe
from .study_results import Results
from .write_report import finish_study

Say = Callable[[str], None]


def run_study(
    study: str | Path | Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    add: Sequence[Any] = (),
    report: bool = True,
    quiet: bool = False,
    fresh: bool = False,
    debug: bool = False,
    **keys: Any,
) -> Results:
    """Run a study file, a bundled study or a dict of keys, reusing what `out` holds.

    Other keywords are study keys, and replace the file's: `run_study("quickstart", runs=3)`.
    Problems and algorithms can also be objects or classes. `add` names more algorithms.
    `fresh` reuses no stored run. `debug` runs in this process, and stops at the first error.
    """
    plan = plan_study(study, {key: value for key, value in keys.items() if value is not None}, add)
    return execute(
        plan,
        out_folder(plan, out),
        jobs,
        scheduler,
        report=report,
        quiet=quiet,
        fresh=fresh,
        debug=debug,
    )


def out_folder(plan: Plan, out: str | Path | None) -> Path:
    return Path("results", plan.name) if out is None else Path(out).expanduser()


def execute(
    plan: Plan,
    out: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    *,
    report: bool = True,
    quiet: bool = False,
    on_scored: Callable[[Any], None] | None = None,
    fresh: bool = False,
    debug: bool = False,
) -> Results:
    def say(line: str) -> None:
        if not quiet:
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)

    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be 1 or more, not {jobs!r}. Leave it out to use every core.")
    if debug and scheduler:
        raise InputError("--debug runs in this process. Leave out --scheduler.")
    store = Store(out)
    with store.locked():
        work = remaining_work(plan, store, fresh)
        to_do = f"{work.total:,} runs to do, {work.stored:,} already stored."
        for line in (*plan.remarks, *work.reasons, to_do):
            say(line)
        for line in () if fresh else copy_earlier_journals(plan, work, store):
            say(line)
        pool: Pool = InlinePool()
        if not debug:
            size = max(min(jobs or available_cores(), work.total), 1)
            pool = ClusterPool(scheduler, say) if scheduler and work.total else LocalPool(size)
        with closing(pool):
            if not debug:
                probe(pool, plan, work)
            _begin(plan, store)
            collect(pool, plan, work, store, say, quiet)
        # One instance cannot draw the designs of the others.
        drawable = (cell for cell in plan.cells if not cell.problem.per_run_instance)
        problems = {cell.record.problem: cell.problem.plugin for cell in drawable}
        return finish_study(
            out,
            problems,
            plan.indicators,
            report=report,
            quiet=quiet,
            jobs=jobs,
            on_scored=on_scored,
        )


def repeat_runs(plan: Plan, problem: str | None, algorithm: str | None, seed: int | None) -> None:
    """Do the runs that match in this process, and store nothing. Raises RunFailed."""
    for kind, label in (("problem", problem), ("algorithm", algorithm)):
        labels = list(dict.fromkeys(getattr(cell.record, kind) for cell in plan.cells))
        if label not in (None, *labels):
            raise unknown(kind, label, labels)
    seeds = []
    for cell in plan.cells:
        record, cell.journal = cell.record, None
        matches = problem in (None, record.problem) and algorithm in (None, record.algorithm)
        seeds.append(([seed] if seed else record.seeds) if matches and not record.external else [])
    if not any(seeds):
        raise InputError("no run of the study matches. --dry-run shows its pairs.")
    with closing(InlinePool()) as pool, TemporaryDirectory() as scratch:
        collect(pool, plan, Work(seeds), Store(Path(scratch)), print, quiet=True)


def _begin(plan: Plan, store: Store) -> None:
    store.write_manifest(plan.manifest)
    for cell in plan.cells:
        store.claim(cell.record)
        store_external(store, cell.record, cell.fronts)
