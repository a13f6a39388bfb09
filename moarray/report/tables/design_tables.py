"""Tables of the design that stands for each algorithm: its measures, and its variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...analysis.design_choice import choice_in_words, shown_design
from ...analysis.figure_data import Design
from ...analysis.results import StoredResults
from ...analysis.variable_numbering import describe_for_display
from ...problem import Problem, SingleObjective
from .comparisons import algorithm_label, format_value
from .table_formats import Table, to_csv, to_latex

_FLOATS_PER_FLUSH = 12  # LaTeX fails if too many floats wait for a page.


@dataclass(frozen=True)
class DesignTables:
    """The unrounded columns of both tables, by heading.

    Attributes:
        measures: A row for each algorithm. An algorithm without a design has None in its row.
        variables: A row for each variable, or for each part of the problem's `design_table`.
    """

    measures: dict[str, list[Any]]
    variables: dict[str, list[Any]]


def unwrapped(problem: Problem) -> Problem:
    """Return the full problem if `problem` is its single-objective form, or else `problem`."""
    return problem.problem if isinstance(problem, SingleObjective) else problem


def tabulates_designs(problem: Problem | None) -> bool:
    """Return whether the problem has a method `design_table`."""
    return callable(getattr(type(problem and unwrapped(problem)), "design_table", None))


def design_tables(results: StoredResults, label: str, problem: Problem | None) -> DesignTables:
    """Build the tables. Without the `problem` object they have the objectives and the variables."""
    objectives = results.record(label).objectives
    rows, parts = [], {}
    for algorithm in results.algorithms_with_runs(label):
        row: dict[str, Any] = {"algorithm": algorithm}
        if design := shown_design(results, label, algorithm):
            measures = dict(zip(objectives, design.values))
            measures |= describe_for_display(problem, design.x) if problem else {}
            row["seed"] = design.seed
            row |= {f"{name} " if name in row else name: v for name, v in measures.items()}
            parts[algorithm] = _design_columns(problem, design)
        rows.append(row)
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [_plain(row.get(name)) for row in rows] for name in names}
    return DesignTables(columns, _side_by_side(parts))


def _design_columns(problem: Problem | None, design: Design) -> dict[str, list[Any]]:
    if problem and tabulates_designs(problem):
        source: Any = unwrapped(problem)
        columns = source.design_table(design.x)
        return {str(name): [*map(_plain, values)] for name, values in columns.items()}
    return {"variable": [f"x{k + 1}" for k in range(len(design.x))], "": design.x.tolist()}


def _plain(value: Any) -> Any:
    """A value that JSON can hold."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, int | float) else str(value)


def _side_by_side(parts: Mapping[str, dict[str, list[Any]]]) -> dict[str, list[Any]]:
    """A column that is equal for all algorithms appears once, before the others."""
    first = next(iter(parts.values()), {})
    columns = {
        name: values
        for name, values in first.items()
        if name and all(part.get(name) == values for part in parts.values())
    }
    shared = set(columns)
    for algorithm, part in parts.items():
        for name in (name for name in part if name not in shared):
            heading = f"{algorithm}: {name}" if name else algorithm
            columns[f"{heading} " if heading in shared else heading] = part[name]
    length = max(map(len, columns.values()), default=0)
    return {name: values + [None] * (length - len(values)) for name, values in columns.items()}


def as_text(results: StoredResults, label: str, tables: DesignTables) -> tuple[Table, Table]:
    """Return the table of measures and the table of variables, with rounded values."""
    headings = results.record(label).axis_labels
    note = f"For each algorithm, {choice_in_words(results, label)}."
    rows = [
        [algorithm_label(results, algorithm, [label])]
        + ["none" if value is None else format_value(value) for value in values]
        for algorithm, *values in zip(*tables.measures.values())
    ]
    header = [headings.get(name, name) for name in tables.measures]
    measures = Table(f"Chosen designs on {label}", header, rows, note, keep_together=True)
    rows = [[*map(_seven_digits, values)] for values in zip(*tables.variables.values())]
    title = f"Variables of the chosen designs on {label}"
    return measures, Table(title, list(tables.variables), rows, note, keep_together=True)


def _seven_digits(value: Any) -> str:
    if isinstance(value, Real):
        return f"{value + 0:.7g}".replace("-", "−")
    return "" if value is None else str(value)


def table_files(results: StoredResults, label: str, tables: DesignTables) -> dict[str, str]:
    """Return the text of each file, by a name in which `{}` stands for the problem."""
    files = {}
    contents = {"designs": tables.measures, "variables": tables.variables}
    for (name, columns), table in zip(contents.items(), as_text(results, label, tables)):
        floats = to_latex(table, columns=8).split("\\end{table}\n")
        for k in range(_FLOATS_PER_FLUSH, len(floats) - 1, _FLOATS_PER_FLUSH):
            floats[k] = f"\\clearpage{floats[k]}"
        if columns:
            files[f"{name}_{{}}.tex"] = "\\end{table}\n".join(floats)
            files[f"{name}_{{}}.csv"] = to_csv(columns, zip(*columns.values()))
    return files
