"""The elements of each algorithm's design: where they are, and how they are fed."""

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from moarray.base.array_types import Complexes, Floats
from moarray.report.figures import style

from .antenna_plot_base import AntennaFigure
from .uv_map import add_colour_bar, square_panels

if TYPE_CHECKING:
    from ..general.array_design import ArrayDesign

_OFF: dict[str, Any] = {"marker": "x", "color": "0.7", "linestyle": "", "markeredgewidth": 0.6}


class ElementLayout(AntennaFigure):
    """Shows a line's amplitudes and phases against x, or a planar array's elements from above."""

    title = "Layouts"
    position = 76

    def draw_arrays(self) -> style.Drawing:
        """Draw the figure that suits the layout."""
        if not all(array.is_line for array in self.arrays.values()):
            return self._draw_planes()
        return (
            self._draw_excitations() if self._is_tapered or self._is_phased else self._draw_rows()
        )

    def caption(self) -> str:
        """Name the designs, and explain the marks."""
        caption, array = self.designs_caption(), next(iter(self.arrays.values()))
        if array.ports and not array.is_line:
            caption += " The amplitude is the root of the power of both ports."
        if array.is_line and (self._is_tapered or self._is_phased):
            return caption + " The phases include the steering." * self._is_phased
        caption += " The phases include the steering." * ("phase (°)" in self._colour_scales)
        has_off = any((_amplitudes(array) == 0).any() for array in self.arrays.values())
        return caption + " A cross marks an element that is off." * has_off

    @property
    def _is_tapered(self) -> bool:
        amplitudes = np.concatenate([_amplitudes(array) for array in self.arrays.values()])
        return bool(((amplitudes > 0) & (amplitudes < 1 - 1e-9)).any())

    @property
    def _is_phased(self) -> bool:
        weights = np.concatenate([_weights(array).ravel() for array in self.arrays.values()])
        return bool((np.abs(weights - np.abs(weights)) > 1e-9).any())

    def _draw_rows(self) -> style.Drawing:
        """A row of elements for each algorithm."""
        figure = style.new_figure(style.PAGE_WIDTH, 0.55 + 0.27 * len(self.arrays))
        axes = figure.subplots()
        for row, (algorithm, array) in enumerate(self.arrays.items()):
            x, on = array.positions[:, 0], _amplitudes(array) > 0
            size = float(np.clip(300 / len(x), 1, 4.5))
            axes.plot(x[on], np.full(on.sum(), row), "o", color=self.colour(algorithm), ms=size)
            axes.plot(x[~on], np.full((~on).sum(), row), markersize=size, **_OFF)
        labels = [style.wrap_label(self.label(algorithm)) for algorithm in self.arrays]
        axes.set_yticks(range(len(labels)), labels)
        axes.set(xlabel="x (wavelengths)", ylim=(len(labels) - 0.5, -0.5))
        return figure

    def _draw_excitations(self) -> style.Drawing:
        """A row of panels for the amplitudes and one for the phases, a column for each port."""
        ports, rows = next(iter(self.arrays.values())).ports or ("",), 1 + self._is_phased
        width = style.COLUMN_WIDTH if len(ports) == 1 else style.PAGE_WIDTH
        figure = style.new_figure(width, 0.5 + 1.4 * rows)
        grid = figure.subplots(rows, len(ports), sharex=True, sharey="row", squeeze=False)
        handles = {}
        for algorithm, array in self.arrays.items():
            look = style.algorithm_style(self.results, algorithm) | {"linewidth": 0.6, "mew": 0.7}
            look |= {
                "markersize": float(np.clip(120 / len(array.positions), 1, 3.5)),
                "mfc": "none",
            }
            order = np.argsort(array.positions[:, 0])
            x = array.positions[order, 0]
            for panels, weights in zip(grid.T, _weights(array)[order].T):
                [handles[algorithm]] = panels[0].plot(x, np.abs(weights), **look)
                phases = np.where(weights == 0, np.nan, np.angle(weights, deg=True))
                for axes in panels[1:]:
                    axes.plot(x, phases, **look | {"linestyle": ""})
        grid[0, 0].set(ylabel="amplitude", ylim=(-0.05, 1.05))
        for axes in grid[1:, 0]:
            axes.set(ylabel="phase (°)", ylim=(-195, 195), yticks=range(-180, 181, 90))
        for panels, port in zip(grid.T, ports):
            panels[0].set_title(port)
            panels[-1].set_xlabel("x (wavelengths)")
        style.add_legend(figure, list(handles.values()), [*map(self.label, handles)])
        return figure

    @property
    def _colour_scales(self) -> list[str]:
        """What varies among a planar array's elements. Steering alone does not count."""
        offsets = [
            np.angle(array.weights * array.uniform_weights.conj())[array.weights != 0]
            for array in self.arrays.values()
            if array.uniform_weights is not None and not array.ports
        ]
        has_phases = any((np.abs(offset) > 1e-9).any() for offset in offsets)
        return ["amplitude"] * self._is_tapered + ["phase (°)"] * has_phases

    def _draw_planes(self) -> style.Drawing:
        """For each algorithm, a panel for each colour scale, or one in the algorithm's colour."""
        scales = self._colour_scales or [""]
        panels = list(product(self.arrays.items(), scales))
        figure, grid = square_panels(len(panels), in_pairs=len(scales) == 2)
        points = np.vstack([array.positions[:, :2] for array in self.arrays.values()])
        side = 0.56 * np.ptp(points, axis=0).max() + 0.1
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        panel_points = 72 * (figure.get_figwidth() - 1.3) / grid[0].get_gridspec().ncols
        size, dots = float(np.clip(0.16 * panel_points / side, 1.2, 8)), {}
        for axes, ((algorithm, array), scale) in zip(grid, panels):
            amplitudes = _amplitudes(array)
            on, xy = amplitudes > 0, array.positions[:, :2]
            look: dict[str, Any] = {"color": self.colour(algorithm)}
            if scale == "amplitude":
                look = {"c": amplitudes[on], "vmin": 0, "vmax": 1}
            elif scale:
                phases = np.angle(array.weights[on], deg=True)
                look = {"c": phases, "vmin": -180, "vmax": 180, "cmap": "twilight"}
            dots[scale] = axes.scatter(*xy[on].T, size**2, edgecolors="0.3", lw=0.2, **look)
            axes.plot(*xy[~on].T, markersize=0.7 * size, **_OFF)
            axes.grid(False)
            remark = "" if on.all() else f"{on.sum()} of {len(on)} on"
            style.set_panel_title(axes, self.label(algorithm), remark)
        xlim, ylim = middle[:, None] + [-side, side]
        style.share_axes(grid, xlim, ylim, "x (wavelengths)", "y (wavelengths)")
        for scale in filter(None, reversed(scales)):
            add_colour_bar(figure, dots[scale], grid, scale)
        return figure


def _weights(array: "ArrayDesign") -> Complexes:
    """A column for each port, scaled so that the largest amplitude is 1."""
    return array.weights.reshape(len(array.positions), -1) / (np.abs(array.weights).max() or 1)


def _amplitudes(array: "ArrayDesign") -> Floats:
    amplitudes = np.linalg.norm(_weights(array), axis=1)
    return amplitudes / (amplitudes.max() or 1)
