"""The check that guards compiled loops, which would read past a short array in silence."""

import numpy as np

from moarray import InputError
from moarray.base.arrays import Floats


def as_designs(X: Floats, xl: Floats, xu: Floats) -> Floats:
    X = np.ascontiguousarray(X, dtype=float)
    if X.ndim != 2 or not X.shape[1] == len(xl) == len(xu):
        raise InputError(f"expected designs of shape (n, {len(xl)}), not {X.shape}.")
    return X
