"""The level in every direction in front of a planar array, for each algorithm's design."""

from math import ceil
from typing import Any

import numpy as np

from moarray.report.figures import style

from .antenna_plot_base import AntennaFigure

_MARKS = {"markersize": 5, "markeredgewidth": 1, "linestyle": "", "clip_on": False}


class UVMap(AntennaFigure):
    """Shows the level in colour on the unit disc, with a panel for each algorithm."""

    title = "u–v maps"
    position = 74

    def draw_arrays(self) -> "style.Drawing | None":
        """Draw the panels on one colour scale. A line has no map."""
        from matplotlib.patches import Circle

        first = next(iter(self.arrays.values()))
        if first.is_line:
            return None
        axis = np.linspace(-1, 1, int(np.clip(16 * first.extent, 201, 801)))
        points = axis + 1j * axis[:, None]
        # Points beyond the horizon get its level, so that the clipped image has a smooth edge.
        theta, phi = np.degrees(np.arcsin(np.abs(points).clip(max=1))), np.angle(points, deg=True)
        peaks = [
            array.highest_sidelobe and array.highest_sidelobe() for array in self.arrays.values()
        ]
        lowest = min([-20.0, *(peak[2] for peak in peaks if peak)])
        scale = {"vmin": 10 * np.floor(lowest / 10 - 1.5), "vmax": 0}
        figure, grid = square_panels(len(self.arrays))
        entries: dict[str, Any] = {}
        for axes, (algorithm, array), peak in zip(grid, self.arrays.items(), peaks):
            levels, edge = array.levels_db(theta, phi), 1 + 1 / (len(axis) - 1)
            image = axes.imshow(levels, origin="lower", extent=(-edge, edge) * 2, **scale)
            disc = Circle((0, 0), 1, transform=axes.transData)
            image.set_clip_path(disc)
            if array.main_lobe_rim is not None:
                [rim] = axes.plot(*array.main_lobe_rim.T, "--", color="#D55E00", linewidth=0.7)
                rim.set_clip_path(disc)
                entries["main lobe"] = rim
            if len(nulls := array.nulls[array.nulls[:, 2] >= 0]):
                [entries["null"]] = axes.plot(
                    *nulls.T[:2],
                    "o",
                    mec="k",
                    mfc="w",
                    **_MARKS | {"markersize": 3.5, "markeredgewidth": 0.5},
                )
            if peak:
                [entries["highest sidelobe"]] = axes.plot(*peak[:2], "x", color="r", **_MARKS)
            axes.grid(False)
            axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
            style.set_panel_title(axes, self.label(algorithm))
        style.share_axes(grid, (-1.04, 1.04), (-1.04, 1.04), "u = sin θ cos φ", "v = sin θ sin φ")
        add_colour_bar(figure, image, grid, "level (dB)")
        if entries:
            style.add_legend(figure, list(entries.values()), list(entries))
        return figure

    def caption(self) -> str:
        """Name the designs."""
        return f"{self.designs_caption()} 0 dB is the level in the beam."


def add_colour_bar(figure: style.Drawing, colours: Any, grid: list[Any], label: str) -> None:
    """Add the scale of `colours` beside the panels. Tick marks would look like minus signs."""
    bar = figure.colorbar(colours, ax=grid, label=label, aspect=25, pad=0.02)
    bar.ax.tick_params(length=0, pad=2)


def square_panels(count: int, in_pairs: bool = False) -> "tuple[style.Drawing, list[Any]]":
    """Return a figure with room for a colour bar, and its `count` square panels.

    With `in_pairs`, each row has an even number of panels.
    """
    rows = ceil(count / (3 if count in (3, 5, 6, 9) and not in_pairs else 4))
    columns = min(count, 4) if in_pairs else ceil(count / rows)
    width = style.COLUMN_WIDTH if count == 1 else style.PAGE_WIDTH
    figure = style.new_figure(width, rows * ((width - 1.3) / columns + 0.4) + 0.5)
    figure.set_layout_engine("compressed")
    return figure, [figure.add_subplot(rows, columns, k + 1, aspect=1) for k in range(count)]
