"""Transformations that move the optimum of a problem's last variables, to create instances."""

import hashlib

import numpy as np

from .array_types import Floats


def optimum_fractions(instance: int, n: int) -> Floats:
    """The optimum of `n` variables for an instance, each in [0.15, 0.35] or [0.65, 0.85].

    The values come from a hash, so they do not depend on the version of any library.
    """
    digest = hashlib.shake_256(f"moarray instance {instance}".encode()).digest(4 * n)
    uniform = np.frombuffer(digest, ">u4") / 2**32
    return 0.15 + 0.4 * uniform + np.where(uniform < 0.5, 0.0, 0.3)


def fold_at_optimum(X: Floats, optimum: Floats) -> Floats:
    """X with its last variables replaced by their distance from `optimum`.

    The distances on each side are scaled to [0, 1], so that uniform samples stay uniform.
    """
    positions, x = np.hsplit(X, [X.shape[1] - len(optimum)])
    distances = np.abs(x - optimum) / np.where(x < optimum, optimum, 1 - optimum)
    return np.hstack([positions, distances])


def shift_optimum(X: Floats, optimum: Floats, centre: float) -> Floats:
    """X with its last variables shifted so that `optimum` maps to `centre`."""
    positions, x = np.hsplit(X, [X.shape[1] - len(optimum)])
    return np.hstack([positions, x - optimum + centre])
