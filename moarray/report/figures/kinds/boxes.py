"""Box plots of the indicators' values over the runs."""

from math import ceil
from typing import Any

import numpy as np

from ....analysis import comparison
from ....base.array_types import Floats
from ...figure_kind import ProblemFigure
from ..curve_axes import needs_log_scale, set_log_scale
from ..style import COLUMN_WIDTH, PAGE_WIDTH, Drawing, add_title, new_figure, wrap_label


class Boxes(ProblemFigure):
    """Shows a panel for each indicator, with a box for each algorithm."""

    title = "Box plots"
    position = 20
    uses_indicator = True

    @property
    def algorithms(self) -> list[str]:
        """Also those of which only the scores are known."""
        return list(self.only or self.results.algorithms_on(self.problem))

    def cache_inputs(self) -> Any:
        """The final scores."""
        return self.score_inputs(self.problem, self.results.indicators(self.problem))

    def draw(self) -> Drawing:
        """Draw up to four panels in a row."""
        results = self.results
        names, known = results.indicators(self.problem), comparison.columns(results, self.problem)
        names = [name for name in names if name != "success" and name in known] or names
        labels = [wrap_label(self.label(a), 24) for a in self.algorithms]
        rows = ceil(len(names) / 4)
        columns = ceil(len(names) / rows)
        height = len(labels) * (0.06 + 0.12 * max(label.count("\n") + 1 for label in labels)) + 0.55
        figure = new_figure(COLUMN_WIDTH if columns == 1 else PAGE_WIDTH, rows * height + 0.3)
        grid = figure.add_gridspec(rows, columns)
        for k, name in enumerate(names):
            axes = figure.add_subplot(grid[k])
            samples = [cell.values(name) for cell in self.cells.values()]
            samples = [values[np.isfinite(values)] for values in samples]
            for y, (algorithm, values) in enumerate(zip(self.algorithms, samples)):
                _draw_box(axes, values, y, self.colour(algorithm))
            _set_value_ticks(axes, np.concatenate(samples))
            ticks = labels if k % columns == 0 else []
            axes.set_yticks(range(len(ticks)), ticks)
            axes.yaxis.grid(False)
            axes.set(xlabel=wrap_label(name, 22), ylim=(len(labels) - 0.5, -0.5))
        add_title(figure, self.problem)
        return figure

    def caption(self) -> str:
        """Say which runs count."""
        return "Each indicator over the runs in which it is defined."


def _draw_box(axes: Any, values: Floats, y: int, colour: str) -> None:
    """Tukey's box as one collection. Axes.boxplot makes seven artists for each, and is slow."""
    from matplotlib.cbook import boxplot_stats
    from matplotlib.collections import LineCollection

    if len(values) == 0:
        transform = axes.get_yaxis_transform()
        axes.text(0.5, y, "no value", transform=transform, ha="center", va="center")
        return
    [box] = boxplot_stats(values)
    q1, median, q3, low, high = (box[key] for key in ("q1", "med", "q3", "whislo", "whishi"))
    lines = [[(q1, y - 0.3), (q3, y - 0.3), (q3, y + 0.3), (q1, y + 0.3), (q1, y - 0.3)]]
    lines += [[(low, y), (q1, y)], [(q3, y), (high, y)]]
    lines += [[(x, y - h), (x, y + h)] for x, h in ((median, 0.3), (low, 0.15), (high, 0.15))]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.9), autolim=False)
    axes.update_datalim([(low, y), (high, y)])
    if len(box["fliers"]):
        axes.plot(box["fliers"], [y] * len(box["fliers"]), "o", ms=2.5, mfc="none", mec=colour)


def _set_value_ticks(axes: Any, values: Floats) -> None:
    if len(values) == 0:
        axes.set_xticks([])
    elif needs_log_scale(values):
        set_log_scale(axes, "x", max_ticks=4)
    else:
        axes.xaxis.get_major_locator().set_params(nbins=3)
        axes.xaxis.get_major_formatter().set_powerlimits((-3, 4))
    axes.xaxis.labelpad = 9  # Leaves room for the axis's power of ten.
    axes.autoscale_view()
