"""Drawing functions for sets of points in objective space: in 2D, in 3D, or on parallel axes."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...records.reference_sets import ReferenceSets
from . import style
from .style import Drawing, wrap_label

PANEL_SIZE = 1.7, 1.5
_PANEL_SIZE_3D = 2.35, 2.15
_REGION_PANEL_SIZE = 2.3, 1.9  # Thin parts of a feasible region need more room.
_REGION_COLOUR, _UNCONSTRAINED_COLOUR, _FRONT_ON_REGION_COLOUR = "#e3ebf2", "#d9b99b", "0.45"
FLOORS_REMARK = "Values beyond the problem's floors are drawn at the floors."
_BEYOND_RANGE = 1.0  # Parallel coordinates extend this multiple of the front's range beyond it.


def point_sets_figure(
    sets: Mapping[str, Floats],
    objectives: Sequence[str],
    colours: Sequence[str],
    reference: Floats | None,
    pooled: bool = False,
    background: ReferenceSets | None = None,
) -> Drawing:
    """Draw a panel for each named set of points, over the reference front in grey.

    `pooled` says that the reference front was pooled from the runs, for the legend. `background`
    has the feasible region and the unconstrained front, with the same signs as the points.
    """
    n_obj, background = len(objectives), background or ReferenceSets()
    if n_obj == 3:
        figure, grid = style.panel_grid(len(sets), *_PANEL_SIZE_3D, projection="3d")
        # The layout does not see the labels of 3D axes, so they get an extra margin.
        margin = 0.2 / figure.get_figwidth()
        figure.set_layout_engine("constrained", rect=(margin, 0, 1 - margin, 1), w_pad=0.1)
    elif background.region_outline is not None:
        figure, grid = style.panel_grid(len(sets), *_REGION_PANEL_SIZE)
    else:
        figure, grid = style.panel_grid(len(sets), *(PANEL_SIZE if n_obj <= 6 else (2.3, 1.5)))
    front = np.empty((0, n_obj)) if reference is None else reference
    remarks = [""] * len(sets)
    if n_obj in (2, 3):
        _draw_points(grid, list(sets.values()), front, objectives, colours, background)
    else:
        remarks = _draw_parallel(grid, list(sets.values()), front, objectives, colours)
    for axes, (label, F), remark in zip(grid, sets.items(), remarks):
        style.set_panel_title(axes, label, remark if len(F) else "no points")
    if entries := _draw_background(grid, background):
        name = "pooled front" if pooled else "reference front"
        entries = ({name: _dots(_FRONT_ON_REGION_COLOUR)} if len(front) else {}) | entries
        style.add_legend(figure, list(entries.values()), list(entries))
    elif len(front):
        add_front_legend(figure, pooled, as_line=n_obj > 3)
    return figure


def add_front_legend(figure: Drawing, pooled: bool, as_line: bool = False) -> None:
    """Add the legend entry of the reference front, as a point or as a line."""
    from matplotlib.lines import Line2D

    name = "pooled front" if pooled else "reference front"
    marker: Any = {} if as_line else {"marker": ".", "linestyle": ""}
    style.add_legend(figure, [Line2D([], [], color=style.REFERENCE_COLOUR, **marker)], [name])


def padded_limits(sets: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the lower and upper limits that contain all the sets, with a margin of 5 %."""
    points = np.vstack(sets)
    if len(points) == 0:
        return np.zeros(points.shape[1]), np.ones(points.shape[1])
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.05 * np.where(high > low, high - low, np.abs(high).clip(1))
    return low - margin, high + margin


def share_2d_axes(grid: list[Any], corner: Floats, opposite: Floats, names: Sequence[str]) -> None:
    """Give all panels the limits between two opposite corners, and the objectives' names."""
    xlim, ylim = np.sort([corner, opposite], axis=0).T
    style.share_axes(grid, xlim, ylim, wrap_label(names[0], 20), wrap_label(names[1], 20))
    for axes in grid:
        axes.locator_params(nbins=4, min_n_ticks=3)


def _random_subset(points: Floats, size: int) -> Floats:
    """At random, because every nth point of a lattice would form stripes."""
    return points[np.sort(np.random.default_rng(0).permutation(len(points))[:size])]


def draw_reference_points(
    axes: Any, reference: Floats, colour: str = style.REFERENCE_COLOUR, zorder: float = 1
) -> None:
    """Draw a front, by default in grey. A large one is thinned, but keeps its isolated points."""
    shown = _random_subset(reference, 600) if reference.shape[1] == 3 else reference
    if len(shown) > 600:  # One point for each cell of a grid.
        cells = np.round(300 * (shown - shown.min(axis=0)) / np.ptp(shown, axis=0).clip(1e-300))
        shown = shown[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    size = 1.5 if len(shown) > 200 else 4
    axes.plot(*shown.T, ".", markersize=size, mew=0.3, color=colour, zorder=zorder)


def _dots(colour: str) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], color=colour, marker=".", linestyle="")


def _draw_background(grid: list[Any], background: ReferenceSets) -> dict[str, Any]:
    """Draw the unconstrained front and the feasible region, and return their legend entries."""
    from matplotlib.patches import Patch, PathPatch
    from matplotlib.path import Path

    entries: dict[str, Any] = {}
    if background.unconstrained_front is not None:
        for axes in grid:
            draw_reference_points(axes, background.unconstrained_front, _UNCONSTRAINED_COLOUR, 0.5)
        entries["unconstrained front"] = _dots(_UNCONSTRAINED_COLOUR)
    if (outline := background.region_outline) is not None:
        codes = np.full(len(outline), Path.LINETO)
        codes[background.region_starts] = Path.MOVETO
        look: Any = {"facecolor": _REGION_COLOUR, "edgecolor": "#c3d1de", "linewidth": 0.3}
        for axes in grid:
            axes.add_artist(PathPatch(Path(outline, codes), zorder=0, **look)).set_in_layout(False)
        entries["feasible region"] = Patch(**look)
    return entries


def _draw_points(
    grid: list[Any],
    sets: list[Floats],
    front: Floats,
    names: Sequence[str],
    colours: Sequence[str],
    background: ReferenceSets,
) -> None:
    is_plain = background.unconstrained_front is None and background.region_outline is None
    size = 2.2 if len(names) == 2 else 2.8
    for axes, F, colour in zip(grid, sets, colours):
        draw_reference_points(
            axes, front, style.REFERENCE_COLOUR if is_plain else _FRONT_ON_REGION_COLOUR
        )
        axes.plot(*F.T, "o", color=colour, markersize=size, mew=0, rasterized=len(F) > 5000)
    if background.unconstrained_front is not None:
        sets = [*sets, background.unconstrained_front]
    share = share_2d_axes if len(names) == 2 else _share_3d_axes
    share(grid, *padded_limits([front, *sets]), names)


def _share_3d_axes(grid: list[Any], corner: Floats, opposite: Floats, names: Sequence[str]) -> None:
    from matplotlib.ticker import MaxNLocator

    for axes in grid:
        axes.set(**dict(zip(("xlim", "ylim", "zlim"), zip(corner, opposite))))
        for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), names):
            axis.set_label_text(wrap_label(name, 20))
            axis.labelpad = -6
            # The two lower axes meet at their upper ends, where their numbers would collide.
            prune: Any = None if axis is axes.zaxis else "upper"
            axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5], prune=prune))
            style.set_short_ticks(axis)
        axes.tick_params(pad=-4)
        axes.tick_params(axis="z", pad=-2)
        axes.view_init(25, 45)
        axes.set_box_aspect(None, zoom=0.95)


def _draw_parallel(
    grid: list[Any], sets: list[Floats], front: Floats, names: Sequence[str], colours: Sequence[str]
) -> list[str]:
    """Each objective is scaled to the front's range, so that distant sets do not compress it."""
    from matplotlib.collections import LineCollection

    ranges = front if len(front) else np.vstack(sets)
    if len(ranges) == 0:
        ranges = np.zeros((1, len(names)))
    low, spread = ranges.min(axis=0), np.ptp(ranges, axis=0)
    front, *sets = ((F - low) / np.where(spread > 0, spread, 1) for F in (front, *sets))
    all_points = np.vstack([front, *sets])
    bottom = max(all_points.min(initial=0), -_BEYOND_RANGE) - 0.04
    top = min(all_points.max(initial=1), 1 + _BEYOND_RANGE) + 0.04
    positions, remarks = np.arange(len(names)), []
    names = [wrap_label(name, 20) for name in names]
    is_numbered = names == [f"f{k + 1}" for k in positions]
    step = ceil(len(names) / 12) if is_numbered else 1
    ticks = [str(k + 1) for k in positions] if is_numbered else names
    upright = not is_numbered and len(" ".join(names)) >= style.letters_per_panel(grid[0])
    shown_front = _random_subset(front, 300)
    for axes, F, colour in zip(grid, sets, colours):
        for rows, line_colour in ((shown_front, style.REFERENCE_COLOUR), (F, colour)):
            lines = np.stack(np.broadcast_arrays(positions, rows), axis=-1)
            axes.add_collection(LineCollection(list(lines), colors=line_colour, lw=0.4, alpha=0.7))
        axes.set_xticks(positions[::step], ticks[::step], rotation=90 if upright else 0)
        axes.locator_params(axis="y", nbins=4)
        outside = int((F.clip(bottom, top) != F).any(axis=1).sum())
        remarks.append(f"{outside} of {len(F)} off scale" if outside else "")
    scale = "front's range" if len(front) else "range"
    style.share_axes(grid, (0, len(names) - 1), (bottom, top), "objective", f"fraction of {scale}")
    return remarks
