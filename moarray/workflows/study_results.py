"""The public `Results` class and `load_results`: stored runs, with tables and figures."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis import results as stored
from ..analysis import runtime_ecdf
from ..analysis.comparison import compared
from ..analysis.parameter_sweeps import sweeps
from ..base.errors import InputError, unknown
from .run_result import Result, as_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

IndicatorSpec = str | Callable[..., float]  # an indicator's name, "file.py:NAME", or its function


def load_results(folder: str | Path, **settings: Any) -> "Results":
    """Open a results folder. No code that the folder names is run, and nothing is written.

    Args:
        folder: A folder written by `run_study`, `merge_results` or the command line.
        **settings: Report keys that replace those of the study: for example `indicators` (a list of
            names, "file.py:NAME" strings or functions), `baseline` (an algorithm's label) and
            `summary` ("median" or "mean").

    Returns:
        The results. Scores are computed when they are first needed.

    Raises:
        InputError: The folder has no readable manifest, or a setting is invalid.

    Examples:
        >>> import moarray
        >>> study = {"problems": ["zdt1"], "algorithms": ["nsga2"], "evaluations": 200, "runs": 2}
        >>> _ = moarray.run_study(study, "example", debug=True, report=False, quiet=True)
        >>> results = moarray.load_results("example", indicators=["igd"])
        >>> results.indicators("zdt1")
        ['igd']
    """
    return Results(Path(folder).expanduser(), **settings)


class Results(stored.Results):
    """The runs of a study, with their scores, tables and figures.

    `run_study`, `load_results` and `merge_results` return one. Problems and algorithms are
    identified by their labels.

    Attributes:
        folder: The results folder.
        problems: The record of each problem, by label.
        algorithms: The labels of the algorithms.
        cells: The record of each pair of a problem and an algorithm, by their labels.
        settings: The report settings, such as the indicators and the baseline.
        manifest: The contents of the folder's `moarray.json`.

    Examples:
        >>> import moarray
        >>> study = {"problems": ["zdt1"], "algorithms": ["nsga2"], "evaluations": 200, "runs": 2}
        >>> results = moarray.run_study(study, "example", debug=True, report=False, quiet=True)
        >>> results.to_frame()["seed"].tolist()
        [1, 2]
        >>> results.result(*next(iter(results.cells)), seed=1).evaluations
        200
        >>> results.table("igd+").shape
        (1, 1)
    """

    def result(self, problem: str, algorithm: str, seed: int) -> Result:
        """Return the result of one run, with its X, F, G, trace and log.

        Args:
            problem: The problem's label.
            algorithm: The algorithm's label.
            seed: The run's seed.

        Raises:
            InputError: The run is not stored, did not finish, or has only indicator values.
        """
        return as_result(super().result(problem, algorithm, seed))

    def table(
        self, indicator: IndicatorSpec | None = None, *, numbers: bool = False
    ) -> "DataFrame":
        """Return the table for a paper: a row for each problem, a column for each algorithm.

        Args:
            indicator: A name, "file.py:NAME" or a function. The default is the main indicator of
                the first problem.
            numbers: Return unrounded statistics instead of text, with a row for each pair of a
                problem and an algorithm.
        """
        from pandas import DataFrame

        from ..report.tables.comparisons import statistics_rows
        from ..report.tables.paper_table import cells_by_problem

        shown, name = self._with_indicator(indicator or self.headline(next(iter(self.problems))))
        comparison = compared(shown)
        if numbers:
            header, rows = statistics_rows(comparison, name)
            return DataFrame(rows, columns=header)
        algorithms, cells = cells_by_problem(comparison, name)
        return DataFrame.from_dict(cells, "index", columns=algorithms).rename_axis("problem")

    def plot(
        self,
        kind: str = "fronts",
        problem: str | None = None,
        *,
        indicator: IndicatorSpec | None = None,
        algorithms: Sequence[str] | None = None,
    ) -> "Figure":
        """One of the report's figures, by the start of its file's name.

        Args:
            kind: "fronts", "boxes", "progress", "attainment", "difference", "log", "design",
                "sweep", "ecdf" or "ranks".
            problem: A problem's label. For "ranks" and "ecdf" it may be the title of a track.
            indicator: What "ranks", "sweep", "boxes", "progress" and "ecdf" show, and by what
                "fronts" chooses a run. The other kinds use no indicator.
            algorithms: Show only these. A "difference" sets the others against the last one, and
                a "sweep" of an algorithm's grid takes the label without the grid's values.

        Returns:
            The matplotlib figure.
        """
        from ..report.figure_catalog import KINDS, drawing_function
        from ..report.figures.design_plots import chosen_design_figure
        from ..report.figures.style import figure_style

        if kind not in (*KINDS, "design"):
            raise unknown("kind", kind, [*KINDS, "design"])
        if indicator and kind in ("attainment", "difference", "log", "design"):
            warnings.warn(f"The {kind} figure uses no indicator, so it is ignored.", stacklevel=2)
        if algorithms is not None:
            algorithms = (
                [algorithms] if isinstance(algorithms, str) else [*dict.fromkeys(algorithms)]
            )
        shown, name = self._with_indicator(indicator, alone=True) if indicator else (self, None)
        with figure_style():
            if kind == "design":
                label = shown._one_problem(problem)
                shown._check_algorithms(algorithms, [label])
                drawn = chosen_design_figure(shown, label, None, algorithms)
            else:
                arguments = shown._arguments(kind, problem, name, algorithms)
                drawn = drawing_function(kind)(shown, *arguments)
        if drawn is None:
            raise InputError(f"these runs give no {kind} figure.")
        figure: Figure = drawn[0]
        return figure

    def _repr_html_(self) -> str:
        from ..report.html_page import notebook_html

        return notebook_html(compared(self))

    def _with_indicator(
        self, indicator: IndicatorSpec, alone: bool = False
    ) -> tuple["Results", str]:
        """Return results that include this indicator (if `alone`, no other), and its name."""
        if isinstance(indicator, str):
            if not alone and indicator in compared(self).indicators:
                return self, indicator
            known = self.measures.get(indicator)
            indicator = known if known and known.kind == "own" and known.function else indicator
        settings = self.settings.model_dump(exclude={"own_indicators", "indicators"})
        found = Results(self.folder, indicators=[indicator], **settings)
        [name] = found.settings.indicators or []
        if name not in compared(found).indicators:
            raise InputError(f"{name} applies to none of these problems.")
        return found, name

    def _check_traced(self, name: str | None, problems: list[str]) -> None:
        for problem in problems:
            leading = self.leading(problem)
            if name not in (None, leading):
                others = "" if leading == "best" else " or another convergence indicator"
                raise InputError(
                    f"{name} is not followed along a run. On {problem}, use {leading}{others}."
                )

    def _check_algorithms(self, algorithms: Sequence[str] | None, problems: Sequence[str]) -> None:
        present = [a for a in self.algorithms if any((p, a) in self.cells for p in problems)]
        for algorithm in algorithms or ():
            if algorithm not in present:
                raise unknown("algorithm", algorithm, present)

    def _one_problem(self, problem: str | None) -> str:
        if problem is None and len(self.problems) > 1:
            raise InputError(f"name a problem: {', '.join(self.problems)}.")
        return self.record(next(iter(self.problems)) if problem is None else problem).label

    def _arguments(
        self, kind: str, problem: str | None, name: str | None, algorithms: Sequence[str] | None
    ) -> tuple[Any, ...]:
        from ..report.figure_catalog import kinds_of

        if kind == "ranks":
            self._check_algorithms(algorithms, list(self.problems))
            rankings = compared(self).rankings_among(algorithms or self.algorithms)
            rankings = [r for r in rankings if problem in (None, r.track)]
            rankings = [
                r for r in rankings if r.indicator == (name or self.headline(r.problems[0]))
            ]
            return (
                _only({r.track or r.title: r for r in rankings}, "ranking of several problems"),
            )
        if kind == "ecdf":
            groups = runtime_ecdf.groups(self)
            if problem is None:
                group = _only(groups, "group of problems with traces")
            else:
                group = groups.get(problem) or runtime_ecdf.Group([self._one_problem(problem)], [])
            self._check_traced(name, group.problems)
            self._check_algorithms(algorithms, group.problems)
            return group.problems, "", algorithms or group.algorithms
        if kind == "sweep":
            found = {
                sweep.title: sweep
                for sweep in sweeps(self.manifest)
                if problem in (None, sweep.title, *(label for label, _ in sweep.pairs))
                and set(algorithms or ()) <= sweep.series.keys()
            }
            sweep = found.get(problem or "") or _only(found, "grid")
            series = {label: sweep.series[label] for label in algorithms or sweep.series}
            return replace(sweep, series=series), name
        label = self._one_problem(problem)
        if kind not in (kinds := kinds_of(self, label)):
            raise InputError(f"{label} has no {kind} figure. It has {', '.join(kinds)}.")
        if kind == "progress":
            self._check_traced(name, [label])
        self._check_algorithms(algorithms, [label])
        return (label, algorithms, name) if kind == "fronts" else (label, algorithms)


def _only(found: dict[str, Any], what: str) -> Any:
    if len(found) != 1:
        several = f"there is more than one {what}. Name one: {', '.join(found)}."
        raise InputError(several if found else f"this study has no such {what}.")
    return next(iter(found.values()))
