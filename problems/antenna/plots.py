"""The plots that the antenna problems share."""

from typing import TYPE_CHECKING

import numpy as np

from moarray.arrays import Complexes, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .polarized_array import PlanarArray


def pattern_axes(
    axes: "Axes",
    angles_deg: Floats,
    power: Floats,
    angle_label: str,
    sidelobe_db: float,
    floor_db: float = -50.0,
) -> None:
    """Draw `power`, which is 1 at the reference level, with a line at the highest sidelobe."""
    level_db = 10 * np.log10(np.maximum(power, 10 ** ((floor_db - 5) / 10)))
    axes.plot(angles_deg, level_db, linewidth=1.1)
    label = f"highest sidelobe {sidelobe_db:.2f} dB".replace("-", "−")
    axes.axhline(sidelobe_db, color="C3", linestyle="--", linewidth=0.9, label=label)
    axes.set(xlabel=angle_label, ylabel="level (dB)", xlim=(angles_deg[0], angles_deg[-1]))
    axes.set_ylim(bottom=floor_db)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)


def excitation_axes(axes: "Axes", values: dict[str, Floats], label: str) -> None:
    """One value for each element, for one or more ports."""
    for (name, series), marker in zip(values.items(), "os"):
        axes.plot(np.arange(1, len(series) + 1), series, marker, markersize=4, label=name)
    axes.set(xlabel="element", ylabel=label)
    axes.locator_params(axis="x", integer=True)
    if len(values) > 1:
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
        )


def planar_design(figure: "Figure", array: "PlanarArray", weights: Complexes) -> None:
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
