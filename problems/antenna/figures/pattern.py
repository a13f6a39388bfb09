"""The patterns of all algorithms' designs in the principal cut, with the mask and the nulls."""

from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from moarray.base.array_types import Floats
from moarray.report.figures import style

from .antenna_plot_base import AntennaFigure

if TYPE_CHECKING:
    from ..general.array_design import ArrayDesign

_SIDELOBE_NAMES = ("sll_db", "psll_db", "lobe_db")
# Patterns often coincide, and a paper may be printed in grey.
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1, 1, 1)), (0, (2, 1)))
_LOWEST_SHOWN_DB = -120.0
_NO_LIMIT_DB = -320.0


class PatternOverlay(AntennaFigure):
    """Shows the level against the angle, with a line for each algorithm."""

    title = "Patterns"
    position = 72

    def draw_arrays(self) -> style.Drawing:
        """Draw one panel over the full range of angles."""
        array, angles = self._first, self._angles
        figure = style.new_figure(style.PAGE_WIDTH, 2.9)
        axes, entries = figure.subplots(), []
        for (algorithm, design), dashes in zip(self.arrays.items(), cycle(_DASHES)):
            levels, colour = self._on_mask_scale(design), self.colour(algorithm)
            [line] = axes.plot(angles, levels, color=colour, linestyle=dashes, linewidth=1)
            entries.append((line, self.label(algorithm)))
        if array.uniform_weights is not None:
            levels = self._on_mask_scale(replace(array, weights=array.uniform_weights))
            [line] = axes.plot(angles, levels, color="0.65", linewidth=0.6, zorder=1.5)
            entries.append((line, "uniform"))
        top = max(np.nanmax(line.get_ydata(), initial=0) for line in axes.lines)
        entries += _draw_requirements(axes, array)
        axes.set(xlim=angles[[0, -1]], ylim=(self._bottom_db, top + 2), ylabel="level (dB)")
        axes.set_xticks(np.linspace(angles[0], angles[-1], 13))
        plane = "" if array.beam[1] == 0 and array.is_line else f" at φ = {array.beam[1]:g}°"
        axes.set_xlabel("φ (°) at θ = 90°" if array.is_horizon_cut else f"θ (°){plane}")
        style.add_legend(figure, *zip(*entries))
        return figure

    def caption(self) -> str:
        """Name the designs and the 0 dB level, and say if a higher sidelobe is off this cut."""
        array = self._first
        caption = f"{self.designs_caption()} 0 dB is "
        caption += "each pattern's peak in this cut." if array.mask else "the level in the beam."
        if higher := [a for a, design in self.arrays.items() if self._is_higher_off_cut(design)]:
            caption += f" The highest sidelobe is not in this cut for {', '.join(higher)}."
        if off_cut := len(array.nulls) - len(_nulls_in_cut(array)):
            caption += f" Nulls that are not in this cut: {off_cut}."
        return caption

    @property
    def _first(self) -> "ArrayDesign":
        return next(iter(self.arrays.values()))

    @cached_property
    def _angles(self) -> Floats:
        """About ten samples for each lobe. The nulls are included, to show their full depth."""
        array = self._first
        count = max(1801, int(32 * max(design.extent for design in self.arrays.values())))
        ends = (0, 360) if array.is_horizon_cut else (-90, 90)
        return np.union1d(np.linspace(*ends, count), _nulls_in_cut(array))

    def _on_mask_scale(self, design: "ArrayDesign") -> Floats:
        levels = design.cut_db(self._angles)
        return levels - np.nanmax(levels, initial=0) if design.mask else levels

    @property
    def _bottom_db(self) -> float:
        """20 dB below the lowest sidelobe level or limit, and below the null levels."""
        levels = [-20.0, *(limit for row in self._first.mask for limit in row[2:])]
        for design in self.designs.values():
            measures = self.antenna.describe(design.x)
            levels += [measures[name] for name in _SIDELOBE_NAMES if name in measures]
            levels += [max(measures.get("null_db", 0), -90) + 10]
        return max(min(level for level in levels if level > _NO_LIMIT_DB) - 20, _LOWEST_SHOWN_DB)

    def _is_higher_off_cut(self, design: "ArrayDesign") -> bool:
        peak = design.highest_sidelobe and design.highest_sidelobe()
        if not peak or not design.main_lobe_deg:
            return False
        low, high = design.main_lobe_deg
        angles = np.append(self._angles, [angle for angle in (low, high) if abs(angle) < 90])
        outside = angles[(angles <= low) | (angles >= high)]
        return bool(peak[2] > design.cut_db(outside).max(initial=-np.inf) + 0.1)


def _nulls_in_cut(array: "ArrayDesign") -> Floats:
    """θ of each null that lies in the principal cut."""
    u, v, w = array.nulls.T
    turned = (u + 1j * v) * np.exp(-1j * np.radians(array.beam[1]))
    return np.degrees(np.arctan2(turned.real, w))[(np.abs(turned.imag) < 1e-6) & (w >= 0)]


def _draw_requirements(axes: Any, array: "ArrayDesign") -> list[tuple[Any, str]]:
    """Draw the main lobe, the mask and the nulls, and return one legend entry for each."""
    entries = {}
    if array.main_lobe_deg:
        entries["main lobe"] = axes.axvspan(*array.main_lobe_deg, color="0.94", lw=0, zorder=0)
    for start, end, *limits in array.mask:
        for limit in (limit for limit in limits if _NO_LIMIT_DB < limit <= 0):
            marker = "_" if start == end else ""
            [entries["mask"]] = axes.plot([start, end], [limit] * 2, "k", lw=1.2, marker=marker)
    for angle in _nulls_in_cut(array):
        entries["null"] = axes.axvline(angle, color="k", linestyle=":", linewidth=0.8)
    return [(artist, name) for name, artist in entries.items()]
