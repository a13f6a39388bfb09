"""Writes the notes on the reference front with which a problem's runs are scored."""

from collections.abc import Iterator

import numpy as np

from ..base.array_types import Floats
from ..indicators.by_name import uses_pooled_front
from ..indicators.reference_front_warnings import (
    point_text,
    reference_warnings,
    sparse_front_warnings,
)
from .results import StoredResults
from .scoring.cell_scores import feasible_F

_NAMED_POINTS = 3


def reference_notes(
    results: StoredResults, problem: str, only_for: str | None = None
) -> Iterator[str]:
    """Yield warnings about a given front, or notes on how a front was pooled.

    With an indicator as `only_for`, a front that is too sparse for the others is not mentioned.
    """
    record, settings = results.problems[problem], results.settings
    if only_for:
        settings = settings.model_copy(update={"indicators": [only_for]})
    for warning in reference_warnings(record, results.dominated_reference_rows(problem)):
        yield f"Warning: {warning}"
    for warning in sparse_front_warnings(record, settings):
        yield f"Warning: {warning}"
    if record.reference_file and record.reference_data is None:
        yield (
            f"Warning: references/{record.reference_file}, with point sets of {problem}, is "
            "missing or damaged. Run the study again: that rewrites it, and reuses the runs."
        )
    yield from _platemo_notes(results, problem)
    if not uses_pooled_front(record, results.settings):
        return
    what = "best-known value" if len(record.objectives) == 1 else "reference front"
    if instances := results.pooled_instances(problem):
        yield from _instance_notes(results, problem, instances, what)
    elif results.scoring_reference(problem).front is None:
        yield f"{problem} has no reference front, and the runs give too few points to pool one."
    else:
        yield f"{problem} has no {what}, so one is pooled from this study's runs."
    yield from _penalty_notes(results, problem)


def _platemo_notes(results: StoredResults, problem: str) -> Iterator[str]:
    record, custom = results.problems[problem], results.settings.own_indicators
    names = set(results.settings.indicators or []) - custom.keys()
    if "igd-platemo" in names and record.why_no_platemo_front:
        yield f"{problem}: {record.why_no_platemo_front}"
    if "hv-platemo" not in names or "hv-platemo" not in results.indicators(problem):
        return
    if not record.platemo_maximum:
        yield (
            f"{problem}: PlatEMO's reference set is not known, so hv-platemo takes the largest "
            "values of the reference front."
        )
    extremes = results.scoring_reference(problem).extremes
    if extremes is not None and extremes[0].min() < -1e-9:
        yield (
            f"{problem} has negative minimized objectives. There hv-platemo scales each run by its "
            "own least values, as PlatEMO does, so a better set can score lower. Prefer hv."
        )


def _instance_notes(
    results: StoredResults, problem: str, instances: list[int], what: str
) -> Iterator[str]:
    yield f"{problem} has no {what}, so one is pooled for each instance from the runs of its seed."
    digests = [results.digests[problem, a] for a in results.algorithms_on(problem)]
    if alone := [seed for seed in instances if sum(seed in stored for stored in digests) == 1]:
        yield (
            f"Warning: {len(alone)} of the {len(instances)} instances of {problem} have only one "
            "run, which is scored against itself and so looks perfect. Add another algorithm."
        )
    empty = [seed for seed in instances if results.scoring_reference(problem, seed).front is None]
    if empty:
        yield (
            f"{len(empty)} of the {len(instances)} instances of {problem} have too few points "
            f"to pool a {what} (the first is seed {empty[0]})."
        )


def _penalty_notes(results: StoredResults, problem: str) -> Iterator[str]:
    seeds: list[int | None] = [*results.pooled_instances(problem)] or [None]
    found = [
        (seed, point)
        for seed in seeds
        if (points := results.scoring_reference(problem, seed).penalty_points) is not None
        for point in points
    ]
    if not found:
        return
    named = "; ".join(_origin(results, problem, *each) for each in found[:_NAMED_POINTS])
    more = f"; and {len(found) - _NAMED_POINTS:,} more" if len(found) > _NAMED_POINTS else ""
    yield (
        f"Warning: the pooled front of {problem} leaves out rows with a value so much worse than "
        f"the others that it looks like a penalty: {named}{more}. They still count in their own "
        "runs. If they are failed designs, mark them as infeasible or remove them. If they are "
        "real, give a reference front."
    )


def _origin(results: StoredResults, problem: str, seed: int | None, point: Floats) -> str:
    """The point, with the first run that holds it."""
    text = point_text(results.problems[problem], point)
    for algorithm in results.algorithms_on(problem):
        cell = results.cells[problem, algorithm]
        for run in results.runs(problem, algorithm, None if seed is None else [seed]):
            if run.result and np.all(feasible_F(run.result) == point, axis=1).any():
                if cell.external:
                    return f"{text} in run {run.seed} of {algorithm}, from {cell.source}"
                return f"{text} in seed {run.seed} of {algorithm}"
    return text
