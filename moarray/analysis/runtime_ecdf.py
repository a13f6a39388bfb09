"""Computes COCO's runtime ECDF: the fraction of targets reached after each evaluation count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.array_types import Floats
from ..indicators.by_name import HYPERVOLUMES
from .problem_groups import study_tracks
from .results import StoredResults

_COCO_BEYOND = -(10 ** np.linspace(-4, -5, 6))
_PRECISIONS = 10 ** np.linspace(0, -5, 51)
# Runs start far beyond the range of a front, and a finite set never comes very near all of it.
_DISTANCES = 10 * _PRECISIONS
_SINGLE_PRECISIONS = 10 ** np.linspace(2, -8, 51)
_LINE_POINTS = 120


@dataclass(frozen=True)
class Runtimes:
    """The runtime ECDF of each algorithm on a group of problems.

    Attributes:
        problems: The labels of the problems.
        curves: By algorithm, rows of evaluations and the fraction reached, up to its budget.
        rules: Descriptions of the targets.
        left_out: The algorithms that do not have traces on all the problems.
        lines: The curves for drawing, in which each run is interpolated between its checkpoints.
            A target is reached between two of them, and `curves` counts it only at the later one.
    """

    problems: list[str]
    curves: dict[str, Floats]
    rules: list[str]
    left_out: list[str]
    start: float  # the first checkpoint of any run
    lines: dict[str, Floats]


@dataclass(frozen=True)
class Group:
    """The problems and the algorithms that share one figure."""

    problems: list[str]
    algorithms: list[str]


def groups(results: StoredResults) -> dict[str, Group]:
    """The problems that share a figure: those of one track, with one objective or with more."""
    found: dict[tuple[str, bool], dict[str, list[str]]] = {}
    for track, problems in study_tracks(results).items():
        for label, algorithms in problems.items():
            if any(results.scored[label, a].progress for a in algorithms):
                single = len(results.problems[label].objectives) == 1
                found.setdefault((track or "", single), {})[label] = algorithms
    named = {}
    for (track, single), problems in found.items():
        kind = "one objective" if single else "several objectives"
        kind = kind if (track, not single) in found else ""
        algorithms = [a for a in results.algorithms if any(a in run for run in problems.values())]
        named[", ".join(filter(None, [track, kind])) or "all"] = Group(list(problems), algorithms)
    return named


def runtimes(
    results: StoredResults, problems: list[str], algorithms: Sequence[str] | None = None
) -> Runtimes:
    """Return the ECDF of each algorithm with traces on all problems. Failed runs reach nothing."""
    wanted = algorithms or results.algorithms
    present = [a for a in wanted if any((p, a) in results.cells for p in problems)]
    targets = {
        (problem, instance): _targets(results, problem, instance)
        for problem in problems
        for instance in _instances(results, problem)
    }
    curves, lines, start = {}, {}, np.inf
    for algorithm in present:
        cells = [results.scored.get((problem, algorithm)) for problem in problems]
        if not all(cell and (cell.progress or cell.failures) for cell in cells):
            continue
        hits, weights, budget = [np.empty(0)], [np.empty(0)], 0.0
        shares = []
        for problem in problems:
            scored = results.scored[problem, algorithm]
            runs = len(scored.progress) + len(scored.failures)
            for seed, curve in zip(scored.progress_seeds, scored.progress):
                levels, _ = targets.get((problem, seed)) or targets[problem, None]
                trials = len(problems) * len(levels) * runs
                costs = np.minimum.accumulate(_costs(results, problem, curve))
                first = np.searchsorted(-costs, -levels)
                hits.append(curve[first[first < len(curve)], 0])
                weights.append(np.full(len(hits[-1]), 1 / trials))
                reached = (costs[:, None] <= levels).sum(axis=1)
                shares.append(np.column_stack([curve[:, 0], reached / trials]))
                start, budget = min(start, curve[0, 0]), max(budget, curve[-1, 0])
        if budget:
            evaluations, index = np.unique(np.concatenate([*hits, [budget]]), return_inverse=True)
            fractions = np.bincount(index, np.concatenate([*weights, [0]])).cumsum()
            curves[algorithm] = np.column_stack([evaluations, fractions])
            lines[algorithm] = _interpolated_sum(shares)
    rules = [*dict.fromkeys(rule for _, rule in targets.values())]
    left_out = [a for a in present if a not in curves]
    return Runtimes(problems, curves, rules, left_out, start, lines)


def _interpolated_sum(shares: list[Floats]) -> Floats:
    """Add the runs' shares of all targets, each linear in the logarithm of the evaluations."""
    counts = [share[:, 0].clip(1) for share in shares]
    starts, last = np.array([each[0] for each in counts]), max(each[-1] for each in counts)
    # Where first populations differ in size, the line would have a step at each size.
    first = starts[starts <= 10 * starts.min()].max()
    grid = np.unique(np.geomspace(first, last, _LINE_POINTS).round())
    parts = (np.interp(np.log(grid), np.log(n), s[:, 1], left=0) for n, s in zip(counts, shares))
    return np.column_stack([grid, sum(parts)])


def _costs(results: StoredResults, problem: str, curve: Floats) -> Floats:
    sign = -1 if results.higher_is_better(problem, results.leading(problem)) else 1
    return np.where(np.isnan(curve[:, 1]), np.inf, sign * curve[:, 1])


def _instances(results: StoredResults, problem: str) -> Sequence[int | None]:
    """The seeds whose runs have targets of their own, or only None if all runs share them."""
    cells = [results.scored[problem, a] for a in results.algorithms_on(problem)]
    traced = {seed for cell in cells for seed in cell.progress_seeds}
    return [seed for seed in results.pooled_instances(problem) if seed in traced] or [None]


def _targets(results: StoredResults, problem: str, instance: int | None) -> tuple[Floats, str]:
    """Return the targets as costs, and a description of them."""
    name, reference = results.leading(problem), results.scoring_reference(problem, instance)
    if name == "hv-gap":
        rule = "COCO's 58 values of hv-gap"
        if any(results.cells[problem, a].archive != "all" for a in results.algorithms_on(problem)):
            rule += ", but for the stored front and not all evaluated points"
        return np.concatenate([_PRECISIONS, [0], _COCO_BEYOND]), rule
    if name == "best":
        known = 0.0 if reference.front is None else reference.front.min()
        return known + _SINGLE_PRECISIONS, "51 gaps from 100 to 1e-8"
    curves = [
        curve
        for cell in (results.scored[problem, a] for a in results.algorithms_on(problem))
        for seed, curve in zip(cell.progress_seeds, cell.progress)
        if instance in (None, seed)
    ]
    if results.measures[name].kind == "own" or name == "r2":  # Their best value is not known.
        costs = np.concatenate([[np.inf], *(_costs(results, problem, c) for c in curves)])
        seen = costs[np.isfinite(costs)] if np.isfinite(costs).any() else np.zeros(1)
        levels = seen.min() + np.ptp(seen) * _PRECISIONS
        return levels, f"51 distances from the study's best {name}, from its range to 1e-5 of that"
    if name in HYPERVOLUMES:
        best = max(np.nan_to_num(curve[:, 1]).max() for curve in curves) or np.inf
        rule = f"51 shortfalls from the highest {name} in the study, from all of it to 1e-5 of it"
        return -best * (1 - _PRECISIONS * 0.999), rule
    if name.endswith("normalized") or reference.extremes is None:
        return _DISTANCES, f"51 values of {name} from 10 to 1e-4"
    scale = np.ptp(reference.extremes, axis=0).mean() or 1.0
    return scale * _DISTANCES, f"51 values of {name} from 10 to 1e-4 times the front's mean range"
