"""Checks of array sizes, which compiled loops do not make themselves."""

import numpy as np

from moarray import InputError
from moarray.base import size_limits
from moarray.base.array_types import Floats


def as_designs(X: Floats, xl: Floats, xu: Floats) -> Floats:
    """X as a contiguous float array. Raise InputError unless it has one column per bound."""
    X = np.ascontiguousarray(X, np.float64)
    if X.ndim != 2 or not X.shape[1] == len(xl) == len(xu):
        raise InputError(f"expected designs of shape (n, {len(xl)}), not {X.shape}.")
    return X


def refuse_large_matrix(n: int) -> None:
    """Raise InputError if a matrix for all pairs of `n` candidates would be too large."""
    size_limits.check_size(
        size_limits.POPULATION_VALUES, n * n, "the number of pairs", "Lower pop_size."
    )
