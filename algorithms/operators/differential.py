"""Differential mutation with binomial crossover (Storn and Price 1997)."""

import numpy as np
from numpy.random import Generator

from moarray import InputError
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel


def distinct_others(n: int, count: int, rng: Generator, standing: Floats | None = None) -> Indices:
    """Draw, for each member, different other members.

    Args:
        n: The population size.
        count: How many others each member gets.
        rng: The random generator.
        standing: If given, the member with the lowest value comes first in each row.

    Returns:
        Indices of shape (n, count).
    """
    if count >= n or (standing is not None and len(standing) != n):
        raise InputError(f"{count} others need more than {count} members, with a standing each.")
    return _draw_others(rng.random((n, count)), np.zeros(n) if standing is None else standing)


def differential_trials(
    X: Floats, donors: Indices, F: float | Floats, CR: float | Floats, rng: Generator
) -> Floats:
    """Make a trial for each design by differential mutation and binomial crossover.

    Args:
        X: One design per row.
        donors: Three row indices for each design. The mutant is base + F (first − second).
        F: The scale factor, as a number or one per row.
        CR: The probability that a variable comes from the mutant. One always does.
        rng: The random generator.

    Returns:
        The trials, which may lie outside the bounds.

    Examples:
        >>> X, rng = np.eye(4), np.random.default_rng(1)
        >>> differential_trials(X, distinct_others(4, 3, rng), 0.5, 0.9, rng).shape
        (4, 4)
    """
    n, n_var = X.shape
    return _trials(X, donors, np.full(n, F), np.full(n, CR), rng.random((n, n_var + 1)))


@kernel
def _draw_others(draws: Floats, standing: Floats) -> Indices:
    n, count = draws.shape
    others = np.empty((n, count), np.int64)
    taken = np.empty(count + 1, np.int64)  # kept sorted, so that a draw can step over them
    for i in range(n):
        taken[0] = i
        for k in range(count):
            pick = int(draws[i, k] * (n - 1 - k))
            for t in range(k + 1):
                pick += pick >= taken[t]
            others[i, k] = pick
            for t in range(k + 1):
                taken[t], pick = min(taken[t], pick), max(taken[t], pick)
            taken[k + 1] = pick
        best = 0
        for k in range(1, count):
            best = k if standing[others[i, k]] < standing[others[i, best]] else best
        others[i, 0], others[i, best] = others[i, best], others[i, 0]
    return others


@kernel
def _trials(X: Floats, donors: Indices, F: Floats, CR: Floats, draws: Floats) -> Floats:
    n, n_var = X.shape
    if len(donors) != n or donors.shape[1] != 3:
        raise ValueError("donors needs three members for each row of X")
    trials = np.empty((n, n_var))
    for i in range(n):
        for k in range(3):
            if not 0 <= donors[i, k] < n:
                raise ValueError("donors names a row that X does not have")
        base, first, second = X[donors[i, 0]], X[donors[i, 1]], X[donors[i, 2]]
        target, draw, trial, scale, rate = X[i], draws[i], trials[i], F[i], CR[i]
        forced = int(draw[n_var] * n_var)
        for j in range(n_var):
            mutant, kept = base[j] + scale * (first[j] - second[j]), target[j]
            trial[j] = mutant if (draw[j] < rate) | (j == forced) else kept
    return trials
