"""`evaluate` and `score`: other tools' designs and fronts."""

import os
import shlex
import tempfile
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..base.errors import InputError, as_error_message
from ..plugins.registry import get_problem
from . import options
from .output import print_table, say, warn
from .report_commands import print_results

if TYPE_CHECKING:
    from ..base.array_types import Floats, Mask
    from ..problem import Problem

_PLOTS = 20


def evaluate(
    problem: Annotated[str, Argument(help="A registered name, file.py:Class or module:Class.")],
    file: Annotated[
        Path, Argument(help="A design in each row, or one down a column. Or the design itself.")
    ],
    parameters: options.Set = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the plots.")] = Path("results/designs"),
    no_plot: Annotated[bool, Option("--no-plot", help="Only print the table.")] = False,
) -> None:
    """Describe and plot designs, from a file or as typed."""
    from ..base.safe_files import file_stems
    from ..formats.designs import is_typed_design, parse_design, read_designs
    from ..report.tables.table_formats import Table

    built = get_problem(problem, **options.as_parameters(parameters))
    # Unlike Path.exists, this takes a thousand bits for a name.
    is_typed = is_typed_design(str(file)) and not os.path.exists(file)  # noqa: PTH110
    try:
        if is_typed:
            X = parse_design(str(file), built.n_var, built.from_printed)
        else:
            choices = built.optional_member("choices", {})
            X = read_designs(file, built.n_var, built.from_printed, choices)
    except InputError:
        raise
    except Exception as error:  # from the problem's own from_printed
        raise InputError(f"{problem}: {as_error_message(error)}") from None
    X = _rounded(built, X)
    outside = _outside(built, X)
    try:
        described, feasible = [built.describe(x) for x in X], built.evaluate(X).feasible
    except Exception as error:
        raise InputError(f"{problem}: {as_error_message(error)}") from None
    names = list(dict.fromkeys(name for figures in described for name in figures))
    rows = [
        [str(k), *(_shown(figures.get(name, "")) for name in names), "yes" if ok else "no"]
        for k, (figures, ok) in enumerate(zip(described, feasible & ~outside.any(axis=1)), 1)
    ]
    print_table(Table(problem, ["design", *names, "feasible"], rows))
    if no_plot:
        return

    from ..report.figures.design_plots import design_figure
    from ..report.figures.style import figure_style, save

    stem = "design" if is_typed else file_stems([file.stem])[file.stem]
    with figure_style():
        for k, x in enumerate(X[:_PLOTS], 1):
            title = problem if is_typed else f"{file.name}, design {k}"
            save(design_figure(built, x, title), out, f"{stem}_{k}", "")
    say(f"Plots{f' of the first {_PLOTS}' * (len(X) > _PLOTS)}: {out / stem}_*.png and .pdf")


def _shown(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, Real) else str(value)


def _rounded(problem: "Problem", X: "Floats") -> "Floats":
    whole, rounded = problem.whole_variables, X.copy()
    rounded[:, whole] = X[:, whole].round() + 0.0  # Adding 0 turns −0 into 0.
    changed = rounded != X
    for row, k in list(zip(*changed.nonzero()))[:1]:
        warn(
            f"warning: design {row + 1} has {X[row, k]:.12g} for x{k}, which is whole, "
            f"so it is taken as {rounded[row, k]:g}. Values rounded: {changed.sum()}."
        )
    return rounded


def _outside(problem: "Problem", X: "Floats") -> "Mask":
    outside = (problem.xl - 1e-9 > X) | (problem.xu + 1e-9 < X)
    for row, k in list(zip(*outside.nonzero()))[:1]:
        warn(
            f"warning: design {row + 1} has {X[row, k]:g} for x{k}, outside its "
            f"bounds [{problem.xl[k]:g}, {problem.xu[k]:g}]. Values outside them: {outside.sum()}."
        )
    return outside


def score(
    files: Annotated[
        list[Path], Argument(help="Files or folders of runs, or tables of indicators.")
    ],
    problem: Annotated[
        str | None, Option(metavar="USE", help="Whose reference front to use.")
    ] = None,
    parameters: options.Set = None,
    reference: Annotated[Path | None, Option(metavar="FILE", help="A reference front.")] = None,
    indicators: options.Indicators = None,
    baseline: options.Baseline = None,
    summary: options.Summary = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a full report there.")] = None,
    objectives: Annotated[
        list[str] | None,
        Option(metavar="COLUMNS", help="Headings or positions, such as cost,mass or 4,5 or 4-6."),
    ] = None,
    run_column: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that tells runs apart.")
    ] = None,
    algorithm_column: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that tells algorithms apart.")
    ] = None,
    maximize: Annotated[
        list[str] | None, Option(metavar="COLUMNS", help="Those in which more is better.")
    ] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="COLUMNS", help="Those to give no role.")
    ] = None,
    constraints: Annotated[
        list[str] | None, Option(metavar="COLUMNS", help="Those that hold constraint values.")
    ] = None,
    feasible_if: Annotated[
        str | None,
        Option(
            metavar="SIGN",
            help="nonpositive if a constraint is met at 0 or below, or nonnegative as in jMetal.",
        ),
    ] = None,
    values_of: Annotated[
        str | None,
        Option(
            metavar="INDICATOR",
            help="The files hold this indicator's values, with a column for each algorithm.",
        ),
    ] = None,
    file_names: Annotated[
        str | None,
        Option(
            metavar="PATTERN",
            help="What a folder's file names mean, such as '{algorithm}_{problem}_{run}.csv'.",
        ),
    ] = None,
) -> None:
    """Indicators and statistics for fronts made by other tools."""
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
    flags += [("--file-names", file_names)]
    lists = {"--objectives": objectives, "--maximize": maximize, "--ignore": ignore}
    lists |= {"--constraints": constraints, "--indicators": indicators}
    flags += [(flag, item) for flag, items in lists.items() for item in items or []]
    words = [*files, *(word for flag in flags if flag[1] for word in flag)]
    command = shlex.join(["moarray", "score", *map(str, words)])
    given = Columns(
        objectives=_listed(objectives),
        run_column=run_column,
        algorithm_column=algorithm_column,
        maximize=_listed(maximize),
        ignore=_listed(ignore),
        constraints=_listed(constraints),
        feasible_if=feasible_if,
        values_of=values_of,
        indicators=names or (),
        file_names=file_names,
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = out or Path(scratch)
        results = score_files(files, folder, entry, reference, settings, command, given, say)
        say()
        print_results(results)
        if out:
            say(f"Report: {write_report(results)}")


def _listed(items: list[str] | None) -> list[str]:
    """Only commas part them, since a heading may hold blanks."""
    return [name.strip() for item in items or [] for name in item.split(",") if name.strip()]
