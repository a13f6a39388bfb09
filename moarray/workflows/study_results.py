"""A study's results as a user gets them: they can show, tabulate and draw themselves."""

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
from .run_result import Result, viewed

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Named = str | Callable[..., float]  # an indicator's name, "file.py:NAME", or its function


def load_results(folder: str | Path, **settings: Any) -> "Results":
    """Open a results folder. `indicators`, `baseline` and `summary` replace the study's."""
    return Results(Path(folder).expanduser(), **settings)


class Results(stored.Results):
    def result(self, problem: str, algorithm: str, seed: int) -> Result:
        """One run's X, F, G, trace and log."""
        return viewed(super().result(problem, algorithm, seed))

    def table(self, indicator: Named | None = None, *, numbers: bool = False) -> "DataFrame":
        """The paper table, with a row for each problem and a column for each algorithm.

        With `numbers`, a row for each problem and algorithm, with the statistics unrounded.
        """
        from pandas import DataFrame

        from ..report.tables.comparisons import statistics_rows
        from ..report.tables.paper_table import cells_by_problem

        shown, name = self._with(indicator or self.headline(next(iter(self.problems))))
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
        indicator: Named | None = None,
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
        shown, name = self._with(indicator, alone=True) if indicator else (self, None)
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

    def _with(self, indicator: Named, alone: bool = False) -> tuple["Results", str]:
        """These results, scored by that indicator too, and its name."""
        if isinstance(indicator, str):
            if not alone and indicator in compared(self).indicators:
                return self, indicator
            own = self.measures.get(indicator)
            indicator = own if own and own.kind == "own" and own.function else indicator
        settings = self.settings.model_dump(exclude={"own_indicators", "indicators"})
        found = Results(self.folder, indicators=[indicator], **settings)
        [name] = found.settings.indicators or []
        if name not in compared(found).indicators:
            raise InputError(f"{name} applies to none of these problems.")
        return found, name

    def _check_traced(self, name: str | None, problems: list[str]) -> None:
        if other := next((p for p in problems if name not in (None, self.leading(p))), None):
            raise InputError(
                f"{name} is not followed along a run. On {other}, use {self.leading(other)}"
                + " or another convergence indicator" * (self.leading(other) != "best")
                + "."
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
        self._check_traced(name, [label] * (kind == "progress"))
        self._check_algorithms(algorithms, [label])
        return (label, algorithms, name) if kind == "fronts" else (label, algorithms)


def _only(found: dict[str, Any], what: str) -> Any:
    if len(found) != 1:
        several = f"there is more than one {what}. Name one: {', '.join(found)}."
        raise InputError(several if found else f"this study has no such {what}.")
    return next(iter(found.values()))
