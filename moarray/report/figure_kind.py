"""The base classes of a kind of figure. Each kind is a plugin in the group `moarray.figures`.

Import matplotlib inside `draw`: a report whose figures are all up to date then does not load it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from ..analysis.comparison import Comparison
from ..analysis.results import StoredResults
from ..analysis.scoring.cache import digest
from ..analysis.scoring.cell_scores import CellScores
from ..base.errors import InputError, unknown_name_error
from ..base.file_writing import file_stems
from ..problem import Problem
from .figures.style import Drawing, algorithm_style
from .tables.comparisons import algorithm_label


@dataclass
class FigureKind:
    """A kind of figure that covers several problems. An instance is one figure of that kind.

    The name of the entry point is the kind's name in `Results.plot` and in file names.

    Attributes:
        title: What the kind shows. It is the heading of the kind's section in the report.
        position: The report shows kinds in the order of this number. Bundled ones are below 100.
        uses_indicator: Whether `indicator` changes the figure.
        needs_problem: Whether the figure needs `problem_object`, and so the problem's code.
        results: The study's results.
        subject: What this figure shows, from `subjects` or `select`. It must be picklable.
        only: The algorithms that the caller of `Results.plot` chose, or None for all.
        indicator: The indicator that the caller of `Results.plot` chose, or None.
        problem_object: With `needs_problem`, the problem of a study that has just run.
    """

    title: ClassVar[str] = "Other figures"
    position: ClassVar[int] = 100
    uses_indicator: ClassVar[bool] = False
    needs_problem: ClassVar[bool] = False

    results: StoredResults
    subject: Any
    only: Sequence[str] | None = None
    indicator: str | None = None
    problem_object: Problem | None = None

    @classmethod
    def subjects(cls, comparison: Comparison) -> Iterator[tuple[str, str, Any]]:
        """Yield the label, the end of the file name and the subject of each figure of a report.

        By default there is one figure for the whole study.
        """
        yield "the study", "all", None

    def select(self, label: str | None) -> None:
        """Set `subject` for a call of `Results.plot`, whose `problem` is `label`."""
        subjects = {name: subject for name, _, subject in self.subjects(Comparison(self.results))}
        if label is not None and label not in subjects:
            raise unknown_name_error("figure", label, subjects)
        self.subject = only_choice(subjects, "figure") if label is None else subjects[label]

    @classmethod
    def draw_with_caption(cls, *arguments: Any, **options: Any) -> tuple[Drawing, str] | None:
        """Build the figure from these arguments, and return its drawing and its caption."""
        figure = cls(*arguments, **options)
        drawing = figure.draw()
        return None if drawing is None else (drawing, figure.caption())

    @property
    def problems(self) -> list[str]:
        """The labels of the problems that the figure shows."""
        return list(self.results.problems)

    def label(self, algorithm: str) -> str:
        """Return the algorithm's label, with the marks that it has in the tables."""
        return algorithm_label(self.results, algorithm, self.problems)

    def colour(self, algorithm: str) -> str:
        """Return the colour that the algorithm has in all figures."""
        return str(algorithm_style(self.results, algorithm)["color"])

    def draw(self) -> "Drawing | None":
        """Return the matplotlib figure, or None if the runs give nothing to draw."""
        raise NotImplementedError(f"{type(self).__name__} needs a method draw(self).")

    def caption(self) -> str:
        """Return the text below the figure in the report. It is called after `draw`."""
        return self.title

    def cache_inputs(self) -> Any:
        """Return, as JSON data, what the figure depends on apart from its code and its runs.

        The report draws the figure again when this changes. The default covers all settings and
        all scores. Return less to have the figure drawn less often.
        """
        scores = [self.score_inputs(p, self.results.indicators(p)) for p in self.problems]
        return [self.results.settings.model_dump_json(), scores, self.trace_inputs()]

    def score_inputs(self, problem: str, indicators: Sequence[str]) -> Any:
        """Return the part of `cache_inputs` for these indicators' final values on a problem."""
        results, cells = self.results, self._cells(problem)
        return [
            (name, results.higher_is_better(problem, name), [cell.sample(name) for cell in cells])
            for name in indicators
        ]

    def trace_inputs(self) -> Any:
        """Return the part of `cache_inputs` for the leading indicator during the runs."""
        inputs = []
        for problem in self.problems:
            inputs.append(self.score_inputs(problem, [self.results.leading(problem)]))
            for cell in self._cells(problem):
                inputs.append(digest(b"".join(curve.tobytes() for curve in cell.progress)))
        return inputs

    def _cells(self, problem: str) -> list[CellScores]:
        return [self.results.scored[problem, a] for a in self.results.algorithms_on(problem)]


class ProblemFigure(FigureKind):
    """A kind of figure that each problem has in its section of the report.

    Examples:
        >>> from moarray.report.figures.style import COLUMN_WIDTH, new_figure
        >>> class Failures(ProblemFigure):
        ...     title = "The number of failed runs"
        ...
        ...     def draw(self):
        ...         figure = new_figure(COLUMN_WIDTH, 2)
        ...         counts = [len(cell.failures) for cell in self.cells.values()]
        ...         figure.subplots().barh(self.algorithms, counts)
        ...         return figure
    """

    @classmethod
    def subjects(cls, comparison: Comparison) -> Iterator[tuple[str, str, Any]]:
        """Yield each problem to which the kind applies."""
        for problem, stem in file_stems(comparison.results.problems).items():
            if cls(comparison.results, problem).applies():
                yield problem, stem, problem

    def select(self, label: str | None) -> None:
        """Show the problem `label`, which a study of one problem may omit."""
        problems = list(self.results.problems)
        if label is None and len(problems) > 1:
            raise InputError(f"name a problem: {', '.join(problems)}.")
        self.subject = self.results.record(problems[0] if label is None else label).label

    def applies(self) -> bool:
        """Return whether the problem has this figure. By default every problem has it."""
        return True

    @property
    def problem(self) -> str:
        """The problem's label."""
        return str(self.subject)

    @property
    def problems(self) -> list[str]:
        """The problem's label, as a list."""
        return [self.problem]

    @property
    def algorithms(self) -> list[str]:
        """The labels of the algorithms to show. By default, those that can have fronts."""
        return list(self.only or self.results.algorithms_with_runs(self.problem))

    @property
    def cells(self) -> dict[str, CellScores]:
        """The scores of each algorithm to show."""
        return {a: self.results.scored[self.problem, a] for a in self.algorithms}

    @property
    def n_obj(self) -> int:
        """The number of objectives."""
        return len(self.results.problems[self.problem].objectives)

    @property
    def has_fronts(self) -> bool:
        """False if all the problem's runs were imported as indicator values only."""
        cells = self._cells(self.problem)
        return any(row["status"] != "scored" for cell in cells for row in cell.rows)


def only_choice(choices: dict[str, Any], what: str) -> Any:
    """Return the single value of `choices`, or ask the user to name one. `what` is its noun."""
    if not choices:
        raise InputError(f"this study has no such {what}.")
    if len(choices) > 1:
        raise InputError(f"there is more than one {what}. Name one: {', '.join(choices)}.")
    return next(iter(choices.values()))


def check_algorithms(
    results: StoredResults, only: Sequence[str] | None, problems: list[str]
) -> None:
    """Raise an InputError if an algorithm in `only` ran on none of the problems."""
    present = [a for a in results.algorithms if any((p, a) in results.cells for p in problems)]
    for algorithm in only or ():
        if algorithm not in present:
            raise unknown_name_error("algorithm", algorithm, present)
