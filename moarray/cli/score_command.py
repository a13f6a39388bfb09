"""The command `score`, which compares the results of other programs."""

import shlex
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument

from ..base.errors import InputError
from . import options
from .options import value
from .output import print_line
from .report_commands import print_results

Names = list[str] | None


def score(
    files: Annotated[list[Path], Argument(help="Files or folders of fronts or indicator values.")],
    problem: Annotated[str | None, value("PROBLEM", "Use this problem's reference front.")] = None,
    parameters: options.Set = None,
    reference: Annotated[Path | None, value("FILE", "Use this reference front.")] = None,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
    out: Annotated[Path | None, value("DIR", "Write a full report to this folder.")] = None,
    objectives: Annotated[Names, value("COLUMNS", "The columns of the objectives.")] = None,
    run_column: Annotated[str | None, value("COLUMN", "The column that names the run.")] = None,
    algorithm_column: Annotated[
        str | None, value("COLUMN", "The column that names the algorithm.")
    ] = None,
    maximize: Annotated[Names, value("COLUMNS", "Columns in which higher is better.")] = None,
    ignore: Annotated[Names, value("COLUMNS", "Columns to ignore.")] = None,
    constraints: Annotated[Names, value("COLUMNS", "The columns of the constraints.")] = None,
    feasible_if: Annotated[
        str | None,
        value("SIGN", "nonpositive if g <= 0 is feasible, nonnegative if g >= 0 is (jMetal)."),
    ] = None,
    values_of: Annotated[
        str | None,
        value("INDICATOR", "Read each column as one algorithm's values of this indicator."),
    ] = None,
    file_names: Annotated[
        str | None,
        value("PATTERN", "The form of the file names, such as '{algorithm}_{problem}_{run}'."),
    ] = None,
    hv_reference: options.HvReference = None,
) -> None:
    """Compute indicators and statistics for existing fronts.

    The role of each column is detected and printed. To set a role yourself, give the column's
    heading or its position from 1, as in: --objectives cost,mass or --objectives 4-6
    """
    from ..formats import Columns
    from ..report import write_report
    from ..workflows.score import score_files

    if parameters and not problem:
        raise InputError("--set gives a problem's parameters. Name the problem with --problem.")
    entry = {"use": problem, "parameters": options.as_parameters(parameters)} if problem else None
    names = options.split_names(indicators)
    settings = {"indicators": names, "baseline": baseline, "summary": summary}
    flags = [("--problem", problem), ("--reference", reference)]
    flags += [("--set", pair) for pair in parameters or []]
    flags += [("--run-column", run_column), ("--algorithm-column", algorithm_column)]
    flags += [("--feasible-if", feasible_if), ("--values-of", values_of)]
    flags += [("--file-names", file_names), ("--hv-reference", hv_reference)]
    lists = {"--objectives": objectives, "--maximize": maximize, "--ignore": ignore}
    lists |= {"--constraints": constraints, "--indicators": indicators}
    flags += [(flag, item) for flag, items in lists.items() for item in items or []]
    words = [*files, *(word for flag in flags if flag[1] for word in flag)]
    command = shlex.join(["moarray", "score", *map(str, words)])
    columns = Columns(
        objectives=_split_at_commas(objectives),
        run_column=run_column,
        algorithm_column=algorithm_column,
        maximize=_split_at_commas(maximize),
        ignore=_split_at_commas(ignore),
        constraints=_split_at_commas(constraints),
        feasible_if=feasible_if,
        values_of=values_of,
        indicators=names or (),
        file_names=file_names,
    )
    point = options.as_point(hv_reference)
    with tempfile.TemporaryDirectory() as scratch:
        folder = out or Path(scratch)
        results = score_files(
            files, folder, entry, reference, settings, command, columns, print_line, point
        )
        print_line()
        print_results(results)
        if out:
            print_line(f"Report: {write_report(results)}")


def _split_at_commas(items: list[str] | None) -> list[str]:
    """Spaces do not separate the names, because a heading may contain them."""
    return [name.strip() for item in items or [] for name in item.split(",") if name.strip()]
