"""Run what a study's folder does not hold yet."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ..analysis.results import Results
from ..base.errors import InputError
from ..execution.cluster import ClusterPool
from ..execution.pool import LocalPool, available_cores
from ..planning.cells import Plan, plan_study
from ..records.job import Job
from ..store.folder import Store
from ..store.imported import store_external
from .reporting import finish_study
from .resume import Work, remaining_work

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
    **keys: Any,
) -> Results:
    """Run a study file, a bundled study or a dict of keys, reusing what `out` holds.

    Other keywords are study keys, and replace the file's: `run_study("quickstart", runs=3)`.
    Problems and algorithms can also be objects or classes. `add` names more algorithms.
    """
    plan = plan_study(study, {key: value for key, value in keys.items() if value is not None}, add)
    return execute(plan, out_folder(plan, out), jobs, scheduler, report=report, quiet=quiet)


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
    on_scored: Callable[[Results], None] | None = None,
) -> Results:
    def say(line: str) -> None:
        if not quiet:
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)

    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be 1 or more, not {jobs!r}. Leave it out to use every core.")
    store = Store(out)
    with store.locked():
        work = remaining_work(plan, store)
        for line in plan.guesses:
            say(line)
        for line in (*work.reasons, f"{work.total:,} runs to do, {work.stored:,} already stored."):
            say(line)
        size = max(min(jobs or available_cores(), work.total), 1)
        pool = ClusterPool(scheduler, say) if scheduler and work.total else LocalPool(size)
        with closing(pool):
            for outcome in pool.perform(_probes(plan, work)):
                if outcome.status == "refused":
                    raise InputError(f"{plan.cells[outcome.cell].record.problem}: {outcome.error}")
            store.write_manifest(plan.manifest)
            for cell in plan.cells:
                store_external(store, cell.record, cell.fronts)
            _collect(pool, plan, work, store, say, quiet)
        problems = {cell.record.problem: cell.problem.plugin for cell in plan.cells}
        return finish_study(
            out,
            problems,
            plan.indicators,
            report=report,
            quiet=quiet,
            jobs=jobs,
            on_scored=on_scored,
        )


def _probes(plan: Plan, work: Work) -> Iterator[Job]:
    first = {plan.cells[k].record.problem: k for k, seeds in enumerate(work.seeds) if seeds}
    for k in first.values():
        cell = plan.cells[k]
        if cell.problem.parcel:
            yield Job(k, 0, cell.problem.parcel, None, 0, cell.record.timeout, {})


def _jobs(plan: Plan, work: Work) -> Iterator[Job]:
    problems = {problem.label: problem for problem in plan.manifest.problems}
    for k, (cell, seeds) in enumerate(zip(plan.cells, work.seeds)):
        record, problem = cell.record, problems[cell.record.problem]
        meta = {
            "problem": {"class": problem.source, "parameters": problem.parameters},
            "algorithm": {"class": record.source, "parameters": record.parameters},
            "budget": record.evaluations,
        }
        for seed in seeds:
            assert cell.problem.parcel and record.evaluations
            parcels = cell.problem.parcel, cell.algorithm.parcel
            yield Job(k, seed, *parcels, record.evaluations, record.timeout, meta)


def _collect(
    pool: LocalPool | ClusterPool, plan: Plan, work: Work, store: Store, say: Say, quiet: bool
) -> None:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, told = Console(stderr=True), set()
    hidden = quiet or not work.total or not (console.is_terminal or console.is_jupyter)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=hidden, refresh_per_second=2
    ) as bar:
        runs = bar.add_task("Running", total=work.total)
        for outcome in pool.perform(_jobs(plan, work)):
            cell = plan.cells[outcome.cell].record
            store.write_run(cell, outcome.seed, outcome.data)
            bar.advance(runs)
            if outcome.error and outcome.cell not in told:
                told.add(outcome.cell)
                say(f"{cell.algorithm} on {cell.problem}, seed {outcome.seed}: {outcome.error}")
