"""`evaluate` and `score`: other tools' designs and fronts."""

import shlex
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..base.errors import InputError, explained
from ..plugins.registry import get_problem
from . import options
from .output import print_table, say, warn
from .report_commands import print_results

_PLOTS = 20


def evaluate(
    problem: Annotated[str, Argument(help="A registered name, file.py:Class or module:Class.")],
    file: Annotated[Path, Argument(help="A design in each row, or one down a column.")],
    parameters: options.Set = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the plots.")] = Path("results/designs"),
    no_plot: Annotated[bool, Option("--no-plot", help="Only print the table.")] = False,
) -> None:
    """Describe and plot designs from a file."""
    from ..base.writing import file_stems
    from ..formats import read_designs
    from ..report.tables.markup import Table

    built = get_problem(problem, **options.as_parameters(parameters))
    X = read_designs(file, built.n_var)
    outside = (built.xl - 1e-9 > X) | (built.xu + 1e-9 < X)
    for row, k in list(zip(*outside.nonzero()))[:1]:
        warn(
            f"warning: design {row + 1} has {X[row, k]:g} for variable {k + 1}, outside its "
            f"bounds [{built.xl[k]:g}, {built.xu[k]:g}]. Values outside them: {outside.sum()}."
        )
    try:
        described, feasible = [built.describe(x) for x in X], built.evaluate(X).feasible
    except Exception as error:
        raise InputError(f"{problem}: {explained(error)}") from None
    rows = [
        [str(k), *(f"{value:.7g}" for value in figures.values()), "yes" if ok else "no"]
        for k, (figures, ok) in enumerate(zip(described, feasible & ~outside.any(axis=1)), 1)
    ]
    print_table(Table(problem, ["design", *described[0], "feasible"], rows))
    if no_plot:
        return

    from ..report.figures.design_plots import design_figure
    from ..report.figures.style import house_style, save

    stem = file_stems([file.stem])[file.stem]
    with house_style():
        for k, x in enumerate(X[:_PLOTS], 1):
            save(design_figure(built, x, f"{file.name}, design {k}"), out, f"{stem}_{k}", "")
    say(f"Plots{f' of the first {_PLOTS}' * (len(X) > _PLOTS)}: {out / stem}_*.png and .pdf")


def score(
    files: Annotated[list[Path], Argument(help="For each algorithm, a file or a folder of runs.")],
    problem: Annotated[
        str | None, Option(metavar="USE", help="Whose reference front to use.")
    ] = None,
    parameters: options.Set = None,
    reference: Annotated[Path | None, Option(metavar="FILE", help="A reference front.")] = None,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a full report there.")] = None,
) -> None:
    """Indicators and statistics for fronts made by other tools."""
    from ..report import write_report
    from ..workflows.score import score_files

    if parameters and not problem:
        raise InputError("--set gives a problem's parameters. Name the problem with --problem.")
    entry = {"use": problem, "parameters": options.as_parameters(parameters)} if problem else None
    names = options.split_names(indicators)
    settings = {"indicators": names, "baseline": baseline, "summary": summary}
    flags = [("--problem", problem), ("--reference", reference)]
    flags += [("--set", pair) for pair in parameters or []]
    words = [*files, *(word for flag in flags if flag[1] for word in flag)]
    command = shlex.join(["moarray", "score", *map(str, words)])
    with tempfile.TemporaryDirectory() as scratch:
        results = score_files(files, out or Path(scratch), entry, reference, settings, command)
        for cell in results.cells.values():
            say(f"{cell.algorithm}: {cell.runs} run{'s' * (cell.runs > 1)}")
        say()
        print_results(results)
        if out:
            say(f"Report: {write_report(results)}")
