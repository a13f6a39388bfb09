"""A stand-in for a reference front: the nondominated points of all of a study's runs."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats
from ...population import is_nondominated
from ...records.manifest import ProblemRecord
from .cache import Cache, digest, scoring_code


def pooled_front(
    problem: ProblemRecord, run_digests: Iterable[str], fronts: Iterable[Floats], cache: Cache
) -> list[list[float]]:
    """`fronts` is read only if the cache has no front of these runs."""
    slot, key = f"front-{digest(problem.label)}", digest([scoring_code(), sorted(run_digests)])
    if (kept := cache.get(slot, key)) is not None:
        return list(kept)
    front = np.empty((0, len(problem.objectives)))
    waiting: list[Floats] = []
    size = 0
    for F in fronts:
        waiting.append(F)
        size += len(F)
        if size > len(front):  # Merging only when the size doubles keeps this n log n.
            front, waiting, size = _merged([front, *waiting]), [], 0
    front = _merged([front, *waiting])
    # Measured against a single point, the run that found it would be perfect.
    points = front.tolist() if len(front) >= min(len(problem.objectives), 2) else []
    cache.put(slot, key, points)
    return list(points)


def _merged(fronts: list[Floats]) -> Floats:
    points = np.vstack(fronts)
    return np.unique(points[is_nondominated(points)], axis=0)
