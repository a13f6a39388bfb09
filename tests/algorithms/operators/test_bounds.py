import numpy as np
import pytest
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from scipy import stats

from moarray_algorithms.operators import polynomial_mutation, repaired, sbx

N = 6000
XL, XU = np.array([0.0, -5, 2]), np.array([1.0, 5, 3])


@pytest.mark.parametrize("eta", [0, 2, 30])
def test_bounded_sbx_has_pymoos_distribution(rng, eta):
    pair = np.array([[0.01, 4, 2], [0.4, -1, 3]])
    ours = sbx(np.tile(pair, (N, 1)), XL, XU, rng, eta, repair="bounded")
    settings = (np.full((N, 1), value) for value in (eta, 0.5, 0.5))
    theirs = cross_sbx(np.repeat(pair[:, None], N, axis=1), XL, XU, *settings, random_state=rng)
    for child in (0, 1):
        assert stats.ks_2samp(ours[child::2], theirs[child]).pvalue.min() > 0.001


@pytest.mark.parametrize("eta", [1, 20])
def test_bounded_mutation_has_pymoos_distribution(rng, eta):
    X = np.tile([0.02, 1, 3], (N, 1))
    ours = polynomial_mutation(X, XL, XU, rng, eta, 0.7, "bounded")
    theirs = mut_pm(X, XL, XU, np.full(N, eta), np.full(N, 0.7), False, random_state=rng)
    assert stats.ks_2samp(ours.round(9), theirs.round(9)).pvalue.min() > 0.001


@pytest.mark.parametrize(
    ("repair", "low", "high"),
    [
        ("clip", [0, 5], [0, 5]),
        ("reflect", [0.25, 4], [0.25, 4]),
        ("midpoint", [0.3, 3], [0.3, 3]),
        ("bounded", [0, 1], [0.6, 5]),
        ("random", [0, -5], [1, 5]),
    ],
)
def test_where_a_repair_puts_a_value(rng, repair, low, high):
    X, origin = np.tile([-0.25, 6, 2.5], (N, 1)), np.tile([0.6, 1, 2], (N, 1))
    X = repaired(X, origin, XL, XU, rng, repair)
    assert X.min(axis=0) == pytest.approx([*low, 2.5], abs=0.02)
    assert X.max(axis=0) == pytest.approx([*high, 2.5], abs=0.02)


@pytest.mark.parametrize("repair", ["clip", "bounded", "reflect"])
def test_a_mutation_moves_an_integer_variable(rng, repair):
    xl, xu = np.array([0, 0, 0, 4]) - 0.499, np.array([1, 1, 9, 4]) + 0.499
    X = np.tile([-0.499, 1, 5.2, 4], (N, 1))
    X = polynomial_mutation(X, xl, xu, rng, 20, 0.3, repair, integers=np.arange(4))
    assert np.mean(X != (0, 1, 5, 4), axis=0) == pytest.approx([0.3, 0.3, 0.3, 0], abs=0.02)
    assert set(X[:, :2].flat) == {0, 1}
    assert X[:, 2].mean() == pytest.approx(5, abs=0.05)
