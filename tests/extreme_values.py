"""Random tables of huge, tiny, infinite and equal values, for the tests of compiled kernels."""

import sys

import numpy as np

FINITE = [0.0, -0.0, 1.0, 5e-324, 1e-310, 1e-170, 1e10, 1e155, -1e155, 9e299, -9e299]
FAILED = [np.inf, -np.inf, np.nan, sys.float_info.max, -sys.float_info.max]


def extreme_tables(rng, n_columns, count=150, failed=True):
    """Clouds, fronts and grids with ties, at any scale, with some or all entries replaced."""
    for _ in range(count):
        table = rng.random((rng.integers(1, 40), n_columns))
        if n_columns > 1 and rng.random() < 0.5:
            table /= table.sum(axis=1, keepdims=True)
        if rng.random() < 0.3:
            table = np.round(table * 3) / 3
        table *= rng.choice([1, 1, 1e-322, 1e-170, 1e155, 9e299], rng.choice([1, n_columns]))
        values = rng.choice(FINITE + FAILED * failed, rng.integers(1, 4))
        replaced = rng.random(table.shape) < rng.choice([0, 0.1, 0.5, 1])
        table[replaced] = rng.choice(values, replaced.sum())
        yield table
