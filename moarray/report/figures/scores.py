"""Figures of indicator values: box plots, progress, and critical-difference diagrams."""

from typing import Any

import numpy as np
import seaborn
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

from ...analysis.comparison import Ranking
from ...analysis.results import Results
from ...analysis.summaries import cliques, quartiles
from ...base.arrays import Floats
from ..tables.comparisons import marked
from .style import look, new_figure, text

_BOX = dict(orient="y", legend=False, fill=False, fliersize=2.5, width=0.6, dodge=False)  # noqa: C408


def boxes(results: Results, problem: str) -> tuple[Figure, str]:
    algorithms, names = results.algorithms_on(problem), results.indicators(problem)
    names = [name for name in names if name != "success"] or names
    labels = [text(marked(results, algorithm, [problem])) for algorithm in algorithms]
    rows = -(-len(names) // 4)
    columns = -(-len(names) // rows)
    height = len(labels) * (0.12 + 0.14 * max(label.count("\n") + 1 for label in labels)) + 0.8
    figure = new_figure(2.3 * columns + 2, rows * height + 0.3)
    palette = [look(results.algorithms.index(algorithm))["color"] for algorithm in algorithms]
    for k, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, k + 1)
        samples = [results.scored[problem, algorithm].values(name) for algorithm in algorithms]
        samples = [values[np.isfinite(values)] for values in samples]
        values = np.concatenate(samples)
        places = np.repeat(range(len(samples)), [*map(len, samples)])
        logarithmic = _spans_decades(values)
        if len(values):
            order = list(range(len(samples)))
            groups = {"y": places, "hue": places, "order": order, "hue_order": order}
            seaborn.boxplot(
                x=values, palette=palette, ax=axes, log_scale=logarithmic, **groups, **_BOX
            )
        _sparse_ticks(axes.xaxis, logarithmic)
        axes.set_yticks(range(len(labels)), labels if k % columns == 0 else [""] * len(labels))
        axes.set(xlabel=name, ylabel="", ylim=(len(labels) - 0.5, -0.5))
    figure.suptitle(text(problem, 50))
    return figure, "Each indicator over the runs in which it is defined."


def progress(results: Results, problem: str) -> tuple[Figure, str] | None:
    algorithms = [a for a in results.algorithms_on(problem) if results.scored[problem, a].progress]
    if not algorithms:
        return None
    labels = [text(marked(results, algorithm, [problem])) for algorithm in algorithms]
    figure = new_figure(7.5, max(3.6, 0.6 + sum(0.06 + 0.14 * (s.count("\n") + 1) for s in labels)))
    axes, lines, medians = figure.subplots(), [], []
    for algorithm in algorithms:
        spent, (low, median, high) = quartiles(results.scored[problem, algorithm].progress)
        style = look(results.algorithms.index(algorithm))
        lines += axes.plot(spent, median, markersize=3.5, markevery=3, linewidth=1.1, **style)
        axes.fill_between(spent, low, high, color=style["color"], alpha=0.15, linewidth=0)
        medians.append(median[np.isfinite(median)])
    if _spans_decades(np.concatenate(medians)):
        axes.set_yscale("log")
    axes.set(xlabel="evaluations", ylabel=results.leading(problem), title=text(problem, 50))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    figure.legend(lines, labels, loc="outside right center", frameon=False, handlelength=3)
    return figure, "The median over the runs, with the band between the quartiles."


def critical_difference(results: Results, ranking: Ranking) -> tuple[Figure, str]:
    """Demšar's (2006) diagram: bars join algorithms whose mean ranks do not differ."""
    order = np.argsort(ranking.test.mean_ranks, kind="stable")
    ranks, k = ranking.test.mean_ranks[order], len(order)
    difference = ranking.test.critical_difference
    labels = [text(marked(results, ranking.algorithms[i], ranking.problems), 26) for i in order]
    groups = cliques(ranks, difference)
    step = 0.5 + 0.5 * max(label.count("\n") + 1 for label in labels)
    top, half = 0.45 * len(groups) + 0.9, (k + 1) // 2
    depth = top + step * half
    figure = new_figure(8.5, 1.0 + 0.27 * depth)
    axes = figure.add_subplot(xlim=(0.5, k + 0.5), ylim=(depth, 0), yticks=[])
    for place, (index, rank, label) in enumerate(zip(order, ranks, labels)):
        on_left = place < half
        y, end = top + step * (place if on_left else k - 1 - place), 0.5 if on_left else k + 0.5
        colour = look(results.algorithms.index(ranking.algorithms[index]))["color"]
        axes.plot([rank, rank, end], [0, y, y], color=colour, linewidth=1.2)
        axes.annotate(
            f"{label} ({rank:.2f})",
            (end, y),
            (-4 if on_left else 4, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            annotation_clip=False,
        )
    for row, (first, last) in enumerate(groups, 1):
        reach = [ranks[first] - 0.01 * k, ranks[last] + 0.01 * k]
        axes.plot(reach, [0.45 * row] * 2, color="0.2", linewidth=2.5)
    axes.xaxis.tick_top()
    axes.set_xticks(range(1, k + 1, -(-k // 15)))
    axes.grid(False)
    seaborn.despine(ax=axes, top=False, left=True, bottom=True)
    axes.set_title(f"Mean rank by {ranking.indicator} (critical difference {difference:.2f})")
    return figure, "Bars join algorithms that Nemenyi's test does not tell apart at 5 %."


def _spans_decades(values: Floats) -> bool:
    return bool(len(values) and values.min() > 0 and values.max() > 30 * values.min())


def _sparse_ticks(axis: Any, logarithmic: bool) -> None:
    if logarithmic:
        axis.set_major_locator(LogLocator(numticks=4))
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.get_major_locator().set_params(nbins=3)
        axis.get_major_formatter().set_powerlimits((-3, 4))
        axis.labelpad = 12  # Leaves room for the axis's power of ten.
