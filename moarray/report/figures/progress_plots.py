"""Figures against evaluations: progress, the search's own log, and the runtime ECDF."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullLocator

from ...analysis.results import CellScores, Results
from ...analysis.run_summaries import logged, progress_quartiles
from ...analysis.runtime_ecdf import runtimes
from ...base.array_types import Floats
from ..tables.comparisons import marked
from .style import (
    COLUMN_WIDTH,
    add_legend,
    add_title,
    explain_empty,
    look,
    new_figure,
    panels,
    text,
)

_BAND = "The median over the runs, with the band between the quartiles."
_LOG_PANELS = 24


def progress(
    results: Results, problem: str, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str] | None:
    cells = {a: results.scored[problem, a] for a in algorithms or results.algorithms_on(problem)}
    curves = {a: progress_quartiles(results, problem, a) for a in cells if cells[a].progress}
    if not curves:
        return None
    figure, name = new_figure(COLUMN_WIDTH, 2.5), results.leading(problem)
    axes = figure.subplots()
    lines = bands(axes, {results.algorithms.index(a): curves[a] for a in curves}, name)
    has_line = {a: bool(np.isfinite(levels[1]).any()) for a, (_, levels) in curves.items()}
    labels = [
        marked(results, a, [problem]) + ("" if has_line[a] else f" ({_why_no_line(cells[a])})")
        for a in curves
    ]
    add_title(figure, problem)
    add_legend(figure, list(lines.values()), labels)
    caption = _BAND
    traces = np.vstack([trace for a in curves for trace in cells[a].progress])
    if any(cells[a].failures for a in curves) or not np.isfinite(traces).all():
        caption += (
            " A run that failed, or has no feasible point or no value yet, counts as the worst. "
            "So a line is drawn only where more than half of the runs have a value."
        )
    if not any(has_line.values()):
        is_infeasible = not any(cells[a].values("feasible").any() for a in curves)
        reason = "No run found a feasible point." if is_infeasible else "Too few runs have a value."
        explain_empty(axes, reason)
        axes.set_xlim(0, max(spent[-1] for spent, _ in curves.values()))
        caption = f"{reason} {caption}"
    if results.yardstick(problem).coarse.rough and results.measures[name].kind != "own":
        caption += (
            " For speed, these values are estimates, from part of the front or few directions."
        )
    return figure, caption


def _why_no_line(scored: CellScores) -> str:
    feasible, runs = int(scored.values("feasible").sum()), len(scored.rows)
    return f"{feasible} of {runs} runs feasible" if 2 * feasible <= runs else "no median"


def log(
    results: Results, problem: str, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str] | None:
    by_name: dict[str, dict[int, tuple[Floats, Floats]]] = {}
    for algorithm in algorithms or results.algorithms_on(problem):
        for name, curve in logged(results, problem, algorithm).items():
            by_name.setdefault(name, {})[results.algorithms.index(algorithm)] = curve
    if not by_name:
        return None
    figure, grid = panels(min(len(by_name), _LOG_PANELS), 2.3, 1.5)
    lines: dict[int, Any] = {}
    for axes, (name, curves) in zip(grid, by_name.items()):
        lines |= bands(axes, curves, name)
    labels = [marked(results, results.algorithms[index], [problem]) for index in lines]
    add_title(figure, problem)
    add_legend(figure, list(lines.values()), labels)
    first = f" Only the first {_LOG_PANELS} names." * (len(by_name) > _LOG_PANELS)
    return figure, f"What the searches logged. {_BAND}{first}"


def ecdf(
    results: Results, problems: list[str], title: str = "", algorithms: Sequence[str] | None = None
) -> tuple[Figure, str] | None:
    found = runtimes(results, problems, algorithms)
    if not found.curves:
        return None
    figure = new_figure(COLUMN_WIDTH, 2.6)
    axes, lines = figure.subplots(), []
    first = found.start
    for algorithm, curve in found.curves.items():
        style = look(results.algorithms.index(algorithm))
        x, y = np.vstack([[0.8 * first, 0], curve]).T
        lines += axes.step(x, y, where="post", markevery=[-1], **style)
    _logarithmic(
        axes, "x", EngFormatter(sep=""), subs=(1, 2, 5) if axes.dataLim.x1 < 300 * first else (1,)
    )
    axes.set(xlabel="evaluations", ylabel="share of (problem, target, run)", ylim=(0, 1.02))
    count = problems[0] if len(problems) == 1 else f"{len(problems)} problems"
    add_title(figure, f"Runtime ECDF, {title or count}")
    add_legend(figure, lines, [marked(results, algorithm, problems) for algorithm in found.curves])
    caption = (
        f"The share of targets reached on {count}, at the stored checkpoints; a mark ends the "
        f"budget. The targets are {'; '.join(found.rules)}."
    )
    if found.left_out:
        caption += f" Without a trace on every problem, and left out: {', '.join(found.left_out)}."
    return figure, caption


def bands(axes: Any, curves: Mapping[int, tuple[Floats, Floats]], name: str) -> dict[int, Any]:
    """A median and its band for each algorithm, by its place in the study."""
    lines = {}
    for index, (spent, (low, median, high)) in curves.items():
        style = look(index)
        [lines[index]] = axes.plot(spent, median, markevery=len(spent) // 7 + 1, **style)
        axes.fill_between(spent, low, high, color=style["color"], alpha=0.15, linewidth=0)
    axes.locator_params(nbins=4)
    scale_values(axes, np.concatenate([levels[1] for _, levels in curves.values()]))
    axes.set(xlabel="evaluations", ylabel=text(name, 20))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    return lines


def scale_values(axes: Any, values: Floats) -> None:
    if spans_decades(values[np.isfinite(values)]):
        _logarithmic(axes, "y", FuncFormatter(lambda value, _: f"{value:g}"))


def spans_decades(values: Floats) -> bool:
    return bool(len(values) and values.min() > 0 and values.max() > 30 * values.min())


def _logarithmic(axes: Any, side: str, formatter: Any, subs: tuple[int, ...] = (1,)) -> None:
    """Without minor ticks or typeset powers, which take most of the time to draw."""
    axes.set(**{f"{side}scale": "log"})
    axis = getattr(axes, f"{side}axis")
    axis.set_major_locator(LogLocator(subs=subs, numticks=9))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(formatter)
