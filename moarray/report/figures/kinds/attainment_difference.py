"""The difference between two algorithms' empirical attainment functions, for two objectives."""

from typing import Any

import numpy as np

from ....analysis.figure_data import attained_fraction
from ....base.errors import InputError
from ..objective_axes import PANEL_SIZE, padded_limits, share_2d_axes
from ..style import Drawing, add_title, panel_grid, set_panel_title, wrap_label
from .attainment import Attainment

_GRID_POINTS = 240


class AttainmentDifference(Attainment):
    """Compares each algorithm with the last one that the caller chose, or with the baseline."""

    title = "Differences of attainment functions"
    position = 50

    def applies(self) -> bool:
        """It needs two objectives and two algorithms."""
        return super().applies() and len(self.results.algorithms_with_runs(self.problem)) > 1

    def cache_inputs(self) -> Any:
        """The baseline."""
        return self._baseline

    @property
    def _baseline(self) -> str:
        return self.only[-1] if self.only else self.results.baseline(self.problem)

    def draw(self) -> Drawing:
        """Draw a heat map for each algorithm except the baseline."""
        others = [algorithm for algorithm in self.algorithms if algorithm != self._baseline]
        if not others:
            raise InputError("a difference needs two algorithms.")
        fronts = (F for runs in self._runs.values() for F in runs)
        low, high = padded_limits([np.empty((0, 2)), *fronts])
        centres = (np.arange(_GRID_POINTS) + 0.5) / _GRID_POINTS
        x, y = low[:, None] + (high - low)[:, None] * centres
        attained = {a: attained_fraction(runs, x, y) for a, runs in self._runs.items()}
        record = self.results.problems[self.problem]
        low, high = low * record.signs, high * record.signs
        figure, grid = panel_grid(len(others), *PANEL_SIZE)
        for axes, algorithm in zip(grid, others):
            image = axes.imshow(
                attained[algorithm] - attained[self._baseline],
                cmap="RdBu",
                vmin=-1,
                vmax=1,
                origin="lower",
                extent=(low[0], high[0], low[1], high[1]),
                aspect="auto",
                interpolation="none",
            )
            axes.grid(False)
            set_panel_title(axes, self.label(algorithm))
        share_2d_axes(grid, low, high, self.results.axis_labels(self.problem))
        figure.set_figheight(figure.get_figheight() + 0.4)
        label = wrap_label(f"fraction of runs, minus that of {self._baseline}", 48)
        figure.colorbar(image, ax=grid, location="bottom", aspect=40, ticks=[-1, 0, 1], label=label)
        add_title(figure, self.problem)
        return figure

    def caption(self) -> str:
        """Explain the colours."""
        return (
            "The difference of attainment functions: blue where more of the algorithm's runs reach "
            f"a point than of {self._baseline}'s, red where fewer do.{self._remarks()}"
        )
