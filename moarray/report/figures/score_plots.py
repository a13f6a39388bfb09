"""Figures of indicator values: box plots, and critical-difference diagrams."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ...analysis import comparison
from ...analysis.comparison import Ranking
from ...analysis.results import Results
from ...analysis.run_summaries import rank_groups
from ...analysis.significance_tests import ALPHA
from ...base.array_types import Floats
from ..tables.comparisons import marked
from .progress_plots import progress, spans_decades
from .style import COLUMN_WIDTH, PAGE_WIDTH, add_title, look, new_figure, text

__all__ = ["boxes", "critical_difference", "progress"]


def boxes(
    results: Results, problem: str, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str]:
    from matplotlib.cbook import boxplot_stats

    algorithms, names = algorithms or results.algorithms_on(problem), results.indicators(problem)
    known = comparison.columns(results, problem)
    names = [name for name in names if name != "success" and name in known] or names
    labels = [text(marked(results, algorithm, [problem]), 24) for algorithm in algorithms]
    rows = -(-len(names) // 4)
    columns = -(-len(names) // rows)
    height = len(labels) * (0.06 + 0.12 * max(label.count("\n") + 1 for label in labels)) + 0.55
    figure = new_figure(COLUMN_WIDTH if columns == 1 else PAGE_WIDTH, rows * height + 0.3)
    cells = figure.add_gridspec(rows, columns)
    for k, name in enumerate(names):
        axes = figure.add_subplot(cells[k])
        samples = [results.scored[problem, algorithm].values(name) for algorithm in algorithms]
        samples = [values[np.isfinite(values)] for values in samples]
        for place, (algorithm, values) in enumerate(zip(algorithms, samples)):
            if len(values):
                colour = look(results.algorithms.index(algorithm))["color"]
                _box(axes, boxplot_stats(values)[0], place, colour)
            else:
                in_row = axes.get_yaxis_transform()
                axes.text(0.5, place, "no value", transform=in_row, ha="center", va="center")
        _sparse_ticks(axes, np.concatenate(samples))
        if not any(map(len, samples)):
            axes.set_xticks([])
        shown = labels if k % columns == 0 else []
        axes.set_yticks(range(len(shown)), shown)
        axes.yaxis.grid(False)
        axes.set(xlabel=text(name, 22), ylim=(len(labels) - 0.5, -0.5))
    add_title(figure, problem)
    return figure, "Each indicator over the runs in which it is defined."


def critical_difference(results: Results, ranking: Ranking) -> tuple[Figure, str]:
    """Demšar's (2006) diagram: bars join algorithms whose mean ranks do not differ."""
    order = np.argsort(ranking.test.mean_ranks, kind="stable")
    ranks, k = ranking.test.mean_ranks[order], len(order)
    labels = [marked(results, ranking.algorithms[i], ranking.problems) for i in order]
    is_narrow = k <= 8 and max(map(len, labels)) <= 13
    labels = [text(label, 26) for label in labels]
    groups = rank_groups(ranking.test)
    step = 0.4 + 0.6 * max(label.count("\n") + 1 for label in labels)
    top, half = 0.45 * len(groups) + 0.9, (k + 1) // 2
    depth = top + step * (half - 0.5)
    figure = new_figure(COLUMN_WIDTH if is_narrow else PAGE_WIDTH, 0.75 + 0.19 * depth)
    axes = figure.add_subplot(xlim=(0.8, k + 0.2), ylim=(depth, 0), yticks=[])
    for place, (index, rank, label) in enumerate(zip(order, ranks, labels)):
        on_left = place < half
        y, end = top + step * (place if on_left else k - 1 - place), 0.8 if on_left else k + 0.2
        colour = look(results.algorithms.index(ranking.algorithms[index]))["color"]
        axes.plot([rank, rank, end], [0, y, y], color=colour)
        axes.annotate(
            f"{label} ({rank:.2f})",
            (end, y),
            (-3 if on_left else 3, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            fontsize=7,
            annotation_clip=False,
        )
    for row, (first, last) in enumerate(groups, 1):
        reach = [ranks[first] - 0.01 * k, ranks[last] + 0.01 * k]
        axes.plot(reach, [0.45 * row] * 2, color="0.2", linewidth=2.2)
    axes.xaxis.tick_top()
    axes.tick_params(pad=1)
    axes.set_xticks(range(1, k + 1, -(-k // 15)))
    axes.grid(False)
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_xlabel(f"critical difference {ranking.test.critical_difference:.2f}", fontsize=7)
    add_title(figure, f"Mean rank by {ranking.title}")
    if ranking.test.p > ALPHA:
        return (
            figure,
            f"Friedman's test finds no difference (p = {ranking.test.p:.3g}): one bar joins all.",
        )
    return figure, "Bars join algorithms within Nemenyi's critical difference at 5 %."


def _box(axes: Any, box: dict[str, Any], y: int, colour: str) -> None:
    """Tukey's box as one collection; Axes.boxplot makes seven artists of each, and is slow."""
    q1, median, q3, low, high = (box[key] for key in ("q1", "med", "q3", "whislo", "whishi"))
    lines = [[(q1, y - 0.3), (q3, y - 0.3), (q3, y + 0.3), (q1, y + 0.3), (q1, y - 0.3)]]
    lines += [[(low, y), (q1, y)], [(q3, y), (high, y)]]
    lines += [[(x, y - h), (x, y + h)] for x, h in ((median, 0.3), (low, 0.15), (high, 0.15))]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.9), autolim=False)
    axes.update_datalim([(low, y), (high, y)])
    if len(box["fliers"]):
        axes.plot(box["fliers"], [y] * len(box["fliers"]), "o", ms=2.5, mfc="none", mec=colour)


def _sparse_ticks(axes: Any, values: Floats) -> None:
    if spans_decades(values):
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=4))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    else:
        axes.xaxis.get_major_locator().set_params(nbins=3)
        axes.xaxis.get_major_formatter().set_powerlimits((-3, 4))
    axes.xaxis.labelpad = 9  # Leaves room for the axis's power of ten.
    axes.autoscale_view()
