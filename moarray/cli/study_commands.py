"""`run` and `reproduce`."""

import shlex
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError
from . import options
from .output import print_rows, print_table, say, warn
from .report_commands import print_results

if TYPE_CHECKING:
    from ..analysis.results import Results
    from ..planning.study_plan import Plan

Study = Annotated[str, Argument(help="A TOML file, or the name of a bundled study.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show the runs to do, and stop.")]
NoReport = Annotated[bool, Option("--no-report", help="Write results.csv, but no report.")]
Fresh = Annotated[bool, Option("--fresh", help="Reuse no stored run. None is deleted.")]
FirstSeed = Annotated[int | None, Option(min=1, metavar="N", help="Count the seeds from N.")]
_ONLY = "With --debug: repeat only this one."


def run(
    study: Study,
    out: options.Out = None,
    jobs: options.Jobs = None,
    runs: options.Runs = None,
    add: options.Add = None,
    scheduler: options.Scheduler = None,
    dry_run: DryRun = False,
    no_report: NoReport = False,
    first_seed: FirstSeed = None,
    fresh: Fresh = False,
    debug: Annotated[bool, Option("--debug", help="Run in this process, for a debugger.")] = False,
    problem: Annotated[str | None, Option(metavar="LABEL", help=_ONLY)] = None,
    algorithm: Annotated[str | None, Option(metavar="LABEL", help=_ONLY)] = None,
    seed: Annotated[int | None, Option(min=1, metavar="N", help=_ONLY)] = None,
) -> None:
    """Run a study, print its tables and write its report."""
    from ..execution.job_runner import RunFailed
    from ..workflows.run_study import repeat_runs

    only = problem is not None or algorithm is not None or seed is not None
    if only and (dry_run or not debug):
        raise InputError("--problem, --algorithm and --seed pick the runs for --debug to repeat.")
    plan, folder = _plan("run", study, out, runs, first_seed, add)
    try:
        if only:
            repeat_runs(plan, problem, algorithm, seed)
            say("No run failed. None was stored: run the study again without --debug.")
            return
        how = {"fresh": fresh, "debug": debug, "on_scored": print_results}
        results = _execute(plan, folder, jobs, scheduler, dry_run, no_report, **how)
    except RunFailed as failure:
        traceback.print_exception(failure.__cause__)
        raise Exit(1) from None
    say(f"Results: {folder / 'results.csv'}" if no_report else f"Report: {folder / 'report.html'}")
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
    first_seed: FirstSeed = None,
    fresh: Fresh = False,
) -> None:
    """Run a study and set its results beside the published ones."""
    plan, folder = _plan("reproduce", study, out, runs, first_seed, add)
    if not plan.published:
        raise InputError(f"{study} has no [[published]] values. Add some, or use `moarray run`.")
    results = _execute(plan, folder, jobs, scheduler, dry_run, no_report, fresh=fresh)

    from ..analysis.caveats import notes
    from ..analysis.comparison import compared
    from ..workflows.reproduce import write_reproduction

    remarks = [] if results.complete else notes(compared(results))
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


def _plan(
    command: str,
    study: str,
    out: Path | None,
    runs: int | None,
    first_seed: int | None,
    add: list[str] | None,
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
    dry: bool,
    no_report: bool,
    **how: Any,
) -> "Results":
    from ..workflows.run_study import execute

    if dry:
        _print_work(plan, folder, how["fresh"])
        raise Exit
    try:
        return execute(plan, folder, jobs, scheduler, report=not no_report, **how)
    except KeyboardInterrupt:
        warn(f"Stopped. The finished runs are in {folder}; run the same command again to resume.")
        raise Exit(130) from None


def _print_work(plan: "Plan", folder: Path, fresh: bool) -> None:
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
        say(line)
    say(f"{work.total:,} runs to do, {work.stored:,} already stored in {folder}.")
