"""The public `Results` class and `load_results`: stored runs, with tables and figures."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis import results as stored
from ..analysis.comparison import get_comparison
from ..analysis.design_choice import choice_in_words, shown_design
from ..analysis.figure_data import Design
from ..base.errors import InputError
from ..planning.custom_references import set_hv_references
from ..problem import Problem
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
            `summary` ("median" or "mean"). `hv_reference` replaces the reference point of `hv` and
            `hv-raw`: one number for each objective in raw units, or one for all. `shown_design`
            chooses the design that stands for each algorithm.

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


class Results(stored.StoredResults):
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

    def __init__(self, *arguments: Any, hv_reference: Any = None, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        if hv_reference is not None:  # On copies, so that the folder keeps the study's point.
            if any(cell.shipped_with for cell in self.cells.values()):
                raise InputError(
                    f"{self.folder} holds the leaderboard's scores, which cannot be computed again "
                    "for another reference point. Use `moarray run leaderboard --add` for that."
                )
            self.problems = {label: record.model_copy() for label, record in self.problems.items()}
            set_hv_references(self.problems.values(), hv_reference, self.settings)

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
        comparison = get_comparison(shown)
        if numbers:
            header, rows = statistics_rows(comparison, name)
            return DataFrame(rows, columns=header)
        algorithms, cells = cells_by_problem(comparison, name)
        return DataFrame.from_dict(cells, "index", columns=algorithms).rename_axis("problem")

    def design(self, problem: str, algorithm: str) -> Design:
        """Return the design that stands for an algorithm, as the setting `shown_design` says.

        Args:
            problem: The problem's label.
            algorithm: The algorithm's label.

        Returns:
            A record with the variables `x`, the objectives `values`, and the run's `seed`.
        """
        self.cell(problem, algorithm)
        if (found := shown_design(self, problem, algorithm)) is None:
            wanted = choice_in_words(self, problem)
            raise InputError(f"{algorithm} has no feasible design on {problem} that is {wanted}.")
        return found

    def design_tables(
        self, problem: str, *, problem_object: Problem | None = None
    ) -> "tuple[DataFrame, DataFrame]":
        """Return the measures and the variables of each algorithm's `design`, unrounded.

        Args:
            problem: The problem's label.
            problem_object: The problem, if it is from your own file. Without it, the tables of
                such a problem have only the stored objectives and variables.

        Returns:
            A table with a row for each algorithm, and one with a row for each variable. For an
            antenna, the second has the position and the excitation of each element.
        """
        from pandas import DataFrame

        from ..report.figures.design_plots import rebuilt_problem
        from ..report.tables.design_tables import design_tables

        tables = design_tables(self, problem, problem_object or rebuilt_problem(self, problem))
        return DataFrame(tables.measures).set_index("algorithm"), DataFrame(tables.variables)

    def plot(
        self,
        kind: str = "fronts",
        problem: str | None = None,
        *,
        indicator: IndicatorSpec | None = None,
        algorithms: Sequence[str] | None = None,
        problem_object: Problem | None = None,
    ) -> "Figure":
        """One of the report's figures, by the start of its file's name.

        Args:
            kind: The name of a kind of figure, for example "fronts", "boxes" or "ranks". The
                kinds are the plugins in the entry-point group `moarray.figures`.
            problem: A problem's label. For "ranks" and "ecdf" it may be the title of a track.
            indicator: What "ranks", "sweep", "boxes", "progress" and "ecdf" show, and by what
                "fronts" chooses a run. The other kinds use no indicator.
            algorithms: Show only these. A "difference" sets the others against the last one, and
                a "sweep" of an algorithm's grid takes the label without the grid's values.
            problem_object: The problem, for a figure of designs if it is from your own file.

        Returns:
            The matplotlib figure.
        """
        from ..report.figure_catalog import plot_figure

        shown, name = self._with_indicator(indicator, alone=True) if indicator else (self, None)
        return plot_figure(shown, kind, problem, algorithms, name, problem_object)

    def _repr_html_(self) -> str:
        from ..report.html_page import notebook_html

        return notebook_html(get_comparison(self))

    def _with_indicator(
        self, indicator: IndicatorSpec, alone: bool = False
    ) -> tuple["Results", str]:
        """Return results that include this indicator (if `alone`, no other), and its name."""
        if isinstance(indicator, str):
            if not alone and indicator in get_comparison(self).indicators:
                return self, indicator
            known = self.measures.get(indicator)
            indicator = known if known and known.kind == "own" and known.function else indicator
        settings = self.settings.model_dump(exclude={"own_indicators", "indicators"})
        found = Results(self.folder, indicators=[indicator], **settings)
        found.problems = self.problems  # They may have another `hv_reference`.
        [name] = found.settings.indicators or []
        if name not in get_comparison(found).indicators:
            raise InputError(f"{name} applies to none of these problems.")
        return found, name
