"""The values that the algorithms gave to `task.log`, against the number of evaluations."""

from functools import cached_property
from typing import Any

from ....analysis.figure_data import log_quartiles
from ...figure_kind import ProblemFigure
from ..curve_axes import BAND_CAPTION, Curves, draw_bands
from ..style import Drawing, add_legend, add_title, panel_grid

_MAX_PANELS = 24


class SearchLog(ProblemFigure):
    """Shows each algorithm's median, with a band between the quartiles."""

    title = "Logged values"
    position = 60

    def applies(self) -> bool:
        """It needs a run that logged a value."""
        return any(cell.logs for cell in self._cells(self.problem))

    def cache_inputs(self) -> Any:
        """It depends only on the runs."""
        return None

    @cached_property
    def _curves_by_name(self) -> dict[str, Curves]:
        curves: dict[str, Curves] = {}
        for algorithm in self.algorithms:
            for name, curve in log_quartiles(self.results, self.problem, algorithm).items():
                curves.setdefault(name, {})[self.results.algorithms.index(algorithm)] = curve
        return curves

    def draw(self) -> "Drawing | None":
        """Draw a panel for each logged name."""
        if not self._curves_by_name:
            return None
        figure, grid = panel_grid(min(len(self._curves_by_name), _MAX_PANELS), 2.3, 1.5)
        lines: dict[int, Any] = {}
        for axes, (name, curves) in zip(grid, self._curves_by_name.items()):
            lines |= draw_bands(axes, curves, name)
        labels = [self.label(self.results.algorithms[index]) for index in lines]
        add_title(figure, self.problem)
        add_legend(figure, list(lines.values()), labels)
        return figure

    def caption(self) -> str:
        """Explain the band, and say if names are left out."""
        caption = f"What the searches logged. {BAND_CAPTION}"
        if len(self._curves_by_name) > _MAX_PANELS:
            caption += f" Only the first {_MAX_PANELS} names."
        return caption
