"""What the runs attain in two objectives, and how two algorithms differ in that."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis.results import Results
from ...analysis.run_summaries import attained_share, attainment_surface
from ...base.array_types import Floats
from ...base.errors import InputError
from ..tables.comparisons import marked
from .front_plots import AT_FLOORS, PANEL, front_legend, grey_points, limits, share_plane
from .style import add_title, letters, look, panels, text

ATTAINMENT_RUNS = 100
_GRID_POINTS = 240


def attainment(
    results: Results, problem: str, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str]:
    yardstick, algorithms = results.yardstick(problem), algorithms or results.algorithms_on(problem)
    signs = np.array(yardstick.problem.signs)
    figure, grid = panels(len(algorithms), *PANEL)
    runs = [_runs(results, problem, algorithm) for algorithm in algorithms]
    grey = np.empty((0, 2)) if yardstick.front is None else yardstick.floored(yardstick.front)
    levels = [
        [attainment_surface(sets, k) for k in (1, (len(sets) + 1) // 2, len(sets)) if sets]
        for sets in runs
    ]
    low, high = limits([grey, *(surface for surfaces in levels for surface in surfaces)])
    for axes, algorithm, surfaces in zip(grid, algorithms, levels):
        grey_points(axes, grey * signs)
        if surfaces and len(surfaces[0]):
            colour = look(results.algorithms.index(algorithm))["color"]
            _surfaces(axes, surfaces, high, signs, colour)
            remark = ""
        else:
            remark = "\n(no points)"
        axes.set_title(text(marked(results, algorithm, [problem]), letters(axes)) + remark)
    share_plane(grid, low * signs, high * signs, yardstick.problem.objectives)
    add_title(figure, problem)
    if len(grey):
        front_legend(figure, "pooled front" if yardstick.pooled else "reference front")
    caption = "What half of the runs attain (line), between what the best and all of them do."
    return figure, caption + _remarks(results, problem, runs)


def attainment_difference(
    results: Results, problem: str, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str]:
    """Each algorithm against the last of `algorithms`; by default, against the baseline."""
    record, baseline = results.problems[problem], results.baseline(problem)
    others = [algorithm for algorithm in results.algorithms_on(problem) if algorithm != baseline]
    if len(algorithms or [*others, baseline]) < 2:
        raise InputError("a difference needs two algorithms.")
    *rivals, baseline = algorithms or [*others, baseline]
    runs = {a: _runs(results, problem, a) for a in (*rivals, baseline)}
    low, high = limits([np.empty((0, 2)), *(F for sets in runs.values() for F in sets)])
    middles = (np.arange(_GRID_POINTS) + 0.5) / _GRID_POINTS
    x, y = low[:, None] + (high - low)[:, None] * middles
    shares = {a: attained_share(sets, x, y) for a, sets in runs.items()}
    figure, grid = panels(len(rivals), *PANEL)
    low, high = low * record.signs, high * record.signs
    for axes, rival in zip(grid, rivals):
        image = axes.imshow(
            shares[rival] - shares[baseline],
            cmap="RdBu",
            vmin=-1,
            vmax=1,
            origin="lower",
            extent=(low[0], high[0], low[1], high[1]),
            aspect="auto",
            interpolation="none",
        )
        axes.grid(False)
        axes.set_title(text(marked(results, rival, [problem]), letters(axes)))
    share_plane(grid, low, high, record.objectives)
    figure.set_figheight(figure.get_figheight() + 0.4)
    label = text(f"share of runs, minus that of {baseline}", 45)
    figure.colorbar(image, ax=grid, location="bottom", aspect=40, ticks=[-1, 0, 1], label=label)
    add_title(figure, problem)
    caption = (
        "The difference of attainment functions: blue where more of the algorithm's runs reach a "
        f"point than of {baseline}'s, red where fewer do."
    )
    return figure, caption + _remarks(results, problem, list(runs.values()))


def _runs(results: Results, problem: str, algorithm: str) -> list[Floats]:
    runs = islice(results.fronts(problem, algorithm, failed=True), ATTAINMENT_RUNS)
    return [results.yardstick(problem).floored(F) for F in runs]


def _remarks(results: Results, problem: str, runs: list[list[Floats]]) -> str:
    remarks = f" From the first {ATTAINMENT_RUNS} runs." * (ATTAINMENT_RUNS in map(len, runs))
    sets = [F for of_algorithm in runs for F in of_algorithm]
    if not any(len(F) for F in sets):
        remarks += " No run found a feasible point."
    floors = results.yardstick(problem).floored(np.full(2, -np.inf))
    if any((floors == F).any() for F in sets):
        remarks += f" {AT_FLOORS}"
    return remarks


def _surfaces(axes: Any, surfaces: list[Floats], far: Floats, signs: Floats, colour: str) -> None:
    best, median, worst = surfaces
    x = np.unique(np.concatenate([best[:, 0], worst[:, 0], far[:1]]))

    def height(corners: Floats) -> Any:
        steps = np.append(far[1], corners[:, 1])
        return steps[np.searchsorted(corners[:, 0], x, side="right")] * signs[1]

    band = height(best), height(worst)
    axes.fill_between(x * signs[0], *band, step="post", color=colour, alpha=0.25, lw=0)
    axes.step(
        *(median * signs).T, where="post", color=colour, lw=1, marker="." * (len(median) == 1)
    )
