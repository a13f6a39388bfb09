"""The command `evaluate`, which describes and plots given designs."""

import os
from numbers import Real
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..base.array_types import Floats, Mask
from ..base.errors import InputError, as_error_message, variable_label
from ..plugins.registry import get_problem
from ..problem import Problem
from . import options
from .output import print_line, print_table, warn

_MAX_PLOTS = 20


def evaluate(
    problem: Annotated[str, Argument(help=f"The problem: {options.PLUGIN_FORMS}.")],
    file: Annotated[
        Path, Argument(help="A file of designs, or the values of one design in quotes.")
    ],
    parameters: options.Set = None,
    out: Annotated[Path, options.value("DIR", "Folder for the plots.")] = Path("results/designs"),
    no_plot: Annotated[bool, Option("--no-plot", help="Only print the table.")] = False,
) -> None:
    """Evaluate and plot designs of a problem.

    The file has one design in each row, or a single design in one column.
    """
    from ..analysis.variable_numbering import describe_for_display
    from ..base.file_writing import file_stems
    from ..formats.designs import is_typed_design, parse_design, read_designs
    from ..report.tables.table_formats import Table

    built = get_problem(problem, **options.as_parameters(parameters))
    # Path.exists raises an error for a very long name, such as a string of 1,000 bits.
    is_typed = is_typed_design(str(file)) and not os.path.exists(file)  # noqa: PTH110
    try:
        if is_typed:
            X = parse_design(str(file), built.n_var, built.from_printed)
        else:
            choices = built.optional_member("choices", {})
            X = read_designs(file, built.n_var, built.from_printed, choices)
    except InputError:
        raise
    except Exception as error:  # raised by the problem's from_printed
        raise InputError(f"{problem}: {as_error_message(error)}") from None
    X = _round_integers(built, X)
    outside = _out_of_bounds(built, X)
    try:
        described = [describe_for_display(built, x) for x in X]
        feasible = built.evaluate(X).feasible
    except Exception as error:
        raise InputError(f"{problem}: {as_error_message(error)}") from None
    names = list(dict.fromkeys(name for properties in described for name in properties))
    feasible, rows = feasible & ~outside.any(axis=1), []
    for k, properties in enumerate(described):
        values = [_format_value(properties.get(name, "")) for name in names]
        rows.append([str(k + 1), *values, "yes" if feasible[k] else "no"])
    print_table(Table(problem, ["design", *names, "feasible"], rows))
    if no_plot:
        return

    from ..report.figures.design_plots import design_figure
    from ..report.figures.style import figure_style, save_figure

    stem = "design" if is_typed else file_stems([file.stem])[file.stem]
    with figure_style():
        for k, x in enumerate(X[:_MAX_PLOTS], 1):
            title = problem if is_typed else f"{file.name}, design {k}"
            save_figure(design_figure(built, x, title), out, f"{stem}_{k}", "")
    heading = f"Plots of the first {_MAX_PLOTS}" if len(X) > _MAX_PLOTS else "Plots"
    print_line(f"{heading}: {out / stem}_*.png and .pdf")


def _format_value(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, Real) else str(value)


def _round_integers(problem: Problem, X: Floats) -> Floats:
    integers, rounded = problem.whole_variables, X.copy()
    rounded[:, integers] = X[:, integers].round() + 0.0  # Adding 0 turns −0 into 0.
    changed = rounded != X
    for row, k in list(zip(*changed.nonzero()))[:1]:
        warn(
            f"warning: design {row + 1} has {X[row, k]:.12g} for {variable_label(k)}, which is "
            f"an integer, so it is rounded to {rounded[row, k]:g}. "
            f"Values rounded: {changed.sum()}."
        )
    return rounded


def _out_of_bounds(problem: Problem, X: Floats) -> Mask:
    outside = (problem.xl - 1e-9 > X) | (problem.xu + 1e-9 < X)
    for row, k in list(zip(*outside.nonzero()))[:1]:
        warn(
            f"warning: design {row + 1} has {X[row, k]:g} for {variable_label(k)}, outside its "
            f"bounds [{problem.xl[k]:g}, {problem.xu[k]:g}]. Values out of bounds: {outside.sum()}."
        )
    return outside
