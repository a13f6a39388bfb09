"""The commands `report`, `export` and `merge`, and the printing of a study's result tables."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError, unknown_name_error
from . import options
from .options import value
from .output import print_line, print_table

if TYPE_CHECKING:
    from ..analysis.results import StoredResults

_EXPORT_FORMATS = ("text", "mat", "xlsx")

Folder = Annotated[Path, Argument(metavar="DIR", help="A results folder.")]


def report(
    folder: Folder,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
    jobs: options.Jobs = None,
    hv_reference: options.HvReference = None,
) -> None:
    """Write the report again from the stored runs."""
    from ..workflows.write_report import finish_study

    names = options.split_names(indicators)
    settings: dict[str, Any] = {"indicators": names, "baseline": baseline, "summary": summary}
    settings["hv_reference"] = options.as_point(hv_reference)
    folder = folder.expanduser()
    results = finish_study(
        folder, {}, {}, report=True, jobs=jobs, on_scored=print_results, settings=settings
    )
    exit_with_output_path(results, results.folder, no_report=False)


def export(
    folder: Folder,
    out: Annotated[
        Path | None, value("DIR", "The folder to write to.  [default: DIR/fronts, or DIR/designs]")
    ] = None,
    designs: Annotated[
        bool, Option("--designs", help="Write the variables too, as CSV or mat.")
    ] = False,
    file_format: Annotated[
        str,
        Option(
            "--format",
            metavar="FORMAT",
            help="text, mat for MATLAB, or xlsx for the paper tables in DIR/paper_tables.xlsx.",
        ),
    ] = "text",
) -> None:
    """Write the fronts of a study for other tools, or its paper tables as a workbook.

    Each text file has one point in each row, and a blank line between runs.
    """
    from ..report.export_runs import export_runs
    from ..workflows.study_results import load_results

    if file_format not in _EXPORT_FORMATS:
        raise unknown_name_error("format", file_format, _EXPORT_FORMATS)
    if file_format == "xlsx" and designs:
        raise InputError("--format xlsx writes the paper tables. For --designs, use text or mat.")
    results = load_results(folder)
    if file_format == "xlsx":
        from ..report.tables.paper_workbook import write_paper_workbook

        path = (out or results.folder).expanduser() / "paper_tables.xlsx"
        print_line(f"{path}: {', '.join(write_paper_workbook(results, path))}")
        return
    target = out or results.folder / ("designs" if designs else "fronts")
    for line in list(export_runs(results, target.expanduser(), designs, file_format == "mat")):
        print_line(line)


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


def exit_with_output_path(results: "StoredResults", folder: Path, no_report: bool) -> None:
    """Print the path of the main output file, and exit with code 1 if some runs are missing."""
    title, name = ("Results", "results.csv") if no_report else ("Report", "report.html")
    print_line(f"{title}: {folder / name}")
    raise Exit(0 if results.complete else 1)


def print_results(results: "StoredResults") -> None:
    """Print the comparison table of each problem, and the notes on the results."""
    from ..analysis.caveats import notes
    from ..analysis.comparison import get_comparison
    from ..report.tables.comparisons import problem_tables, table_note

    comparison = get_comparison(results)
    tables = [t for problem in results.problems for t in problem_tables(comparison, problem)]
    columns = [(track, *key) for track, found in comparison.by_track.items() for key in found]
    # rich exits when a pipe closes, as with `| head`, but the report must still be written.
    with suppress(SystemExit, OSError):  # Windows raises the latter.
        for table in tables[:-1]:
            print_table(table, with_note=False)
        print_table(replace(tables[-1], note=table_note(comparison, columns)))
        for remark in notes(comparison):
            print_line(f"Note: {remark}")
