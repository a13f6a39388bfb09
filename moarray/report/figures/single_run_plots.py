"""Figures of one run, outside any study."""

import numpy as np
from matplotlib.figure import Figure

from ...base.array_types import Floats
from ...base.errors import InputError, unknown
from ...search_loop import Result
from .front_plots import sets_figure
from .progress_plots import bands
from .style import COLOURS, panels


def result_figure(result: Result, kind: str | None, front: Floats | None) -> Figure:
    n_obj = result.F.shape[1]
    names = result.objectives or [f"f{k + 1}" for k in range(n_obj)]
    kinds = ["front" if n_obj > 1 else "progress", "log"]
    if kind not in (None, *kinds):
        raise unknown("kind", kind, kinds)
    if kind == "log":
        return _curves(result.log, "this run has no log. Call task.log(name=value) in the search.")
    if n_obj == 1:
        sign = -1 if result.maximize else 1
        best = np.array([(spent, sign * F.min()) for spent, F in result.trace if len(F)])
        return _curves({names[0]: best} if len(best) else {}, "this run has no feasible point.")
    if front is not None and front.shape[1:] != (n_obj,):
        raise InputError(f"front must have the shape (n, {n_obj}), not {front.shape}.")
    title = f"{result.evaluations:,} evaluations" + ", infeasible" * (not result.feasible)
    return sets_figure({title: result.values}, names, COLOURS, front)


def _curves(rows_by_name: dict[str, Floats], if_none: str) -> Figure:
    if not rows_by_name:
        raise InputError(if_none)
    figure, grid = panels(len(rows_by_name), 2.3, 1.5)
    for axes, (name, rows) in zip(grid, rows_by_name.items()):
        bands(axes, {0: (rows[:, 0], np.tile(rows[:, 1], (3, 1)))}, name)
    return figure
