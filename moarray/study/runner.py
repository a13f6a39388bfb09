"""Run what a study's folder does not hold yet."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from .cluster import ClusterPool
from .external import store_external
from .job import Job
from .plan import Plan, plan_study
from .pool import LocalPool, available_cores
from .results import Results
from .run_file import Damaged
from .store import Store

Say = Callable[[str], None]


@dataclass
class Work:
    """The seeds that each cell still needs, and why they are not all new."""

    seeds: list[list[int]] = field(default_factory=list)
    stored: int = 0
    reasons: list[str] = field(default_factory=list)

    @property
    def total(self) -> int:
        return sum(map(len, self.seeds))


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
) -> Results:
    def say(line: str) -> None:
        if not quiet:
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)

    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be 1 or more, not {jobs!r}. Leave it out to use every core.")
    store = Store(out)
    with store.locked():
        work = remaining_work(plan, store)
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

        from ..report import write_report, write_results_csv

        results = Results(out)
        if report:
            write_report(results, {cell.record.problem: cell.problem.plugin for cell in plan.cells})
        else:
            write_results_csv(results)
    return results


def remaining_work(plan: Plan, store: Store) -> Work:
    work = Work()
    claimed: dict[str, int] = {}  # Cells that differ only in their labels share their runs.
    for cell in (cell.record for cell in plan.cells):
        seeds, causes = [], Counter[str]()
        first = claimed.get(cell.folder, 0) + 1
        for seed in range(first, 1 if cell.external else cell.runs + 1):
            try:
                run = store.read_run(cell, seed)
            except Damaged:
                work.reasons.append(f"{store.run_path(cell, seed)} is damaged, and is run again.")
                seeds.append(seed)
                continue
            if run is not None and run.status == "ok":
                work.stored += 1
                continue
            seeds.append(seed)
            if run is not None:
                causes["did not finish last time"] += 1
            elif store.has_stale(cell, seed):
                causes["are stale, because a plugin's file or data has changed"] += 1
        claimed[cell.folder] = max(first - 1, cell.runs)
        work.seeds.append(seeds)
        work.reasons += [
            f"{cell.algorithm} on {cell.problem}: {count} of {cell.runs} runs {cause}; "
            "they are run again."
            for cause, count in causes.items()
        ]
    return work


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
