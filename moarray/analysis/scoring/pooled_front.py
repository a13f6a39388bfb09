"""Builds a reference front from the nondominated points of all runs, if a problem has none."""

from collections.abc import Iterable

import numpy as np

from ...base.array_types import Floats
from ...indicators.by_name import ScoringReference
from ...indicators.reference_front_warnings import has_penalty_value
from ...population import is_nondominated
from ...records.manifest import ProblemRecord
from .cache import Cache, digest, scoring_code


def pools_by_instance(problem: ProblemRecord) -> bool:
    """Whether each seed has its own instance of a problem without a front, and so its own front."""
    return not problem.front and problem.parameters.get("instance") == "per-run"


def pooled_reference(
    problem: ProblemRecord,
    instance: int | None,
    run_digests: Iterable[str],
    fronts: Iterable[Floats],
    cache: Cache,
) -> ScoringReference:
    """Pool the runs of a problem, or of one `instance` of it.

    `fronts` is read only if the cache has no front of these runs.
    """
    entry_name = f"front-{digest([problem.label, instance])}"
    key, n_obj = digest([scoring_code(), sorted(run_digests)]), len(problem.objectives)
    if (cached := cache.get(entry_name, key)) is None:
        cached = _nondominated_union(fronts, n_obj).tolist()
        cache.put(entry_name, key, cached)
    points = np.array(cached, dtype=float).reshape(-1, n_obj)
    # One penalty value would set the scale of its objective, and outweigh all other distances.
    is_penalty = has_penalty_value(points)
    front = points[~is_penalty]
    # Measured against a single point, the run that found it would be perfect.
    usable = front if len(front) >= min(n_obj, 2) else None
    return ScoringReference(problem, usable, pooled=True, penalty_points=points[is_penalty])


def _nondominated_union(fronts: Iterable[Floats], n_obj: int) -> Floats:
    front = np.empty((0, n_obj))
    pending: list[Floats] = []
    size = 0
    for F in fronts:
        pending.append(F)
        size += len(F)
        if size > len(front):  # Merging only when the size doubles keeps this n log n.
            front, pending, size = _merged([front, *pending]), [], 0
    return _merged([front, *pending])


def _merged(fronts: list[Floats]) -> Floats:
    points = np.vstack(fronts)
    return np.unique(points[is_nondominated(points)], axis=0)
