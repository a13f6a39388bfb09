"""Plots the pattern and the layout of a symmetric linear array."""

from typing import TYPE_CHECKING

import numpy as np

from moarray.base.array_types import Floats

from ..general.array_design import symmetric_line
from ..pattern_plots import plot_pattern

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_symmetric_array(
    figure: "Figure",
    positions: Floats,
    weights: Floats,
    sll_db: float,
    tapered: bool = False,
    floor_db: float = -50.0,
) -> "Axes":
    """Draw a symmetric array's pattern above its layout, and return the pattern's axes.

    Args:
        figure: The empty figure to draw in.
        positions: The elements of the right half, in wavelengths.
        weights: Their amplitudes. 0 marks an element that is off.
        sll_db: The sidelobe level to mark.
        tapered: Whether the layout shows the amplitudes.
        floor_db: The lowest level shown, unless the sidelobes are near it or below it.
    """
    array = symmetric_line(positions, weights)
    positions, weights = array.positions[:, 0], array.weights.real
    theta = np.linspace(0, 90, max(1801, int(60 * positions.max())))
    top, bottom = figure.subplots(2, 1, height_ratios=[5, 2 if tapered else 1])
    power = 10 ** (array.cut_db(theta) / 10)
    plot_pattern(top, theta, power, "θ (degrees)", sll_db, min(floor_db, sll_db - 15))
    size = float(np.clip(220 / len(positions), 1.2, 4))
    if tapered:
        bottom.vlines(positions, 0, weights, linewidth=0.7)
        bottom.plot(positions, weights, "o", markersize=size)
        bottom.set(ylabel="amplitude", ylim=(0, 1.15 * (weights.max() or 1)))
    else:
        on = weights > 0
        bottom.plot(positions[on], np.zeros(on.sum()), "o", markersize=size)
        bottom.plot(positions[~on], np.zeros((~on).sum()), "x", color="0.6", markersize=size)
        bottom.set(yticks=[])
    bottom.set(xlabel="element positions (wavelengths)")
    return top
