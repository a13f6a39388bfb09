"""Figures in objective space: fronts, and attainment surfaces."""

from itertools import islice
from typing import Any

import numpy as np
import seaborn
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...analysis.results import Results, feasible_F
from ...analysis.statistics import as_costs
from ...analysis.summaries import attainment_surface
from ...base.arrays import Floats
from ...indicators.named import MEASURES
from ..tables.comparisons import marked
from .style import REFERENCE_COLOUR, look, panels, text

ATTAINMENT_RUNS = 100


def fronts(results: Results, problem: str) -> tuple[Figure, str]:
    yardstick, algorithms = results.yardstick(problem), results.algorithms_on(problem)
    names = [text(name) for name in yardstick.problem.objectives]
    reference = np.empty((0, len(names))) if yardstick.front is None else yardstick.front
    reference = reference[:: len(reference) // 2000 + 1]
    options = {"projection": "3d"} if len(names) == 3 else {}
    width, height = {2: (2.6, 2.3), 3: (3.1, 2.9)}.get(
        len(names), (max(2.8, 0.4 * len(names)), 2.3)
    )
    figure, grid = panels(len(algorithms), width, height, **options)
    best = results.settings.shown_run == "best"
    by = results.indicators(problem)[0] if best else results.leading(problem)
    for axes, algorithm in zip(grid, algorithms):
        F = _shown_run(results, problem, algorithm, by, best)
        draw = {2: _plane, 3: _space}.get(len(names), _parallel)
        draw(axes, F, reference, names, look(results.algorithms.index(algorithm))["color"])
        axes.set_title(text(marked(results, algorithm, [problem])) + "\n(no points)" * (not len(F)))
    if len(names) != 3:
        _share_limits(grid)
    figure.suptitle(text(problem, 28 * min(len(grid), 2)))
    origin = "pooled" if yardstick.pooled else "reference"
    return figure, f"The {results.settings.shown_run} run by {by}, over the {origin} front in grey."


def attainment(results: Results, problem: str) -> tuple[Figure, str]:
    yardstick, algorithms = results.yardstick(problem), results.algorithms_on(problem)
    figure, grid = panels(len(algorithms), 2.6, 2.3)
    runs = [list(islice(results.fronts(problem, a), ATTAINMENT_RUNS)) for a in algorithms]
    for axes, algorithm, sets in zip(grid, algorithms, runs):
        if yardstick.front is not None:
            shown = yardstick.front[:: len(yardstick.front) // 2000 + 1]
            axes.plot(*shown.T, ".", markersize=1.5, color=REFERENCE_COLOUR, rasterized=True)
        if any(map(len, sets)):
            _surfaces(axes, sets, look(results.algorithms.index(algorithm))["color"])
        x, y = map(text, yardstick.problem.objectives)
        axes.set(xlabel=x, ylabel=y, title=text(marked(results, algorithm, [problem])))
        axes.locator_params(nbins=4)
    _share_limits(grid)
    figure.suptitle(text(problem, 28 * min(len(grid), 2)))
    caption = "What half of the runs attain (line), between what the best and all of them do."
    capped = any(len(sets) == ATTAINMENT_RUNS for sets in runs)
    return figure, caption + f" From the first {ATTAINMENT_RUNS} runs." * capped


def _share_limits(grid: list[Any]) -> None:
    """One scale for all panels, except those so far out that they would squash the rest."""
    limits = np.array([[axes.get_xlim(), axes.get_ylim()] for axes in grid])
    spans = np.ptp(limits, axis=2)
    near = (spans <= 3 * np.median(spans, axis=0)).all(axis=1)
    for k in np.flatnonzero(near):
        (left, bottom), (right, top) = limits[near].min(axis=(0, 2)), limits[near].max(axis=(0, 2))
        grid[k].set(xlim=(left, right), ylim=(bottom, top))


def _surfaces(axes: Any, sets: list[Floats], colour: str) -> None:
    best, median, worst = (
        attainment_surface(sets, k) for k in (1, (len(sets) + 1) // 2, len(sets))
    )
    far = np.vstack([best, median, worst]).max(axis=0)
    x = np.unique(np.concatenate([best[:, 0], worst[:, 0], far[:1]]))

    def height(corners: Floats) -> Floats:
        return np.append(far[1], corners[:, 1])[np.searchsorted(corners[:, 0], x, side="right")]

    axes.fill_between(x, height(best), height(worst), step="post", color=colour, alpha=0.25, lw=0)
    axes.step(*median.T, where="post", color=colour, linewidth=1, marker="." * (len(median) == 1))


def _shown_run(results: Results, problem: str, algorithm: str, by: str, best: bool) -> Floats:
    scored = results.scored[problem, algorithm]
    order = np.argsort(as_costs(scored.values(by), MEASURES[by].higher_is_better), kind="stable")
    if len(order) == 0:
        return np.empty((0, len(results.problems[problem].objectives)))
    seed = scored.values("seed")[order[0 if best else len(order) // 2]]
    return feasible_F(results.result(problem, algorithm, int(seed)))


def _plane(axes: Any, F: Floats, reference: Floats, names: list[str], colour: str) -> None:
    size = 1.5 if len(reference) > 200 else 6
    axes.plot(*reference.T, ".", markersize=size, color=REFERENCE_COLOUR, zorder=1, rasterized=True)
    seaborn.scatterplot(x=F[:, 0], y=F[:, 1], ax=axes, color=colour, s=8, linewidth=0, zorder=2)
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.locator_params(nbins=4)


def _space(axes: Any, F: Floats, reference: Floats, names: list[str], colour: str) -> None:
    axes.scatter(*reference.T, s=3, color="0.6", linewidths=0, depthshade=False, rasterized=True)
    axes.scatter(*F.T, s=8, color=colour, linewidths=0)
    axes.set(xlabel=names[0], ylabel=names[1], zlabel=names[2])
    axes.view_init(25, 45)
    axes.set_box_aspect(None, zoom=0.9)
    axes.locator_params(nbins=3)


def _parallel(axes: Any, F: Floats, reference: Floats, names: list[str], colour: str) -> None:
    places = np.arange(len(names))
    for rows, shade in ((reference[:: len(reference) // 200 + 1], REFERENCE_COLOUR), (F, colour)):
        lines = np.stack(np.broadcast_arrays(places, rows), axis=-1)
        axes.add_collection(LineCollection(list(lines), colors=shade, linewidths=0.5, alpha=0.6))
    axes.autoscale()
    axes.set_xticks(places, names, rotation=90 * (max(map(len, names)) > 4))
    axes.set_ylabel("value")
