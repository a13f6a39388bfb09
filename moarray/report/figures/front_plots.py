"""Figures in objective space, in the problem's own signs: sets of points over a front."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...analysis.results import Results
from ...analysis.run_summaries import selecting_indicator, shown_front
from ...base.array_types import Floats
from ..tables.comparisons import marked
from .style import (
    REFERENCE_COLOUR,
    ShortTicks,
    add_legend,
    add_title,
    letters,
    look,
    panels,
    share_axes,
    text,
)

PANEL = 1.7, 1.5
AT_FLOORS = "Values beyond the problem's floors are drawn at the floors."
_IGNORE_FLOORS = ("evenness", "own")  # These kinds of indicators get a run's values unchanged.
_BEYOND_RANGE = 1.0  # Parallel coordinates show this many of the front's ranges beside it.


def fronts(
    results: Results,
    problem: str,
    algorithms: Sequence[str] | None = None,
    indicator: str | None = None,
) -> tuple[Figure, str]:
    """One run of each algorithm: the median or the best one by `indicator`."""
    yardstick, algorithms = results.yardstick(problem), algorithms or results.algorithms_on(problem)
    record, best = yardstick.problem, results.settings.shown_run == "best"
    by = indicator or selecting_indicator(results, problem)
    shown = {a: shown_front(results, problem, a, by, best) for a in algorithms}
    sets = {
        marked(results, a, [problem]): yardstick.floored(F) * record.signs for a, F in shown.items()
    }
    origin = "pooled" if yardstick.pooled else "reference"
    reference = (
        None if yardstick.front is None else yardstick.floored(yardstick.front) * record.signs
    )
    colours = [look(results.algorithms.index(algorithm))["color"] for algorithm in algorithms]
    figure = sets_figure(sets, record.objectives, colours, reference, f"{origin} front")
    add_title(figure, problem)
    over = f", over the {origin} front in grey" * (reference is not None)
    caption = f"The {results.settings.shown_run} run by {by}{over}."
    if not best and any(len(results.scored[problem, a].sample(by)) % 2 == 0 for a in algorithms):
        caption += " Of an even number of runs, it is the worse of the two in the middle."
    if any((yardstick.floored(F) != F).any() for F in shown.values()):
        caption += " " + _floors_remark(results, [*results.indicators(problem), by])
    return figure, caption


def _floors_remark(results: Results, indicators: Sequence[str]) -> str:
    """Say that points were moved to the floors, and which indicators do not move them."""
    remark = AT_FLOORS
    names = [n for n in dict.fromkeys(indicators) if results.measures[n].kind in _IGNORE_FLOORS]
    if names:
        remark += (
            f" The tables' {' and '.join(names)} ignore{'s' if len(names) == 1 else ''} the "
            "floors, so the drawn points would give other values."
        )
    return remark


def sets_figure(
    sets: Mapping[str, Floats],
    objectives: Sequence[str],
    colours: Sequence[str],
    reference: Floats | None,
    reference_name: str = "reference front",
) -> Figure:
    """A panel for each set: in the plane, in space, or as parallel coordinates."""
    names, n_obj = [text(name, 20) for name in objectives], len(objectives)
    if n_obj == 3:
        figure, grid = panels(len(sets), 1.75, 1.55, projection="3d")
        # The layout does not see the labels of 3D axes, so they get a margin of their own.
        margin = 0.2 / figure.get_figwidth()
        figure.set_layout_engine("constrained", rect=(margin, 0, 1 - margin, 1), w_pad=0.1)
    else:
        figure, grid = panels(len(sets), *(PANEL if n_obj <= 6 else (2.3, 1.5)))
    grey = np.empty((0, n_obj)) if reference is None else reference
    draw = {2: _planes, 3: _spaces}.get(n_obj, _parallel)
    remarks = draw(grid, list(sets.values()), grey, names, colours)
    for axes, (label, F), remark in zip(grid, sets.items(), remarks):
        axes.set_title(text(label, letters(axes)) + ("\n(no points)" if len(F) == 0 else remark))
    if len(grey):
        front_legend(figure, reference_name, as_line=n_obj > 3)
    return figure


def front_legend(figure: Figure, name: str, as_line: bool = False) -> None:
    form: Any = {} if as_line else {"marker": ".", "linestyle": ""}
    add_legend(figure, [Line2D([], [], color=REFERENCE_COLOUR, **form)], [name])


def limits(sets: Sequence[Floats]) -> tuple[Floats, Floats]:
    points = np.vstack(sets)
    if len(points) == 0:
        return np.zeros(points.shape[1]), np.ones(points.shape[1])
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.05 * np.where(high > low, high - low, np.abs(high).clip(1))
    return low - margin, high + margin


def share_plane(grid: list[Any], one: Floats, other: Floats, names: Sequence[str]) -> None:
    xlim, ylim = np.sort([one, other], axis=0).T
    share_axes(grid, xlim, ylim, text(names[0], 20), text(names[1], 20))
    for axes in grid:
        axes.locator_params(nbins=4, min_n_ticks=3)


def _thinned(points: Floats, most: int) -> Floats:
    """At random, since a stride through a lattice would leave stripes."""
    return points[np.sort(np.random.default_rng(0).permutation(len(points))[:most])]


def grey_points(axes: Any, reference: Floats) -> None:
    shown = _thinned(reference, 600) if reference.shape[1] == 3 else reference
    shown = shown[:: len(shown) // 601 + 1]
    size = 1.5 if len(shown) > 200 else 4
    axes.plot(*shown.T, ".", markersize=size, mew=0.3, color=REFERENCE_COLOUR, zorder=1)


def _planes(
    grid: list[Any], sets: list[Floats], grey: Floats, names: list[str], colours: Sequence[str]
) -> list[str]:
    for axes, F, colour in zip(grid, sets, colours):
        grey_points(axes, grey)
        axes.plot(*F.T, "o", color=colour, markersize=2.2, mew=0, rasterized=len(F) > 5000)
    share_plane(grid, *limits([grey, *sets]), [name.replace(r"\$", "$") for name in names])
    return [""] * len(sets)


def _spaces(
    grid: list[Any], sets: list[Floats], grey: Floats, names: list[str], colours: Sequence[str]
) -> list[str]:
    ranges = dict(zip(("xlim", "ylim", "zlim"), zip(*limits([grey, *sets]))))
    for axes, F, colour in zip(grid, sets, colours):
        grey_points(axes, grey)
        axes.plot(*F.T, "o", color=colour, markersize=2.2, mew=0, rasterized=len(F) > 5000)
        axes.set(**ranges)
        for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), names):
            axis.set_label_text(name)
            axis.labelpad = -6
            # The two lower axes meet at their upper ends, where their numbers would collide.
            prune: Any = None if axis is axes.zaxis else "upper"
            axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5], prune=prune))
            axis.set_major_formatter(ShortTicks())
        axes.tick_params(pad=-4)
        axes.tick_params(axis="z", pad=-2)
        axes.view_init(25, 45)
        axes.set_box_aspect(None, zoom=0.95)
    return [""] * len(sets)


def _parallel(
    grid: list[Any], sets: list[Floats], grey: Floats, names: list[str], colours: Sequence[str]
) -> list[str]:
    """Each objective is scaled to the front's range, which sets that stray cannot squash."""
    ranges = grey if len(grey) else np.vstack(sets)
    if len(ranges) == 0:
        ranges = np.zeros((1, len(names)))
    low, spread = ranges.min(axis=0), np.ptp(ranges, axis=0)
    grey, *sets = ((F - low) / np.where(spread > 0, spread, 1) for F in (grey, *sets))
    every = np.vstack([grey, *sets])
    bottom = max(every.min(initial=0), -_BEYOND_RANGE) - 0.04
    top = min(every.max(initial=1), 1 + _BEYOND_RANGE) + 0.04
    places, remarks = np.arange(len(names)), []
    is_numbered = names == [f"f{k + 1}" for k in places]
    step = -(-len(names) // 12) if is_numbered else 1
    ticks = [str(k + 1) for k in places] if is_numbered else names
    upright = not is_numbered and sum(map(len, names)) + len(names) > letters(grid[0])
    for axes, F, colour in zip(grid, sets, colours):
        for rows, shade in ((_thinned(grey, 300), REFERENCE_COLOUR), (F, colour)):
            lines = np.stack(np.broadcast_arrays(places, rows), axis=-1)
            axes.add_collection(LineCollection(list(lines), colors=shade, lw=0.4, alpha=0.7))
        axes.set_xticks(places[::step], ticks[::step], rotation=90 * upright)
        axes.locator_params(axis="y", nbins=4)
        strays = int((F.clip(bottom, top) != F).any(axis=1).sum())
        remarks.append(f"\n({strays} of {len(F)} off scale)" * (strays > 0))
    scale = "front's range" if len(grey) else "range"
    share_axes(grid, (0, len(names) - 1), (bottom, top), "objective", f"share of {scale}")
    return remarks
