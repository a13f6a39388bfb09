"""The usual cases have one compiled call each. They must give what the general steps give."""

import numpy as np
import pytest

import moarray
from moarray_algorithms.operators import polynomial_mutation, sbx, survive_by_crowding
from moarray_algorithms.operators.genetic import cross_and_mutate


@pytest.mark.parametrize(("n", "n_var", "rate"), [(20, 30, 1 / 30), (7, 3, 0.5), (2, 1, 1.0)])
def test_cross_and_mutate_equals_sbx_then_mutation(n, n_var, rate):
    xl, xu = -np.ones(n_var), np.arange(1.0, n_var + 1)
    one, other = np.random.default_rng(1), np.random.default_rng(1)
    for seed in range(200):  # Enough for the mutation's draws to run out in some.
        parents = np.random.default_rng(seed).uniform(xl, xu, (n, n_var))
        children = sbx(parents, xl, xu, other, 5.0)
        expected = polynomial_mutation(children, xl, xu, other, 9.0, rate)
        found = cross_and_mutate(parents, xl, xu, one, (5.0, 9.0), rate)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [0, 1, 13, 40, 50])
def test_biobjective_survival_equals_the_general_one(n):
    for seed in range(20):
        F = np.random.default_rng(seed).random((40, 2)).round(1 + seed % 3)
        population = moarray.Population(np.arange(40.0)[:, None], F)
        found, standing = survive_by_crowding(population, n)
        expected, general = survive_by_crowding(population, n, preferred=np.zeros(0, bool))
        assert found.X.tolist() == expected.X.tolist()
        assert standing.tolist() == general.tolist()
