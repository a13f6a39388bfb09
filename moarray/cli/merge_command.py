"""The command `merge`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options
from .report_commands import exit_with_output_path, print_results


def merge(
    folders: Annotated[list[Path], Argument(metavar="DIR", help="Two or more results folders.")],
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for the merged results.")],
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    jobs: options.Jobs = None,
    no_report: options.NoReport = False,
) -> None:
    """Combine several results folders into one.

    The folders may have different seeds, problems or algorithms.
    """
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
    exit_with_output_path(results, out, no_report)
