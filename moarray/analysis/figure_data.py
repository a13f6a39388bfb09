"""Summarizes many runs for a figure: one design, attainment surfaces, quartiles, rank groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.array_types import Floats
from ..base.polyline import knee_index
from ..indicators.by_name import FEASIBILITY_INDICATORS
from ..population import is_nondominated, lazy_moocore
from .results import StoredResults
from .scoring.cell_scores import feasible_F
from .significance_tests import ALPHA, Friedman, as_costs

_CURVE_POINTS = 200


@dataclass(frozen=True)
class Design:
    """A design, with the run that found it.

    Attributes:
        x: The variables.
        algorithm: The algorithm's label.
        seed: The run's seed.
        values: The objectives, in the problem's own signs.
    """

    x: Floats
    algorithm: str
    seed: int
    values: Floats = field(default_factory=lambda: np.empty(0))


def chosen_design(
    results: StoredResults,
    label: str,
    algorithms: Sequence[str] | None = None,
    seeds: Sequence[int] | None = None,
) -> Design | None:
    """The best design of these algorithms' runs, or with several objectives the knee of them."""
    reference = results.scoring_reference(label)
    front = np.empty((0, len(reference.problem.objectives)))
    designs: list[Design] = []
    for algorithm in algorithms or results.algorithms_on(label):
        for run in results.runs(label, algorithm, seeds):
            if run.result and run.result.feasible and run.result.X.size:
                front = np.vstack([front, reference.floored(run.result.F)])
                values = run.result.F * reference.problem.signs
                designs += [Design(x, algorithm, run.seed, f) for x, f in zip(run.result.X, values)]
                kept = np.flatnonzero(is_nondominated(front))
                kept = kept[np.unique(front[kept], axis=0, return_index=True)[1]]
                kept = kept[:: len(kept) // 5000 + 1]
                front, designs = front[kept], [designs[k] for k in kept]
    return designs[knee_index(front)] if designs else None


def attainment_surface(sets: list[Floats], runs: int) -> Floats:
    """The corners of the region that at least `runs` of the sets weakly dominate."""
    nonempty = [F for F in sets if len(F)]
    if runs > len(nonempty):
        return np.empty((0, 2))
    labels = np.repeat(np.arange(len(nonempty)) + 1, [len(F) for F in nonempty])
    percentile = 100 * (runs - 0.5) / len(nonempty)
    corners = lazy_moocore().eaf(np.vstack(nonempty), sets=labels, percentiles=[percentile])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def attained_fraction(sets: list[Floats], x: Floats, y: Floats) -> Floats:
    """Return the fraction of the sets that weakly dominate each grid point, one row per y."""
    counts = np.zeros((len(y), len(x)))
    for F in sets:
        ordered = F[np.argsort(F[:, 0])]
        lowest = np.append(np.inf, np.minimum.accumulate(ordered[:, 1]))
        counts += y[:, None] >= lowest[np.searchsorted(ordered[:, 0], x, side="right")]
    return counts / max(len(sets), 1)


def selecting_indicator(results: StoredResults, problem: str) -> str:
    """The indicator by which the figure of fronts chooses the best or the median run."""
    names = [name for name in results.indicators(problem) if name not in FEASIBILITY_INDICATORS]
    return names[0] if names and results.settings.shown_run == "best" else results.leading(problem)


def named_seeds(results: StoredResults, problem: str, algorithm: str, by: str) -> dict[str, int]:
    """Return the seeds of the "best", "median" and "worst" run by `by`. Empty without runs."""
    sample = results.scored[problem, algorithm].sample(by)
    costs = as_costs(np.array([*sample.values()], float), results.higher_is_better(problem, by))
    failed = {run.seed for run in results.scored[problem, algorithm].failures}
    seeds = [seed for *_, seed in sorted((c, s in failed, s) for c, s in zip(costs, sample))]
    places = {"best": 0, "median": len(seeds) // 2, "worst": -1}
    return {name: seeds[place] for name, place in places.items() if seeds}


def shown_front(
    results: StoredResults, problem: str, algorithm: str, by: str, best: bool
) -> Floats:
    """Return the front of the best or the median run by the indicator `by`. Empty if it failed."""
    seed = named_seeds(results, problem, algorithm, by).get("best" if best else "median")
    if seed is None or seed in {run.seed for run in results.scored[problem, algorithm].failures}:
        return np.empty((0, len(results.problems[problem].objectives)))
    return feasible_F(results.result(problem, algorithm, seed))


def quartiles(curves: list[Floats], worst: Sequence[float] = ()) -> tuple[Floats, Floats]:
    """Return numbers of evaluations, and the three quartiles of the curves at each of them.

    Args:
        curves: For each run, rows of evaluations and a value. Its latest value is used.
        worst: A constant value for each failed run.
    """
    evaluations = np.unique(np.concatenate([curve[:, 0] for curve in curves]))
    kept = np.linspace(0, len(evaluations) - 1, _CURVE_POINTS).round().astype(int)
    evaluations = evaluations[np.unique(kept)]
    latest = np.array([np.searchsorted(c[:, 0], evaluations, side="right") - 1 for c in curves])
    values = [np.where(at >= 0, curve[at, 1], np.nan) for curve, at in zip(curves, latest)]
    failed = [np.full(len(evaluations), value) for value in worst]
    return evaluations, column_quartiles(np.array([*values, *failed]))


def column_quartiles(values: Floats) -> Floats:
    """The three quartiles of each column, interpolated linearly as in the tables.

    NaN is left out. A quartile that depends on an infinite value is NaN, so that it is not drawn.
    """
    ordered = np.sort(values, axis=0)  # NaN comes last.
    last = (~np.isnan(ordered)).sum(axis=0) - 1
    positions = np.outer([0.25, 0.5, 0.75], last.clip(0))
    ordered = np.where(np.isfinite(ordered), ordered, np.nan)
    below = np.take_along_axis(ordered, np.floor(positions).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(positions).astype(int), axis=0)
    weight = positions % 1
    return (1 - weight) * below + weight * above


def progress_quartiles(
    results: StoredResults, problem: str, algorithm: str
) -> tuple[Floats, Floats]:
    """Return `quartiles` of the leading indicator over the runs of one cell."""
    scored = results.scored[problem, algorithm]
    worst = -np.inf if results.higher_is_better(problem, results.leading(problem)) else np.inf
    # As in the tests, a run that has no value counts as the worst.
    curves = [np.where(np.isnan(curve), worst, curve) for curve in scored.progress]
    return quartiles(curves, [worst] * len(scored.failures))


def log_quartiles(
    results: StoredResults, problem: str, algorithm: str
) -> dict[str, tuple[Floats, Floats]]:
    """The quartiles of each name that the algorithm gave to `task.log`."""
    curves: dict[str, list[Floats]] = {}
    for run in results.runs(problem, algorithm) if results.scored[problem, algorithm].logs else ():
        for name, rows in run.result.log.items() if run.result else ():
            curves.setdefault(name, []).extend([rows] if len(rows) else [])
    return {name: quartiles(found) for name, found in curves.items() if found}


def violation_quartiles(
    results: StoredResults, problem: str, algorithm: str
) -> list[tuple[Floats, Floats]]:
    """The quartiles of the feasible share, of the least violation and of the median violation."""
    runs = results.runs(problem, algorithm)
    tables = [run.result.violations for run in runs if run.result and len(run.result.violations)]
    return [quartiles([rows[:, [0, column]] for rows in tables]) for column in (1, 2, 3)]


def rank_groups(test: Friedman) -> list[tuple[int, int]]:
    """Return the bars of a critical difference diagram: one bar if Friedman's p is large."""
    if test.p > ALPHA:
        return [(0, len(test.mean_ranks) - 1)]
    return cliques(np.sort(test.mean_ranks), test.critical_difference)


def cliques(ranks: Floats, difference: float) -> list[tuple[int, int]]:
    """Return the first and last index of each maximal group of sorted ranks within `difference`."""
    ends = np.searchsorted(ranks, ranks + difference, side="right") - 1
    is_maximal = np.diff(ends, prepend=-1) > 0
    return [(k, int(end)) for k, end in enumerate(ends) if end > k and is_maximal[k]]


def score_quartiles(results: StoredResults, pair: tuple[str, str] | None, name: str) -> Floats:
    """Return the quartiles of an indicator in a cell. Runs without a value count as worst."""
    if pair is None or not (sample := results.scored[pair].sample(name)):
        return np.full(3, np.nan)
    worst = -np.inf if results.higher_is_better(pair[0], name) else np.inf
    values = np.array([value if np.isfinite(value) else worst for value in sample.values()])
    return column_quartiles(values[:, None])[:, 0]
