"""Find the installed kinds of figures, and list the figures that a report has."""

import inspect
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analysis.comparison import Comparison
from ..analysis.results import StoredResults
from ..analysis.scoring.cache import code_key, digest, scoring_code
from ..base.errors import InputError, unknown_name_error
from ..base.file_writing import file_stems
from ..plugins.registry import listed_names, load_registered, registered_entry_points
from ..problem import Problem
from .figure_kind import FigureKind, ProblemFigure, check_algorithms
from .figures.fonts import cjk_font_files
from .figures.style import Drawing, figure_style, remove_title

_CODE_FOLDERS = ("report", "report/figures", "report/figures/kinds", "report/tables")


@dataclass(frozen=True)
class PlannedFigure:
    """One figure of a report, in a form that can be sent to another process.

    Attributes:
        name: The name of its kind.
        kind: The class that draws it.
        label: Its subject in words, for example a problem's label.
        subject: What the class is built with.
        stem: The name of its files, without the extension.
        key: A hash of everything that the figure depends on.
    """

    name: str
    kind: type[FigureKind]
    label: str
    subject: Any
    stem: str
    key: str


def figure_kinds() -> dict[str, type[FigureKind]]:
    """Return the installed kinds in the report's order. Warn about each that does not load."""
    kinds = {}
    for name in listed_names("figures"):
        try:
            kinds[name] = _load_kind(name)
        except InputError as error:
            warnings.warn(str(error), stacklevel=2)
    return dict(sorted(kinds.items(), key=lambda item: item[1].position))


def _load_kind(name: str) -> type[FigureKind]:
    if name not in registered_entry_points("figures"):
        raise unknown_name_error("kind", name, listed_names("figures"))
    kind = load_registered("figures", name)
    if not (isinstance(kind, type) and issubclass(kind, FigureKind)):
        raise InputError(f"the plugin {name!r} is not a subclass of moarray.report.FigureKind.")
    return kind


def is_bundled(kind: type[FigureKind]) -> bool:
    """Return whether the kind is part of moarray."""
    return kind.__module__.startswith("moarray.")


def plan_figures(comparison: Comparison, remarks: list[str]) -> Iterator[PlannedFigure]:
    """Yield the report's figures. If another package's kind fails, add that to `remarks`."""
    results, kinds = comparison.results, figure_kinds()
    code = [scoring_code(), code_key(_CODE_FOLDERS, ("matplotlib", "seaborn"))]
    code += [str(results.settings.figure_titles), *(path.name for path in cjk_font_files())]
    runs = {problem: runs_key(results, problem) for problem in results.problems}
    for name, prefix in file_stems(kinds).items():
        kind = kinds[name]
        try:
            source = digest(Path(inspect.getfile(kind)).read_bytes())
            for label, suffix, subject in kind.subjects(comparison):
                figure = kind(results, subject)
                inputs = [[runs[problem] for problem in figure.problems], figure.cache_inputs()]
                key = digest([code, source, name, label, inputs])
                yield PlannedFigure(name, kind, label, subject, f"{prefix}_{suffix}", key)
        except Exception as error:
            if is_bundled(kind):
                raise
            remarks.append(f"The figure plugin {name} raised {type(error).__name__}: {error}")


def runs_key(results: StoredResults, problem: str) -> str:
    """Return a hash of a problem's record, its cells and their runs."""
    cells = [
        [
            results.algorithms.index(algorithm),  # It decides the colour.
            results.cells[problem, algorithm].model_dump(mode="json"),
            results.digests[problem, algorithm],
        ]
        for algorithm in results.algorithms_on(problem)
    ]
    return digest([results.problems[problem].model_dump_json(), cells])


def plot_figure(
    results: StoredResults,
    name: str,
    label: str | None,
    algorithms: Sequence[str] | None,
    indicator: str | None,
    problem_object: Problem | None = None,
) -> Drawing:
    """Draw one figure of the kind `name`, for `Results.plot`, whose `problem` is `label`."""
    kind = _load_kind(name)
    if indicator and not kind.uses_indicator:
        warnings.warn(f"The {name} figure uses no indicator, so it is ignored.", stacklevel=3)
    if algorithms is not None:
        algorithms = [algorithms] if isinstance(algorithms, str) else [*dict.fromkeys(algorithms)]
    figure = kind(results, None, algorithms, indicator, problem_object)
    figure.select(label)
    check_algorithms(results, figure.only, figure.problems)
    if isinstance(figure, ProblemFigure) and not figure.applies():
        others = [
            other_name
            for other_name, other in figure_kinds().items()
            if issubclass(other, ProblemFigure) and not other.needs_problem
            if other(results, figure.problem).applies()
        ]
        raise InputError(f"{figure.problem} has no {name} figure. It has {', '.join(others)}.")
    with figure_style():
        drawing = figure.draw()
    if drawing is None:
        raise InputError(f"these runs give no {name} figure.")
    if not results.settings.figure_titles:
        remove_title(drawing)
    return drawing
