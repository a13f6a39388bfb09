"""The empirical attainment surfaces of each algorithm, for two objectives."""

from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np

from ....analysis.figure_data import attainment_surface
from ....base.array_types import Floats
from ...figure_kind import ProblemFigure
from .. import objective_axes
from ..style import Drawing, add_title, panel_grid, set_panel_title

ATTAINMENT_RUNS = 100


class Attainment(ProblemFigure):
    """Shows what the best run, half of the runs and all runs attain."""

    title = "Attainment surfaces"
    position = 40

    def applies(self) -> bool:
        """It needs two objectives."""
        return self.n_obj == 2 and self.has_fronts

    def cache_inputs(self) -> Any:
        """It depends only on the runs."""
        return None

    @cached_property
    def _runs(self) -> dict[str, list[Floats]]:
        floored, runs = self.results.scoring_reference(self.problem).floored, {}
        for algorithm in self.algorithms:
            fronts = self.results.fronts(self.problem, algorithm, failed=True)
            runs[algorithm] = [floored(F) for F in islice(fronts, ATTAINMENT_RUNS)]
        return runs

    def draw(self) -> Drawing:
        """Draw a panel for each algorithm."""
        reference = self.results.scoring_reference(self.problem)
        signs = np.array(reference.problem.signs)
        front = np.empty((0, 2)) if reference.front is None else reference.floored(reference.front)
        levels = [
            [attainment_surface(sets, k) for k in (1, (len(sets) + 1) // 2, len(sets)) if sets]
            for sets in self._runs.values()
        ]
        low, high = objective_axes.padded_limits([front, *chain(*levels)])
        figure, grid = panel_grid(len(levels), *objective_axes.PANEL_SIZE)
        for axes, algorithm, surfaces in zip(grid, self.algorithms, levels):
            objective_axes.draw_reference_points(axes, front * signs)
            has_points = bool(surfaces and len(surfaces[0]))
            if has_points:
                _draw_surfaces(axes, surfaces, high, signs, self.colour(algorithm))
            set_panel_title(axes, self.label(algorithm), "" if has_points else "no points")
        names = self.results.axis_labels(self.problem)
        objective_axes.share_2d_axes(grid, low * signs, high * signs, names)
        add_title(figure, self.problem)
        if len(front):
            objective_axes.add_front_legend(figure, reference.pooled)
        return figure

    def caption(self) -> str:
        """Explain the line and the band."""
        caption = "What half of the runs attain (line), between what the best and all of them do."
        return caption + self._remarks()

    def _remarks(self) -> str:
        remarks = ""
        if ATTAINMENT_RUNS in map(len, self._runs.values()):
            remarks += f" From the first {ATTAINMENT_RUNS} runs."
        sets = [F for runs in self._runs.values() for F in runs]
        if not any(len(F) for F in sets):
            remarks += " No run found a feasible point."
        floors = self.results.scoring_reference(self.problem).floored(np.full(2, -np.inf))
        if any((floors == F).any() for F in sets):
            remarks += f" {objective_axes.FLOORS_REMARK}"
        return remarks


def _draw_surfaces(
    axes: Any, surfaces: list[Floats], upper_limits: Floats, signs: Floats, colour: str
) -> None:
    best, median, worst = surfaces
    x = np.unique(np.concatenate([best[:, 0], worst[:, 0], upper_limits[:1]]))

    def height(corners: Floats) -> Any:
        steps = np.append(upper_limits[1], corners[:, 1])
        return steps[np.searchsorted(corners[:, 0], x, side="right")] * signs[1]

    band = height(best), height(worst)
    axes.fill_between(x * signs[0], *band, step="post", color=colour, alpha=0.25, lw=0)
    marker = "." if len(median) == 1 else ""
    axes.step(*(median * signs).T, where="post", color=colour, lw=1, marker=marker)
