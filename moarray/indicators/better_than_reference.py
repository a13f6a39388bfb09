"""Counts the points of a run that are better than the problem's reference front.

Against a proven or best-known reference, the margin is 0.02 for dB and degrees, and otherwise
0.01 % of the front's range, or of a single value.
"""

import numpy as np

from ..base.array_types import Floats
from .by_name import ScoringReference

# Levels and angles are accurate to 0.01, and so are those of the reference.
_UNIT_TOLERANCE = 0.02
_UNITS = ("_db", "_dbi", "_deg")


def count_beating(F: Floats, reference: ScoringReference, rounded: bool = False) -> int:
    """Count the points that dominate a point of the reference front by more than a tolerance.

    If the front is declared proven or best known, a gain in one objective counts. Otherwise a gain
    of 1 % in every objective is needed. That also holds if F is `rounded`, as in an imported file,
    and the front is continuous.
    """
    problem = reference.problem
    if reference.front is None or reference.pooled or len(F) == 0:
        return 0
    front, F = reference.floored(reference.front), reference.floored(F)
    spread, size = np.ptp(front, axis=0), np.abs(front).max(axis=0)
    is_inexact = rounded and problem.continuous_front and spread.any()
    is_strict = problem.reference_kind and not is_inexact
    scale = np.where(spread > 0, spread, size)
    tolerance = np.maximum(scale * (1e-4 if is_strict else 1e-2), 1e-9)
    has_unit = [name.endswith(_UNITS) for name in problem.objectives]
    tolerance[has_unit] = tolerance[has_unit].clip(_UNIT_TOLERANCE)
    if is_strict:
        tolerance[has_unit] = _UNIT_TOLERANCE
    count = 0
    for chunk in np.array_split(F, len(F) * len(front) // 1_000_000 + 1):
        no_worse = np.ones((len(chunk), len(front)), dtype=bool)
        gains = np.zeros(no_worse.shape, dtype=np.uint8)
        for values, front_values, margin in zip(chunk.T, front.T, tolerance):
            no_worse &= values[:, None] <= front_values
            gains += values[:, None] < front_values - margin
        count += int((no_worse & (gains >= (1 if is_strict else F.shape[1]))).any(axis=1).sum())
    return count
