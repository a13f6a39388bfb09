"""The numbers of the interactive figures. They come from the same functions as the PDF files."""

from typing import Any

import numpy as np

from ..analysis.figure_data import named_seeds, progress_quartiles, selecting_indicator
from ..analysis.scoring.cell_scores import feasible_F
from ..base.array_types import Floats
from .figure_kind import ProblemFigure
from .figures.curve_axes import needs_log_scale
from .figures.objective_axes import FLOORS_REMARK

Data = dict[str, Any]  # It has a list "series", with an entry for each algorithm, and a "caption".
_MAX_POINTS, _MIN_POINTS = 1000, 8
_MAX_LISTED_RUNS = 100  # of each algorithm
_MAX_REFERENCE_POINTS, _MAX_REFERENCE_LINES = 800, 150


def fronts(figure: ProblemFigure, max_values: int) -> Data:
    """Return the fronts of the listed and the named runs, thinned to `max_values` numbers."""
    results, problem = figure.results, figure.problem
    reference, by = results.scoring_reference(problem), selecting_indicator(results, problem)
    record, shown_run = reference.problem, results.settings.shown_run
    n_runs = sum(len(cell.rows[:_MAX_LISTED_RUNS]) for cell in figure.cells.values())
    limit = int(np.clip(max_values // (figure.n_obj * max(n_runs, 1)), _MIN_POINTS, _MAX_POINTS))
    series, is_floored = [], False
    for algorithm in figure.algorithms:
        named, runs = named_seeds(results, problem, algorithm, by), []
        listed = {row["seed"] for row in figure.cells[algorithm].rows[:_MAX_LISTED_RUNS]}
        for run in results.runs(problem, algorithm, sorted({*listed, *named.values()})):
            if run.result and len(F := feasible_F(run.result)):
                floored = reference.floored(F)
                is_floored |= bool((floored != F).any())
                size = max(limit, 300) if run.seed == named.get(shown_run) else limit
                columns = _columns(_thinned(floored * record.signs, size))
                runs.append({"seed": run.seed, "points": len(F), "columns": columns})
                runs[-1] |= {} if run.seed in listed else {"unlisted": True}
        series.append({"name": algorithm, "named": named, "runs": runs})

    sets = record.reference_sets()
    size = _MAX_REFERENCE_POINTS if figure.n_obj <= 3 else _MAX_REFERENCE_LINES
    backgrounds = {
        "unconstrained": sets.unconstrained_front,
        "reference": None if reference.front is None else reference.floored(reference.front),
    }
    data: Data = {
        name: _columns(_thinned(points * record.signs, size))
        for name, points in backgrounds.items()
        if points is not None and len(points)
    }
    caption = f"The median, best and worst runs are chosen by {by}."
    if "reference" in data:
        caption += f" The {'pooled' if reference.pooled else 'reference'} front is grey."
    if "unconstrained" in data:
        caption += " The front without the constraints is light brown."
    if sets.region_outline is not None and sets.region_starts is not None:
        polygons = np.split(sets.region_outline * record.signs, sets.region_starts[1:])
        data["region"] = [_columns(polygon) for polygon in polygons]
        caption += " The feasible region is shaded, as far as it is known near the front."
    caption += f" {FLOORS_REMARK}" * is_floored + _listed_runs_remark(figure)
    axes = results.axis_labels(problem)
    return data | {"series": series, "axes": axes, "first": shown_run, "caption": caption}


def progress(figure: Any, max_values: int) -> Data:
    """Return the leading indicator's quartiles and listed runs, thinned to `max_values`."""
    results, problem = figure.results, figure.problem
    cells = {algorithm: cell for algorithm, cell in figure.cells.items() if cell.progress}
    n_runs = sum(len(cell.progress[:_MAX_LISTED_RUNS]) for cell in cells.values())
    limit = max(max_values // n_runs, _MIN_POINTS)
    series, medians = [], []
    for algorithm, cell in cells.items():
        evaluations, quartiles = progress_quartiles(results, problem, algorithm)
        runs = [
            {"seed": seed, "columns": _curve(curve[_evenly(len(curve), limit)])}
            for seed, curve in zip(cell.progress_seeds, cell.progress[:_MAX_LISTED_RUNS])
        ]
        band = _curve(np.column_stack([evaluations, *quartiles]))
        series.append({"name": algorithm, "band": band, "runs": runs})
        medians.append(quartiles[1])
    remarks = figure.estimate_remark() + _listed_runs_remark(figure)
    return {
        "series": series,
        "axes": ["evaluations", results.leading(problem)],
        "log": needs_log_scale(np.concatenate(medians)),
        "caption": figure.caption(),
        "runCaption": f"Each line is one run.{remarks}",
    }


def ecdf(figure: Any, max_values: int) -> Data:
    """Return the runtime ECDF of each algorithm. It is always small, whatever `max_values`."""
    lines = figure.runtimes.lines
    return {
        "series": [{"name": name, "columns": _curve(line)} for name, line in lines.items()],
        "axes": ["evaluations", "fraction of targets reached"],
        "caption": figure.caption(),
    }


def _listed_runs_remark(figure: ProblemFigure) -> str:
    is_cut = any(len(cell.rows) > _MAX_LISTED_RUNS for cell in figure.cells.values())
    return f" The seeds to choose from, and “all runs”, are the first {_MAX_LISTED_RUNS}." * is_cut


def _evenly(count: int, size: int) -> Any:
    return np.linspace(0, count - 1, min(count, size)).round().astype(int)


def _thinned(points: Floats, size: int) -> Floats:
    """At most `size` points, in the order of the first objective."""
    points = points[np.argsort(points[:, 0], kind="stable")]
    if len(points) <= size:
        return points
    if points.shape[1] > 2:  # At random, because every nth point of a lattice would form stripes.
        return points[np.sort(np.random.default_rng(0).permutation(len(points))[:size])]
    # Evenly along the front, so that its ends and its isolated points stay.
    with np.errstate(all="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(points, axis=0)) / np.ptp(points, axis=0)).sum(axis=1)
    along = np.append(0, np.minimum(steps, 4 / size).cumsum())
    return points[np.unique(np.searchsorted(along, np.linspace(0, along[-1], size)))]


def _columns(points: Floats) -> list[list[float | None]]:
    return [_rounded(column, 4) for column in points.T]


def _curve(rows: Floats) -> list[list[Any]]:
    return [rows[:, 0].round().astype(int).tolist(), *_columns(rows[:, 1:])]


def _rounded(values: Floats, digits: int) -> list[float | None]:
    """With more digits if the values differ only in later ones. JSON has no infinity or NaN."""
    finite = values[np.isfinite(values)]
    if len(finite):
        with np.errstate(all="ignore"):
            ratio = np.abs(finite).max() / np.ptp(finite)
        digits += int(np.clip(np.log10(ratio), 0, 10)) if 0 < ratio < np.inf else 2
    return [float(f"{v:.{digits}g}") if abs(v) < 1e308 else None for v in values.tolist()]
