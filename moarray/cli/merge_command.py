"""`merge`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options
from .output import say
from .report_commands import print_results


def merge(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Two or more results folders.")],
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for them all.")],
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    jobs: options.Jobs = None,
    no_report: Annotated[
        bool, Option("--no-report", help="Write results.csv, but no report.")
    ] = False,
) -> None:
    """Join results folders by seeds, problems and algorithms."""
    from ..workflows.merge import merge_results

    results = merge_results(
        folders,
        out,
        indicators=options.split_names(indicators),
        baseline=baseline,
        report=not no_report,
        jobs=jobs,
        on_scored=print_results,
    )
    say(f"Results: {out / 'results.csv'}" if no_report else f"Report: {out / 'report.html'}")
    raise Exit(0 if results.complete else 1)
