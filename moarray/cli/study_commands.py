"""The commands `run` and `reproduce`."""

import shlex
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError
from . import options
from .options import count, value
from .output import print_line, print_rows, print_table, warn
from .report_commands import exit_with_output_path, print_results

if TYPE_CHECKING:
    from ..analysis.results import StoredResults
    from ..planning.study_plan import Plan

Study = Annotated[str, Argument(help="A TOML file, or the name of a bundled study.")]
Out = Annotated[Path | None, value("DIR", "Results folder.  [default: results/NAME]")]
Runs = Annotated[int | None, count("Number of runs. Replaces the study's `runs`.")]
_ADD_HELP = """Add an algorithm: a name, file.py:Class, or '{use = "mode", F = 0.5}'."""
Add = Annotated[list[str] | None, value("ALGORITHM", _ADD_HELP)]
Scheduler = Annotated[str | None, value("ADDRESS", "Run on this Dask cluster.")]
DryRun = Annotated[bool, Option("--dry-run", help="List the runs, but do not start them.")]
Fresh = Annotated[bool, Option("--fresh", help="Repeat all runs. No stored run is deleted.")]
FirstSeed = Annotated[int | None, count("Seed of the first run.")]
_DEBUG_FILTER = "With --debug: repeat only these runs."


def run(
    study: Study,
    out: Out = None,
    jobs: options.Jobs = None,
    runs: Runs = None,
    add: Add = None,
    scheduler: Scheduler = None,
    dry_run: DryRun = False,
    no_report: options.NoReport = False,
    first_seed: FirstSeed = None,
    fresh: Fresh = False,
    debug: Annotated[bool, Option("--debug", help="Use one process, for debugging.")] = False,
    problem: Annotated[str | None, value("LABEL", _DEBUG_FILTER)] = None,
    algorithm: Annotated[str | None, value("LABEL", _DEBUG_FILTER)] = None,
    seed: Annotated[int | None, count(_DEBUG_FILTER)] = None,
) -> None:
    """Run a study and write its report.

    Runs that are already in the results folder are reused, so the same command resumes a study.
    """
    from ..execution.job_runner import RunFailed
    from ..workflows.run_study import repeat_runs

    is_filtered = problem is not None or algorithm is not None or seed is not None
    if is_filtered and (dry_run or not debug):
        raise InputError(
            "Use --problem, --algorithm and --seed with --debug, and without --dry-run."
        )
    plan, folder = _plan("run", study, out, runs, first_seed, add)
    try:
        if is_filtered:
            repeat_runs(plan, problem, algorithm, seed)
            print_line("No run failed. To store the runs, run the study again without --debug.")
            return
        run_options = {"fresh": fresh, "debug": debug, "on_scored": print_results}
        results = _execute(plan, folder, jobs, scheduler, dry_run, no_report, **run_options)
    except RunFailed as failure:
        traceback.print_exception(failure.__cause__)
        raise Exit(1) from None
    exit_with_output_path(results, folder, no_report)


def reproduce(
    study: Study,
    out: Out = None,
    jobs: options.Jobs = None,
    runs: Runs = None,
    add: Add = None,
    scheduler: Scheduler = None,
    dry_run: DryRun = False,
    no_report: options.NoReport = False,
    first_seed: FirstSeed = None,
    fresh: Fresh = False,
) -> None:
    """Run a study and compare it with published results."""
    plan, folder = _plan("reproduce", study, out, runs, first_seed, add)
    if not plan.published:
        raise InputError(f"{study} has no [[published]] values. Add some, or use `moarray run`.")
    results = _execute(plan, folder, jobs, scheduler, dry_run, no_report, fresh=fresh)

    from ..analysis.caveats import notes
    from ..analysis.comparison import get_comparison
    from ..workflows.compare_with_published import write_reproduction

    remarks = [] if results.complete else notes(get_comparison(results))
    paper_runs = max(table.runs or 0 for table in plan.published)
    if runs and (runs < paper_runs or not paper_runs):
        size = f"fewer than the paper's {paper_runs}" if paper_runs else "not the study's number"
        remarks.append(f"Only {runs} runs per problem and algorithm (--runs), {size}.")
    reproduction = write_reproduction(plan, results, remarks)
    for table in reproduction.paper_tables:
        print_table(table)
    for note in reproduction.notes:
        print_line(note)
    print_line(f"Verdicts and figures: {reproduction.page}")
    for sentence in reproduction.summary:
        print_line()
        print_line(sentence)
    raise Exit(0 if results.complete else 1)


def _plan(
    command: str, study: str, out: Path | None, runs: Runs, first_seed: FirstSeed, add: Add
) -> tuple["Plan", Path]:
    from ..planning.study_plan import plan_study
    from ..workflows.run_study import out_folder

    overrides = {key: n for key, n in (("runs", runs), ("first_seed", first_seed)) if n}
    plan = plan_study(study, overrides, [options.as_entry(use) for use in add or []])
    words = ["moarray", command, study]
    words += [w for key, n in overrides.items() for w in (f"--{key.replace('_', '-')}", str(n))]
    plan.manifest.command = shlex.join([*words, *(w for use in add or [] for w in ("--add", use))])
    return plan, out_folder(plan, out)


def _execute(
    plan: "Plan",
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    no_report: bool,
    **run_options: Any,
) -> "StoredResults":
    from ..workflows.run_study import run_plan

    if dry_run:
        _print_remaining_runs(plan, folder, run_options["fresh"])
        raise Exit
    try:
        return run_plan(plan, folder, jobs, scheduler, report=not no_report, **run_options)
    except KeyboardInterrupt:
        warn(f"Stopped. The finished runs are in {folder}; run the same command again to resume.")
        raise Exit(130) from None


def _print_remaining_runs(plan: "Plan", folder: Path, fresh: bool) -> None:
    from ..store.results_folder import Store
    from ..workflows.resume import remaining_work

    store = Store(folder)
    store.check_usable()
    work = remaining_work(plan, store, fresh)
    rows = [
        [c.problem, c.algorithm, f"{c.evaluations or 0:,}", str(c.runs - to_do), str(to_do)]
        for c, to_do in zip(plan.manifest.cells, map(len, work.seeds))
    ]
    header = ["problem", "algorithm", "evaluations", "stored", "to do"]
    print_rows(plan.manifest.title, rows, header)
    for line in (*plan.remarks, *work.reasons, *plan.manifest.notes):
        print_line(line)
    print_line(f"{work.total:,} runs to do, {work.stored:,} already stored in {folder}.")
