"""`run`, `report`, `reproduce` and `export`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError
from . import options
from .output import print_rows, print_table, say, warn

if TYPE_CHECKING:
    from ..analysis.results import Results
    from ..planning.cells import Plan

Study = Annotated[str, Argument(help="A TOML file, or the name of a bundled study.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A results folder.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show the runs to do, and stop.")]
NoReport = Annotated[bool, Option("--no-report", help="Write results.csv, but no report.")]


def run(
    study: Study,
    out: options.Out = None,
    jobs: options.Jobs = None,
    runs: options.Runs = None,
    add: options.Add = None,
    scheduler: options.Scheduler = None,
    dry_run: DryRun = False,
    no_report: NoReport = False,
) -> None:
    """Run a study, print its tables and write its report."""
    plan, folder = _plan("run", study, out, runs, add)
    results = _execute(plan, folder, jobs, scheduler, dry_run, no_report)
    print_results(results)
    say(f"Results: {folder / 'results.csv'}" if no_report else f"Report: {folder / 'report.html'}")
    raise Exit(0 if results.complete else 1)


def report(
    folder: Folder,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
) -> None:
    """Rebuild the tables and figures from stored runs."""
    from ..analysis.results import load_results
    from ..report import write_report

    names = options.split_names(indicators)
    results = load_results(folder, indicators=names, baseline=baseline, summary=summary)
    page = write_report(results)
    print_results(results)
    say(f"Report: {page}")
    raise Exit(0 if results.complete else 1)


def reproduce(
    study: Study,
    out: options.Out = None,
    jobs: options.Jobs = None,
    runs: options.Runs = None,
    add: options.Add = None,
    scheduler: options.Scheduler = None,
    dry_run: DryRun = False,
    no_report: NoReport = False,
) -> None:
    """Run a study and set its results beside the published ones."""
    plan, folder = _plan("reproduce", study, out, runs, add)
    if not plan.published:
        raise InputError(f"{study} has no [[published]] values. Add some, or use `moarray run`.")
    results = _execute(plan, folder, jobs, scheduler, dry_run, no_report)

    from ..analysis.comparison import Comparison
    from ..analysis.notes import notes
    from ..workflows.reproduce import write_reproduction

    remarks = [] if results.complete else notes(Comparison(results))
    full = max(table.runs or 0 for table in plan.published)
    if runs and (runs < full or not full):
        size = f"fewer than the paper's {full}" if full else "not the study's own number"
        remarks.append(f"Only {runs} runs for each cell (--runs), {size}: not the full size.")
    reproduction = write_reproduction(plan, results, remarks)
    for table in reproduction.tables:
        print_table(table)
    for note in reproduction.notes:
        say(note)
    say(f"Verdicts and figures: {reproduction.page}")
    raise Exit(0 if results.complete else 1)


def export(
    folder: Folder,
    out: Annotated[Path | None, Option(metavar="DIR", help="[default: DIR/fronts]")] = None,
) -> None:
    """Write a study's fronts as multi-run text, for other tools."""
    from ..analysis.results import load_results
    from ..base.writing import file_stems
    from ..formats import write_runs

    results, target = load_results(folder), out or folder / "fronts"
    problems, algorithms = file_stems(results.problems), file_stems(results.algorithms)
    for problem, algorithm in results.cells:
        if fronts := list(results.fronts(problem, algorithm)):
            path = target / problems[problem] / f"{algorithms[algorithm]}.txt"
            write_runs(path, fronts)
            say(f"{path}: {len(fronts)} runs of {algorithm} on {problem}")


def print_results(results: "Results") -> None:
    from dataclasses import replace

    from ..analysis.comparison import Comparison
    from ..analysis.notes import notes
    from ..report.tables.comparisons import legend, problem_table

    comparison = Comparison(results)
    tables = [problem_table(comparison, problem) for problem in results.problems]
    for table in tables[:-1]:
        print_table(table, with_note=False)
    note = legend(comparison, list(results.problems), list(comparison.summaries.values()))
    print_table(replace(tables[-1], note=note))
    for remark in notes(comparison):
        say(f"Note: {remark}")


def _plan(
    command: str, study: str, out: Path | None, runs: int | None, add: list[str] | None
) -> tuple["Plan", Path]:
    from ..planning.cells import plan_study
    from ..workflows.study import out_folder

    overrides: dict[str, Any] = {"runs": runs} if runs else {}
    plan = plan_study(study, overrides, [options.as_entry(use) for use in add or []])
    words = ["moarray", command, study, *(["--runs", str(runs)] if runs else [])]
    plan.manifest.command = shlex.join([*words, *(w for use in add or [] for w in ("--add", use))])
    return plan, out_folder(plan, out)


def _execute(
    plan: "Plan", folder: Path, jobs: int | None, scheduler: str | None, dry: bool, no_report: bool
) -> "Results":
    from ..workflows.study import execute

    if dry:
        _print_work(plan, folder)
        raise Exit
    try:
        return execute(plan, folder, jobs, scheduler, report=not no_report)
    except KeyboardInterrupt:
        warn(f"Stopped. The finished runs are in {folder}; run the same command again to resume.")
        raise Exit(130) from None


def _print_work(plan: "Plan", folder: Path) -> None:
    from ..store.folder import Store
    from ..workflows.resume import remaining_work

    store = Store(folder)
    store.check_usable()
    work = remaining_work(plan, store)
    rows = [
        [c.problem, c.algorithm, f"{c.evaluations or 0:,}", str(c.runs - to_do), str(to_do)]
        for c, to_do in zip(plan.manifest.cells, map(len, work.seeds))
    ]
    header = ["problem", "algorithm", "evaluations", "stored", "to do"]
    print_rows(plan.manifest.title, rows, header)
    for line in (*work.reasons, *plan.manifest.notes):
        say(line)
    say(f"{work.total:,} runs to do, {work.stored:,} already stored in {folder}.")
