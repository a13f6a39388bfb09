"""The pattern and the layout of a symmetric linear array."""

from typing import TYPE_CHECKING

import numpy as np

from moarray.base.array_types import Floats

from ..pattern_plots import pattern_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def symmetric_design(
    figure: "Figure",
    places: Floats,
    weights: Floats,
    sll_db: float,
    tapered: bool = False,
    floor_db: float = -50.0,
) -> "Axes":
    """Draw the array whose right half is given, and return the pattern's axes."""
    mirrored = places > 0
    places = np.append(-places[mirrored], places)
    weights = np.append(weights[mirrored], weights)
    theta = np.linspace(0, 90, max(1801, int(60 * places.max())))
    factor = np.cos(2 * np.pi * np.outer(np.sin(np.radians(theta)), places)) @ weights
    top, bottom = figure.subplots(2, 1, height_ratios=[5, 2 if tapered else 1])
    power = (factor / (weights.sum() or 1)) ** 2
    pattern_axes(top, theta, power, "θ (degrees)", sll_db, min(floor_db, sll_db - 15))
    size = float(np.clip(220 / len(places), 1.2, 4))
    if tapered:
        bottom.vlines(places, 0, weights, linewidth=0.7)
        bottom.plot(places, weights, "o", markersize=size)
        bottom.set(ylabel="amplitude", ylim=(0, 1.15 * (weights.max() or 1)))
    else:
        on = weights > 0
        bottom.plot(places[on], np.zeros(on.sum()), "o", markersize=size)
        bottom.plot(places[~on], np.zeros((~on).sum()), "x", color="0.6", markersize=size)
        bottom.set(yticks=[])
    bottom.set(xlabel="element positions (wavelengths)")
    return top
