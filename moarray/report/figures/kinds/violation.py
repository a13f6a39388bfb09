"""The constraint violation and the feasible share, against the number of evaluations."""

from typing import Any

import numpy as np

from ....analysis.figure_data import violation_quartiles
from ...figure_kind import ProblemFigure
from ..curve_axes import BAND_CAPTION, Curves, draw_bands
from ..style import Drawing, add_legend, add_title, panel_grid

_PANELS = ("feasible share", "least violation", "median violation")
_DECADES = 6  # The logarithmic part of an axis covers at most this many powers of ten.


class Violation(ProblemFigure):
    """Shows how the population becomes feasible, as each algorithm's median and quartiles."""

    title = "Constraint violation"
    position = 35

    def applies(self) -> bool:
        """It needs constraints, and a run that recorded its violations."""
        recorded = any(cell.has_violations for cell in self._cells(self.problem))
        return recorded and bool(self.results.problems[self.problem].constraints)

    def cache_inputs(self) -> Any:
        """It depends only on the runs."""
        return None

    def draw(self) -> "Drawing | None":
        """Draw a panel for the least violation, the median violation and the feasible share."""
        results = self.results
        algorithms = [a for a, cell in self.cells.items() if cell.has_violations]
        if not algorithms:
            return None
        found = {a: violation_quartiles(results, self.problem, a) for a in algorithms}
        figure, grid = panel_grid(len(_PANELS), 2.3, 1.3)
        for axes, column in zip(grid, (1, 2, 0)):
            curves = {results.algorithms.index(a): each[column] for a, each in found.items()}
            lines = draw_bands(axes, curves, _PANELS[column], may_be_log=False)
            if column:
                _set_violation_scale(axes, curves)
            else:
                axes.set_ylim(-0.05, 1.05)
        add_title(figure, self.problem)
        add_legend(figure, list(lines.values()), [self.label(a) for a in algorithms])
        return figure

    def caption(self) -> str:
        """Say what is measured, and explain the band and the axis."""
        return (
            "The least and the median violation in the population that the algorithm would return, "
            f"and its feasible share, at the checkpoints. {BAND_CAPTION} The violation is the "
            "sum of the positive constraint values; its axis is logarithmic above the first tick."
        )


def _set_violation_scale(axes: Any, curves: Curves) -> None:
    """A logarithmic axis that also shows 0, where the population is feasible."""
    from matplotlib.ticker import NullLocator

    values = np.concatenate([quartiles.ravel() for _, quartiles in curves.values()])
    positive = values[values > 0]
    top = int(np.ceil(np.log10(positive.max()))) if len(positive) else 0
    bottom = max(int(np.floor(np.log10(positive.min(initial=10.0**top)))), top - _DECADES)
    step = 1 + (top - bottom > 3)
    ticks = 10.0 ** np.arange(top, bottom - step, -step)[::-1]
    axes.set_yscale("symlog", linthresh=ticks[0], linscale=step)
    axes.set_yticks([0, *ticks], [f"{tick:g}" for tick in (0, *ticks)])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylim(-0.15 * ticks[0], 1.3 * ticks[-1])
