"""Evenly spread weight vectors, also called reference directions."""

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.simplex_lattice import fitting_divisions, layered_weights


def even_weights(n: int, n_obj: int) -> Floats:
    """Evenly spread weight vectors, for any population size.

    They are the largest lattice that fits, or two layers if it has no vector inside the simplex.
    The rest are the points of the next finer lattices that lie farthest from those chosen.

    Args:
        n: The number of vectors.
        n_obj: The number of objectives.

    Returns:
        An array of shape (n, n_obj) whose rows sum to 1.

    Examples:
        >>> even_weights(3, 2).tolist()
        [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    if n_obj <= 2:
        first = np.linspace(0, 1, n)
        return np.column_stack([first, 1 - first]) if n_obj == 2 else np.ones((n, 1))
    outer, inner = fitting_divisions(n, n_obj)
    if outer >= n_obj and not inner:
        finer = layered_weights(n_obj, outer + 1)
    else:
        finer = layered_weights(n_obj, outer + 1 if inner else 0, inner + 1)
    return _add_farthest(layered_weights(n_obj, outer, inner)[:n], finer, n)


def _add_farthest(weights: Floats, candidates: Floats, n: int) -> Floats:
    if len(weights) == n:
        return weights
    distance = np.full(len(candidates), np.inf)
    chosen = list(weights)
    for k in range(n):
        if k == len(chosen):
            chosen.append(candidates[np.argmax(distance)])
        distance = np.minimum(distance, ((candidates - chosen[k]) ** 2).sum(axis=1))
    return np.array(chosen)
