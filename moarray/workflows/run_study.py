"""Run a study: plan it, do the runs that are not stored yet, and write the report."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..base.errors import InputError, unknown_name_error
from ..execution.dask_pool import ClusterPool
from ..execution.job_runner import InlinePool
from ..execution.local_pool import LocalPool
from ..planning.study_plan import Plan, plan_study
from ..processes.operating_system import available_cores
from ..store.external_results import store_external, store_shipped
from ..store.results_folder import Store
from .journal_upgrade import copy_earlier_journals
from .resume import Work, remaining_work
from .run_jobs import Pool, check_plugins, run_and_store
from .study_results import Results
from .write_report import finish_study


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
    """Run a study, and reuse the runs that its results folder already holds.

    Args:
        study: A TOML file, the name of an installed study, or a dict of study keys. Omit it to
            give all keys as keyword arguments.
        out: The results folder. By default `results/NAME`, where NAME is the study's name.
        jobs: The number of worker processes, by default one for each core. Results do not
            depend on it.
        scheduler: The address of a Dask scheduler, to run on a cluster.
        add: More algorithms, each run on every problem that it can handle.
        report: Whether to write the report. `results.csv` is always written.
        quiet: Whether to hide messages and progress.
        fresh: Whether to repeat all runs. The stored runs are kept but not used.
        debug: Whether to run in this process and stop at the first error.
        **keys: Study keys, such as `problems`, `algorithms`, `runs` and `evaluations`. They
            replace those of `study`, unless they are None. Problems and algorithms can be
            names, dicts, classes or objects.

    Returns:
        The results. A run that fails is recorded as failed, and the others continue.

    Raises:
        InputError: If the study is invalid, or another command is using the results folder.

    Examples:
        >>> results = run_study(
        ...     problems=["zdt1"],
        ...     algorithms=["nsga2", {"use": "mode", "F": 0.5}],
        ...     runs=2,
        ...     evaluations=500,
        ...     out="results/example",
        ...     jobs=1,
        ...     report=False,
        ...     quiet=True,
        ... )
        >>> results.to_frame()["algorithm"].tolist()
        ['nsga2', 'nsga2', 'mode', 'mode']
    """
    plan = plan_study(study, {key: value for key, value in keys.items() if value is not None}, add)
    folder = out_folder(plan, out)
    return run_plan(
        plan, folder, jobs, scheduler, report=report, quiet=quiet, fresh=fresh, debug=debug
    )


def out_folder(plan: Plan, out: str | Path | None) -> Path:
    """Return the results folder: `out`, or by default `results/NAME`."""
    return Path("results", plan.name) if out is None else Path(out).expanduser()


def run_plan(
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
    """Do the missing runs of a plan, and score them. The arguments are those of `run_study`.

    `on_scored` is called with the results before the report is written.
    """

    def log(line: str) -> None:
        if not quiet:
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)

    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be 1 or more, not {jobs!r}. Leave it out to use every core.")
    if debug and scheduler:
        raise InputError("--debug runs in this process. Leave out --scheduler.")
    store = Store(out)
    for source in plan.manifest.sources:
        source.results_folder = str(out.resolve())
    with store.locked():
        work = remaining_work(plan, store, fresh)
        to_do = f"{work.total:,} runs to do, {work.stored:,} already stored."
        for line in (*plan.remarks, *work.reasons, to_do):
            log(line)
        for line in () if fresh else copy_earlier_journals(plan, work, store):
            log(line)
        pool: Pool = InlinePool()
        if not debug:
            size = max(min(jobs or available_cores(), work.total), 1)
            pool = ClusterPool(scheduler, log) if scheduler and work.total else LocalPool(size)
        with closing(pool):
            if not debug:
                check_plugins(pool, plan, work)
            store.write_manifest(plan.manifest)
            for cell in plan.cells:
                store.claim(cell.record)
                store_external(store, cell.record, cell.fronts)
                if cell.shipped:
                    store_shipped(store, cell.record, cell.shipped)
            run_and_store(pool, plan, work, store, log, quiet)
        # One instance cannot draw the designs of the others.
        drawable = (cell for cell in plan.cells if not cell.problem.per_run_instance)
        problems = {cell.record.problem: cell.problem.plugin for cell in drawable}
        custom = plan.indicators
        return finish_study(
            store, problems, custom, report=report, quiet=quiet, jobs=jobs, on_scored=on_scored
        )


def repeat_runs(plan: Plan, problem: str | None, algorithm: str | None, seed: int | None) -> None:
    """Do the matching runs in this process, and store nothing. None matches everything.

    Raises RunFailed at the first error.
    """
    for kind, label in (("problem", problem), ("algorithm", algorithm)):
        labels = list(dict.fromkeys(getattr(cell.record, kind) for cell in plan.cells))
        if label not in (None, *labels):
            raise unknown_name_error(kind, label, labels)
    seeds = []
    for cell in plan.cells:
        record, cell.journal = cell.record, None
        matches = problem in (None, record.problem) and algorithm in (None, record.algorithm)
        seeds.append(([seed] if seed else record.seeds) if matches and not record.external else [])
    if not any(seeds):
        raise InputError("no run of the study matches. --dry-run shows its pairs.")
    with closing(InlinePool()) as pool, TemporaryDirectory() as scratch:
        run_and_store(pool, plan, Work(seeds), Store(Path(scratch)), print, quiet=True)
