"""The leading indicator against the number of evaluations."""

from functools import cached_property
from typing import Any

import numpy as np

from ....analysis.figure_data import progress_quartiles
from ....base.array_types import Floats
from ...figure_kind import ProblemFigure
from ..curve_axes import BAND_CAPTION, check_traced, draw_bands
from ..style import COLUMN_WIDTH, Drawing, add_legend, add_title, new_figure


class Progress(ProblemFigure):
    """Shows each algorithm's median, with a band between the quartiles."""

    title = "Progress"
    position = 30
    uses_indicator = True

    @property
    def algorithms(self) -> list[str]:
        """Also those of which only the scores are known."""
        return list(self.only or self.results.algorithms_on(self.problem))

    def applies(self) -> bool:
        """It needs a run with a trace."""
        return any(cell.progress for cell in self._cells(self.problem))

    def cache_inputs(self) -> Any:
        """The traces."""
        return self.trace_inputs()

    @cached_property
    def _curves(self) -> dict[str, tuple[Floats, Floats]]:
        traced = [algorithm for algorithm, cell in self.cells.items() if cell.progress]
        return {a: progress_quartiles(self.results, self.problem, a) for a in traced}

    def draw(self) -> "Drawing | None":
        """Draw all algorithms in one panel."""
        results = self.results
        check_traced(results, self.indicator, self.problems)
        if not self._curves:
            return None
        figure = new_figure(COLUMN_WIDTH, 2.5)
        axes = figure.subplots()
        curves = {results.algorithms.index(a): curve for a, curve in self._curves.items()}
        lines = draw_bands(axes, curves, results.leading(self.problem))
        add_title(figure, self.problem)
        add_legend(figure, list(lines.values()), [self._legend_label(a) for a in self._curves])
        if reason := self._reason_if_empty():
            axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center")
            axes.set_yticks([])
            axes.set_xlim(0, max(evaluations[-1] for evaluations, _ in curves.values()))
        return figure

    def caption(self) -> str:
        """Explain the band, and why a line may be missing or inexact."""
        cells = [self.cells[algorithm] for algorithm in self._curves]
        caption = f"{self._reason_if_empty()} {BAND_CAPTION}".lstrip()
        traces = np.vstack([trace for cell in cells for trace in cell.progress])
        if any(cell.failures for cell in cells) or not np.isfinite(traces).all():
            caption += (
                " A run that failed, or has no feasible point or no value yet, counts as the "
                "worst. So a line is drawn only where more than half of the runs have a value."
            )
        return caption + self.estimate_remark()

    def estimate_remark(self) -> str:
        """Return a sentence to append to a caption if the values are inexact, or else nothing."""
        results = self.results
        is_custom = results.measures[results.leading(self.problem)].kind == "own"
        if is_custom or not results.scoring_reference(self.problem).coarse.rough:
            return ""
        return " For speed, these values are estimates, from part of the front or few directions."

    def _has_line(self, algorithm: str) -> bool:
        _, (_, median, _) = self._curves[algorithm]
        return bool(np.isfinite(median).any())

    def _legend_label(self, algorithm: str) -> str:
        if self._has_line(algorithm):
            return self.label(algorithm)
        cell = self.cells[algorithm]
        feasible, runs = int(cell.values("feasible").sum()), len(cell.rows)
        reason = f"{feasible} of {runs} runs feasible" if 2 * feasible <= runs else "no median"
        return f"{self.label(algorithm)} ({reason})"

    def _reason_if_empty(self) -> str:
        if any(map(self._has_line, self._curves)):
            return ""
        if any(self.cells[algorithm].values("feasible").any() for algorithm in self._curves):
            return "Too few runs have a value."
        return "No run found a feasible point."
