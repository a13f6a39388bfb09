"""Matching, rescaling and the evenness indicators on huge, tiny, infinite and equal values."""

import sys

import numpy as np
import pytest
from extreme_values import extreme_tables

from moarray import Population, indicators
from moarray.base.greedy_matching import match_even_targets
from moarray.base.overflow_scaling import safely_scaled

LINE = np.column_stack([np.linspace(0, 1, 50), np.linspace(1, 0, 50)])
POINTS = np.array([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0]])
DISTANCES = {
    "expectation": lambda F, front: indicators.expectation(F),
    "spacing": lambda F, front: indicators.spacing(F),
    "expectation_to_front": indicators.expectation_to_front,
}


@pytest.mark.parametrize("value", [sys.float_info.max, -sys.float_info.max, 1e300, np.inf, np.nan])
def test_the_largest_floats_mark_a_failed_design(value):
    population = Population(np.zeros((3, 1)), [[0.5, 0.5], [0.05, value], [0.01, 9e299]])
    assert population.violation.tolist() == [0, np.inf, 0]


@pytest.mark.parametrize(
    ("positions", "n_targets", "length"),
    [
        ([0, 1, np.inf], 3, np.inf),
        ([0, np.nan, 1], 2, 1),
        ([0, 0.5, 1], 3, np.nan),
        ([1, 0, 0.5], 3, 1),
        ([0, 1], 3, 1),
    ],
)
def test_matching_refuses_unsorted_or_non_finite_positions(positions, n_targets, length):
    with pytest.raises(ValueError, match="sorted finite positions"):
        match_even_targets(np.array(positions, dtype=float), n_targets, length)


def test_matching_gives_each_target_one_point(rng):
    for table in extreme_tables(rng, 1, failed=False):
        positions = np.sort(np.abs(table[:, 0]))
        n_targets = int(rng.integers(1, len(positions) + 1))
        errors = match_even_targets(positions, n_targets, positions[-1])
        assert np.isfinite(errors).sum() == n_targets


def test_rescaled_values_keep_their_order_and_have_finite_products(rng):
    for table in extreme_tables(rng, 3, failed=False):
        scaled = safely_scaled(table, power=3)
        assert 0 < np.abs(scaled).max() ** 3 < np.inf or not table.any()
        assert (np.diff(scaled.flat[table.argsort(axis=None)]) >= 0).all()


@pytest.mark.parametrize("name", DISTANCES)
@pytest.mark.parametrize("scale", [1e-300, 1e-170, 1e155, 1e308])
def test_evenness_is_proportional_to_the_scale(name, scale):
    found = DISTANCES[name](POINTS * scale, LINE * scale)
    assert found / scale == pytest.approx(DISTANCES[name](POINTS, LINE))


@pytest.mark.filterwarnings("error")
def test_evenness_of_any_values_is_nonnegative_or_undefined(rng):
    measures = [*DISTANCES.values(), indicators.variance_to_front]
    for F in extreme_tables(rng, 2, count=60):
        values = [indicators.variance(F), *(measure(F, LINE) for measure in measures)]
        assert not (np.array(values) < 0).any()
        assert np.isnan(values).all() or not np.isnan(values).any()
