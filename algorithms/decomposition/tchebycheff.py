"""MOEA/D's neighbourhood update (Zhang and Li 2007)."""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import nonallocating_kernel


def update_neighbourhoods(
    F: Floats, violation: Floats, weights: Floats, neighbours: Indices, ideal: Floats
) -> Indices:
    """The row that each subproblem keeps, where rows are its parents and then their children.

    In turn, each child lowers `ideal` (in place) and replaces every neighbour that it equals
    or beats: by violation, then by the Tchebycheff value.
    """
    if len(ideal) < 2:
        raise ValueError("decomposition needs two or more objectives")
    kept = np.arange(len(weights))
    _update(F, violation, weights, neighbours, ideal, kept, np.empty(len(weights)))
    return kept


@nonallocating_kernel
def _update(
    F: Floats,
    violation: Floats,
    weights: Floats,
    neighbours: Indices,
    ideal: Floats,
    kept: Indices,
    held: Floats,
) -> None:
    """`held` remembers each holder's value, until the ideal point moves."""
    n, stale = len(weights), True
    for child in range(n, len(F)):
        if violation[child] == np.inf:
            continue
        for j in range(len(ideal)):
            if F[child, j] < ideal[j]:
                ideal[j], stale = F[child, j], True
        for k in range(n if stale else 0):
            held[k] = _value(F[kept[k]], weights[k], ideal)
        stale, values, excess = False, F[child], violation[child]
        for k in range(neighbours.shape[1]):
            i = np.uint64(neighbours[child - n, k])
            value, rival = _value(values, weights[i], ideal), violation[np.uint64(kept[i])]
            if (excess < rival) | ((excess == rival) & (value <= held[i])):
                kept[i], held[i] = child, value


@nonallocating_kernel
def _value(f: Floats, weight: Floats, ideal: Floats) -> float:
    value = 0.0
    # A loop of two turns would take longer than its work, so the first two objectives stand apart.
    for term in (weight[0] * (f[0] - ideal[0]), weight[1] * (f[1] - ideal[1])):
        value = term if term > value else value
    for j in range(2, len(ideal)):
        term = weight[j] * (f[j] - ideal[j])
        value = term if term > value else value
    return value
