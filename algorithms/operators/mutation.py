"""Polynomial mutation (Deb and Goyal 1996)."""

import math
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import nonallocating_kernel

from .fast_power import power
from .repair import Repair, clipped, integer_steps, repaired
from .shape_checks import as_designs


def polynomial_mutation(
    X: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float = 20.0,
    probability: float | None = None,
    repair: Repair = "clip",
    integers: Indices | None = None,
) -> Floats:
    """Mutate designs by Deb and Goyal's polynomial distribution.

    Args:
        X: One design per row.
        xl: The lower bounds.
        xu: The upper bounds.
        rng: The random generator.
        eta: The distribution index. Larger values give smaller steps.
        probability: The probability that a variable is mutated; 1/n_var by default.
        repair: See `repaired`. "bounded" is Deb's form, whose distribution ends at the bounds.
        integers: The indices of integer variables. They are rounded, and move by at least 1.

    Returns:
        A mutated copy of X, within the bounds.

    Examples:
        >>> rng = np.random.default_rng(1)
        >>> X = polynomial_mutation(np.full((3, 1), 0.5), np.zeros(1), np.ones(1), rng)
        >>> bool((X != 0.5).all())
        True
    """
    xl, xu = np.asarray(xl, np.float64), np.asarray(xu, np.float64)
    mutants = as_designs(X, xl, xu).copy()
    return mutate_in_place(mutants, xl, xu, rng, eta, probability, repair, integers)


def mutate_in_place(
    X: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float,
    probability: float | None,
    repair: Repair,
    integers: Indices | None = None,
) -> Floats:
    """`polynomial_mutation` without its check and its copy, for designs that were just made."""
    if integers is not None and len(integers):
        X[:, integers] = rounded = np.rint(X[:, integers])
        X = mutate_in_place(X, xl, xu, rng, eta, probability, repair)
        X[:, integers] = integer_steps(rounded, X[:, integers], xl[integers], xu[integers])
        return X
    rate = 1 / len(xl) if probability is None else min(float(probability), 1.0)
    bounded = repair == "bounded"
    inside = bounded or repair == "clip"
    origin, position, size = X if inside else X.copy(), 0, X.size
    while position < size and rate > 0:
        draws = rng.random(mutation_draw_count(size * rate))
        position = mutate_from(X, position, draws, rate, eta + 1.0, xl, xu, bounded, inside)
    return X if inside else repaired(X, origin, xl, xu, rng, repair)


@lru_cache
def mutation_draw_count(expected_mutations: float) -> int:
    """How many random numbers are almost always enough for this many mutations."""
    return 2 * int(expected_mutations + 2 * expected_mutations**0.5) + 4


@nonallocating_kernel
def mutate_from(
    X: Floats,
    position: int,
    draws: Floats,
    rate: float,
    order: float,
    xl: Floats,
    xu: Floats,
    bounded: bool,
    inside: bool,
) -> int:
    """Skip geometrically from one mutated variable to the next; return where the draws ran out."""
    per_log = 1 / math.log1p(-rate)
    for k in range(0, len(draws), 2):
        skip = math.log(1 - draws[k]) * per_log
        if not position + skip < X.size:  # This form also stops at NaN.
            return X.size
        position += math.trunc(skip)
        i, j = position // len(xl), position % len(xl)
        u, span = draws[k + 1], xu[j] - xl[j]
        base = 1 - abs(2 * u - 1)
        if bounded and span > 0:
            far_side = xu[j] - X[i, j] if u < 0.5 else X[i, j] - xl[j]
            base += (1 - base) * clipped(far_side / span, 0.0, 1.0) ** order
        size = 1 - power(base + 1e-300, 1 / order)
        value = X[i, j] + (-size if u < 0.5 else size) * span
        X[i, j] = clipped(value, xl[j], xu[j]) if inside else value
        position += 1
    return position
