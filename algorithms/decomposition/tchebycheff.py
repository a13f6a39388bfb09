"""MOEA/D's neighbourhood update (Zhang and Li 2007)."""

import numpy as np

from moarray.base.arrays import Floats, Indices
from moarray.base.compiled import inline_kernel, kernel


@kernel
def update_neighbourhoods(
    F: Floats, violation: Floats, weights: Floats, neighbours: Indices, ideal: Floats
) -> Indices:
    """The row that each subproblem keeps, where rows are its parents and then their children.

    In turn, each child lowers `ideal` (in place) and replaces every neighbour that it equals
    or beats: by violation, then by the Tchebycheff value.
    """
    n = len(weights)
    kept = np.arange(n)
    for child in range(n, len(F)):
        if violation[child] == np.inf:
            continue
        for j in range(len(ideal)):
            ideal[j] = min(ideal[j], F[child, j])
        for k in range(neighbours.shape[1]):
            i = neighbours[child - n, k]
            holder = kept[i]
            closer = _value(F, child, weights, i, ideal) <= _value(F, holder, weights, i, ideal)
            tied = violation[child] == violation[holder]
            kept[i] = child if (violation[child] < violation[holder]) | (tied & closer) else holder
    return kept


@inline_kernel
def _value(F: Floats, row: int, weights: Floats, i: int, ideal: Floats) -> float:
    value = 0.0
    for j in range(len(ideal)):
        value = max(value, weights[i, j] * (F[row, j] - ideal[j]))
    return value
