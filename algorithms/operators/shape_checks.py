"""Checks on sizes. A compiled loop would read past a short array in silence."""

import numpy as np

from moarray import InputError
from moarray.base import size_limits
from moarray.base.array_types import Floats


def as_designs(X: Floats, xl: Floats, xu: Floats) -> Floats:
    X = np.ascontiguousarray(X, np.float64)
    if X.ndim != 2 or not X.shape[1] == len(xl) == len(xu):
        raise InputError(f"expected designs of shape (n, {len(xl)}), not {X.shape}.")
    return X


def refuse_large_matrix(n: int) -> None:
    """For a selection that keeps a number for each pair of `n` candidates."""
    size_limits.refuse_above(
        size_limits.POPULATION_VALUES, n * n, "the number of pairs", "Lower pop_size."
    )
