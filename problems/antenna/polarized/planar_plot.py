"""Plots the pattern, the layout and the polarization of a planar array."""

import numpy as np
from matplotlib.figure import Figure

from moarray.base.array_types import Complexes

from .polarized_array import PlanarArray


def plot_planar_array(figure: Figure, array: PlanarArray, weights: Complexes) -> None:
    """The contour map, the layout, and the polarization angles around the beam and the null."""
    (contour, layout), near = figure.subplots(2, 2, height_ratios=[3, 2])
    u, v = np.meshgrid(*[np.linspace(-1, 1, 201)] * 2)
    power = array.power(weights, np.column_stack([u.ravel(), v.ravel()])).reshape(u.shape)
    level_db = np.where(u**2 + v**2 <= 1, 10 * np.log10(np.maximum(power, 1e-12)), np.nan)
    bands = contour.contourf(u, v, level_db, np.arange(-50, 1, 5), cmap="viridis", extend="both")
    figure.colorbar(bands, ax=contour, label="level (dB)")
    contour.plot(*array.null_uv[4], "x", color="white")
    contour.set(xlabel="u", ylabel="v", aspect="equal", title="pattern (× marks the null)")

    size = np.linalg.norm(weights, axis=1)
    layout.scatter(*array.places[size > 0].T, s=8 + 4000 / len(size) * size[size > 0] / size.max())
    layout.scatter(*array.places[size == 0].T, s=14, marker="x", color="0.55", linewidths=0.8)
    layout.set(xlabel="x (wavelengths)", ylabel="y (wavelengths)", aspect="equal")
    layout.set_title(f"{(size > 0).sum()} elements on")
    layout.grid(False)

    angles = array.angles_deg(weights).reshape(2, 9, 2)
    wanted = {"beam": array.beam_polarization, "null": array.null_polarization}
    for axes, found, (name, target) in zip(near, angles, wanted.items()):
        for k, symbol in enumerate("αβ"):
            axes.plot(np.arange(1, 10), found[:, k], "os"[k], color=f"C{k}", label=symbol)
            axes.axhline(target[k], color=f"C{k}", linestyle="--", linewidth=0.9)
        axes.set(xlabel=f"point around the {name}", ylabel="degrees", xticks=range(1, 10))
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
        )
