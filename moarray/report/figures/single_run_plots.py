"""Figures of one run, outside any study."""

import numpy as np
from matplotlib.figure import Figure

from ...base.array_types import Floats
from ...base.errors import InputError, unknown_name_error
from ...base.objective_signs import objective_signs
from ...search_loop import SearchResult
from .curve_axes import draw_bands
from .objective_axes import point_sets_figure
from .style import COLOURS, panel_grid


def result_figure(result: SearchResult, kind: str | None, front: Floats | None) -> Figure:
    """Draw a run's "front" (over the reference `front`), its "progress" or its "log"."""
    n_obj = result.F.shape[1]
    names = result.objectives or [f"f{k + 1}" for k in range(n_obj)]
    kinds = ["front" if n_obj > 1 else "progress", "log"]
    if kind not in (None, *kinds):
        raise unknown_name_error("kind", kind, kinds)
    if kind == "log":
        if not result.log:
            raise InputError("this run has no log. Call task.log(name=value) in the search.")
        return _curves_figure(result.log)
    if n_obj == 1:
        [sign] = objective_signs(names, result.maximize)
        best = [(evaluations, sign * F.min()) for evaluations, F in result.trace if len(F)]
        if not best:
            raise InputError("this run has no feasible point.")
        return _curves_figure({names[0]: np.array(best)})
    if front is not None and front.shape[1:] != (n_obj,):
        raise InputError(f"front must have the shape (n, {n_obj}), not {front.shape}.")
    title = f"{result.evaluations:,} evaluations" + ("" if result.feasible else ", infeasible")
    return point_sets_figure({title: result.values}, names, COLOURS, front)


def _curves_figure(rows_by_name: dict[str, Floats]) -> Figure:
    figure, grid = panel_grid(len(rows_by_name), 2.3, 1.5)
    for axes, (name, rows) in zip(grid, rows_by_name.items()):
        draw_bands(axes, {0: (rows[:, 0], np.tile(rows[:, 1], (3, 1)))}, name)
    return figure
