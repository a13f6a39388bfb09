"""Evenly spread weight vectors."""

from itertools import combinations
from math import comb

import numpy as np

from moarray.base.arrays import Floats


def even_weights(n: int, n_obj: int) -> Floats:
    """Exactly `n` vectors that sum to 1, so that decomposition can take any population size.

    They are the largest lattice that fits (Das and Dennis 1998), then the points of the next
    finer lattice that lie farthest from those already chosen.
    """
    if n_obj <= 2:
        share = np.linspace(0, 1, n)
        return np.column_stack([share, 1 - share]) if n_obj == 2 else np.ones((n, 1))
    divisions = 1
    while comb(divisions + n_obj, n_obj - 1) <= n:
        divisions += 1
    weights, finer = _lattice(divisions, n_obj)[:n], _lattice(divisions + 1, n_obj)
    distance = np.full(len(finer), np.inf)
    chosen = list(weights)
    for k in range(n):
        if k == len(chosen):
            chosen.append(finer[np.argmax(distance)])
        distance = np.minimum(distance, ((finer - chosen[k]) ** 2).sum(axis=1))
    return np.array(chosen)


def _lattice(divisions: int, n_obj: int) -> Floats:
    places = divisions + n_obj - 1
    bars = np.array(list(combinations(range(places), n_obj - 1)))
    return (np.diff(bars, prepend=-1, append=places, axis=1) - 1) / divisions
