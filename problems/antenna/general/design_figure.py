"""One design's pattern in the scan plane, with its amplitudes and phases."""

from typing import TYPE_CHECKING, Any

import numpy as np

from moarray.base.array_types import Floats

from ..pattern_plots import plot_excitations
from .array_pattern import FLOOR_DB, decibels
from .layouts import is_line
from .measures import Measures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_design(figure: "Figure", measures: Measures, X: Floats) -> None:
    """Draw on `figure` the design that is the only row of `X`."""
    array, feed = measures.array, measures.feed
    weights = feed.weights(feed.values(X))[0]
    axes = figure.subplot_mosaic("PP;ab", height_ratios=[3, 2])
    _draw_cut(axes["P"], measures, X)
    on = feed.block(X, "on")[0, feed.groups] != 0
    panels = (
        ("a", "amplitude", np.abs(weights) / (np.abs(weights).max() or 1), "viridis", (0, 1)),
        ("b", "phase (degrees)", np.angle(weights, deg=True), "twilight", (-180, 180)),
    )
    x, y, _ = array.positions.T
    for key, label, values, colours, (low, high) in panels:
        if is_line(array.positions):
            plot_excitations(axes[key], {"": np.where(on, values, np.nan)}, label)
            axes[key].set_ylim(low - (high - low) / 20, high + (high - low) / 20)
            continue
        size = min(30, 3000 / len(x))
        axes[key].scatter(x[~on], y[~on], size / 2, "0.7", marker="x", linewidths=0.5)
        style: dict[str, Any] = {
            "cmap": colours,
            "vmin": low,
            "vmax": high,
            "edgecolors": "0.3",
            "linewidths": 0.3,
        }
        figure.colorbar(axes[key].scatter(x[on], y[on], size, values[on], **style), label=label)
        axes[key].set(xlabel="x (wavelengths)", ylabel="y (wavelengths)", aspect="equal")


def _draw_cut(axes: "Axes", measures: Measures, X: Floats) -> None:
    array, values = measures.array, measures.feed.values(X)
    weights, phi = measures.feed.weights(values), array.scan[1]
    theta = np.linspace(-90, 90, max(1801, int(np.pi / array.arc_step)))
    levels = array.levels_db(weights[0], theta, phi)
    shift, marked = 0.0, [-30.0]
    if "mask_error_db" in measures.available:  # The mask's 0 dB is the peak.
        shift = float(decibels(array.beam_power(weights) / measures.scan_plane_peak(values))[0])
    axes.plot(theta, levels + shift, linewidth=1.1)
    for start, end, *limits in measures.mask:
        for limit in (limit for limit in limits if FLOOR_DB < limit <= 0):
            axes.plot([start, end], [limit, limit], color="k", linewidth=0.9)
            marked.append(limit)
    if "sll_db" in measures.available and np.isfinite(sll := measures(X, ("sll_db",))[0, 0]):
        label = f"highest sidelobe in any direction, {sll:.2f} dB".replace("-", "−")
        axes.axhline(sll + shift, color="C3", linestyle="--", linewidth=0.9, label=label)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
        marked.append(sll + shift)
    axes.set(xlabel=f"θ (degrees) at φ = {phi:g}°", ylabel="level (dB)", xlim=(-90, 90))
    axes.set_ylim(min(marked) - 20, max(np.nanmax(levels + shift, initial=0), *marked) + 2)
