"""The usual cases have one compiled call each. They must give what the general steps give."""

import numpy as np
import pytest

import moarray
from moarray_algorithms.operators import polynomial_mutation, sbx, survive_by_crowding
from moarray_algorithms.operators.genetic import bred
from moarray_problems.suites.zdt import ZDT1


@pytest.mark.parametrize("only_first", [False, True])
@pytest.mark.parametrize(("n", "n_var", "rate"), [(20, 30, 1 / 30), (7, 3, 0.5), (2, 1, 1.0)])
def test_breeding_is_crossover_and_then_mutation(n, n_var, rate, only_first):
    xl, xu = -np.ones(n_var), np.arange(1.0, n_var + 1)
    one, other = np.random.default_rng(1), np.random.default_rng(1)
    for seed in range(200):  # Enough for the mutation's draws to run out in some.
        parents = np.random.default_rng(seed).uniform(xl, xu, (n, n_var))
        children = sbx(parents, xl, xu, other, 5.0)[:: 1 + only_first]
        expected = polynomial_mutation(children, xl, xu, other, 9.0, rate)
        found = bred(parents, xl, xu, one, (5.0, 9.0), rate, only_first)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [0, 1, 13, 40, 50])
def test_survival_in_the_plane_is_the_general_one(n):
    for seed in range(20):
        F = np.random.default_rng(seed).random((40, 2)).round(1 + seed % 3)
        population = moarray.Population(np.arange(40.0)[:, None], F)
        found, standing = survive_by_crowding(population, n)
        expected, general = survive_by_crowding(population, n, preferred=np.zeros(0, bool))
        assert found.X.tolist() == expected.X.tolist()
        assert standing.tolist() == general.tolist()


def test_a_subclass_of_zdt1_keeps_its_own_parts():
    class Same(ZDT1):
        pass

    class Flat(ZDT1):
        def g(self, rest):
            return np.ones(len(rest))

    X = np.random.default_rng(1).random((9, 30))
    assert Same(instance=3).evaluate(X).F.tolist() == ZDT1(instance=3).evaluate(X).F.tolist()
    assert Flat().evaluate(X).F[:, 1] == pytest.approx(1 - np.sqrt(X[:, 0]))


def random_population(n, n_var=5, n_constr=0):
    rng = np.random.default_rng(n)
    return moarray.Population(*(rng.normal(size=(n, k)) for k in (n_var, 2, n_constr)))


def assert_joined_as_by_numpy(a, b):
    for part in ("X", "F", "G", "violation"):
        expected = np.concatenate([getattr(a, part), getattr(b, part)])
        np.testing.assert_array_equal(getattr(a + b, part), expected, strict=True)


@pytest.mark.parametrize("n_constr", [0, 3])
@pytest.mark.parametrize("sizes", [(0, 0), (0, 4), (4, 0), (1, 1), (37, 100)])
def test_joining_is_concatenation(sizes, n_constr):
    assert_joined_as_by_numpy(*(random_population(n, n_constr=n_constr) for n in sizes))


@pytest.mark.parametrize(
    "replaced", [np.asfortranarray, np.ndarray.tolist, lambda F: F[::-1], lambda F: F[:, 0]]
)
def test_joining_takes_parts_that_a_user_replaced(replaced):
    a, b = random_population(3), random_population(4)
    a.F, b.F = replaced(a.F), replaced(b.F)
    assert_joined_as_by_numpy(a, b)


@pytest.mark.parametrize("other", [{"n_var": 4}, {"n_var": 6}, {"n_constr": 1}])
def test_populations_of_other_problems_do_not_join(other):
    with pytest.raises(ValueError, match="must match"):
        random_population(3) + random_population(3, **other)
