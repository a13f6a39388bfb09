"""Plots of patterns and excitations, used by all antenna problems."""

from typing import TYPE_CHECKING

import numpy as np

from moarray.base.array_types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_pattern(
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


def plot_excitations(axes: "Axes", values: dict[str, Floats], label: str) -> None:
    """Plot one value for each element. `values` has one named series for each port."""
    for (name, series), marker in zip(values.items(), "os"):
        axes.plot(np.arange(1, len(series) + 1), series, marker, markersize=4, label=name)
    axes.set(xlabel="element", ylabel=label)
    axes.locator_params(axis="x", integer=True)
    if len(values) > 1:
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
        )
