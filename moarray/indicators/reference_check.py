"""Points that do better than a problem's reference: a record, a fault, or the wrong file."""

import numpy as np

from ..base.array_types import Floats
from .by_name import ScoringReference

# Levels and angles are right to 0.01, and so are those of the reference.
_UNIT_TOLERANCE = 0.02
_UNITS = ("_db", "_dbi", "_deg")


def count_beating(F: Floats, yardstick: ScoringReference, rounded: bool = False) -> int:
    """The points that dominate one of the reference front by more than a tolerance.

    Where the front claims to be proven or best known, a gain in one objective counts. Otherwise,
    and where a file's `rounded` digits meet a continuous front, it takes 1 % in every objective.
    """
    problem = yardstick.problem
    if yardstick.front is None or yardstick.pooled or len(F) == 0:
        return 0
    front, F = yardstick.floored(yardstick.front), yardstick.floored(F)
    spread, size = np.ptp(front, axis=0), np.abs(front).max(axis=0)
    is_fine = problem.reference_kind and not (rounded and problem.continuous_front and spread.any())
    scale = np.where(spread > 0, spread, size)
    tolerance = np.maximum(scale * (1e-4 if is_fine else 1e-2), 1e-9)
    has_unit = [name.endswith(_UNITS) for name in problem.objectives]
    tolerance[has_unit] = _UNIT_TOLERANCE if is_fine else tolerance[has_unit].clip(_UNIT_TOLERANCE)
    count = 0
    for part in np.array_split(F, len(F) * len(front) // 1_000_000 + 1):
        no_worse = np.ones((len(part), len(front)), dtype=bool)
        gains = np.zeros(no_worse.shape, dtype=np.uint8)
        for own, theirs, margin in zip(part.T, front.T, tolerance):
            no_worse &= own[:, None] <= theirs
            gains += own[:, None] < theirs - margin
        count += int((no_worse & (gains >= (1 if is_fine else F.shape[1]))).any(axis=1).sum())
    return count
