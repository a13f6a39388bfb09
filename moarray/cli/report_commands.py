"""`report` and `export`, and the tables in the terminal."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from . import options
from .output import print_table, say

if TYPE_CHECKING:
    from ..analysis.results import Results

Folder = Annotated[Path, Argument(metavar="DIR", help="A results folder.")]


def report(
    folder: Folder,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
    jobs: options.Jobs = None,
) -> None:
    """Rebuild the tables and figures from stored runs."""
    from ..workflows.write_report import finish_study

    settings = {
        "indicators": options.split_names(indicators),
        "baseline": baseline,
        "summary": summary,
    }
    results = finish_study(
        folder.expanduser(),
        {},
        {},
        report=True,
        jobs=jobs,
        on_scored=print_results,
        settings=settings,
    )
    say(f"Report: {results.folder / 'report.html'}")
    raise Exit(0 if results.complete else 1)


def export(
    folder: Folder,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="[default: DIR/fronts, or DIR/designs]")
    ] = None,
    designs: Annotated[
        bool, Option("--designs", help="Write each design with its values, as CSV.")
    ] = False,
) -> None:
    """Write a study's fronts as multi-run text, for other tools."""
    from ..analysis.results import load_results
    from ..report.export_runs import export_runs

    results = load_results(folder)
    target = out or results.folder / ("designs" if designs else "fronts")
    for line in list(export_runs(results, target.expanduser(), designs)):
        say(line)


def print_results(results: "Results") -> None:
    # rich exits when a pipe closes, as with `| head`, and the report is still to be written.
    with suppress(SystemExit):
        _print_tables(results)


def _print_tables(results: "Results") -> None:
    from dataclasses import replace

    from ..analysis.caveats import notes
    from ..analysis.comparison import compared
    from ..report.tables.comparisons import legend, problem_tables

    comparison = compared(results)
    tables = [t for problem in results.problems for t in problem_tables(comparison, problem)]
    for table in tables[:-1]:
        print_table(table, with_note=False)
    columns = [(track, *key) for track, found in comparison.by_track.items() for key in found]
    print_table(replace(tables[-1], note=legend(comparison, columns)))
    for remark in notes(comparison):
        say(f"Note: {remark}")
