import numpy as np
import numpy_references
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from scipy.spatial.distance import cdist

import moarray
from moarray import indicators
from moarray.base.greedy_matching import match_even_targets


def test_golden_expectation_and_variance():
    F = [[0.2, 0.8], [0, 1], [1, 0], [0.1, 0.9]]
    assert indicators.expectation(F) == pytest.approx(0.2474874, abs=1e-7)
    assert indicators.variance(F) == pytest.approx(0.1081944, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "expectation", "variance"),
    [
        ("zdt1", 0.0693, 0.0314),
        ("zdt2", 0.0343, 0.0161),
        ("zdt3", 0.2898, 0.4160),
        ("zdt6", 0.0402, 0.0250),
    ],
)
def test_tchebycheff_optima_give_the_papers_figures_in_raw_units(name, expectation, variance):
    front = moarray.get_problem(name).reference_front(200_000)
    share = np.linspace(0, 1, 100)
    weights = np.maximum(np.column_stack([share, 1 - share]), 1e-6)
    f1, f2 = (front - front.min(axis=0)).T
    F = front[[np.argmin(np.maximum(a * f1, b * f2)) for a, b in weights]]
    assert indicators.expectation(F) == pytest.approx(expectation, rel=0.015)
    assert indicators.variance(F) == pytest.approx(variance, rel=0.015)


@pytest.mark.parametrize("seed", range(20))
def test_the_matching_is_the_greedy_one(seed):
    rng = np.random.default_rng(seed)
    positions = np.sort(rng.random(rng.integers(3, 60)) ** 3)
    targets = int(rng.integers(2, len(positions) + 1))
    errors = match_even_targets(positions, targets, positions[-1])
    assert errors == pytest.approx(numpy_references.even_errors(positions, targets))


def test_matching_to_the_front_is_greedy_by_euclidean_distance(rng):
    F, front = rng.random((40, 2)), moarray.get_problem("zdt1").reference_front(40)
    errors = numpy_references.greedy_errors(cdist(F, front))
    assert indicators.expectation_to_front(F, front) == pytest.approx(errors.mean())
    assert indicators.variance_to_front(F, front) == pytest.approx(errors.var())


def test_convergence_agrees_with_pymoo_and_the_definitions(rng):
    F, front = rng.random((30, 3)) * 4 + 1, rng.random((50, 3)) * (1, 3, 5)
    scaled = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    assert indicators.hv(F, front) == pytest.approx(HV(ref_point=np.full(3, 1.1))(scaled))
    assert indicators.igd(F, front) == pytest.approx(IGD(front)(F))
    assert indicators.igd_plus(F, front) == pytest.approx(IGDPlus(front)(F))
    assert indicators.gd(F, front) == pytest.approx(GD(front)(F))
    assert indicators.epsilon(F, front) == pytest.approx((F[:, None] - front).max(2).min(0).max())
    nearest = (cdist(F, F, "cityblock") + 99 * np.eye(30)).min(axis=1)
    assert indicators.spacing(F) == pytest.approx(nearest.std(ddof=1))


@pytest.mark.parametrize("F", [np.empty((0, 2)), [[np.nan, 0]] * 4])
def test_an_empty_set_scores_worst(F):
    front = [[0, 1], [0.5, 0.5], [1, 0]]
    assert indicators.hv(F, front) == 0
    distances = (indicators.igd, indicators.igd_plus, indicators.gd, indicators.epsilon)
    assert [distance(F, front) for distance in distances] == [np.inf] * 4


def test_a_collapsed_set_has_no_evenness():
    F = [[0, 1], [1, 0]] * 20
    assert np.isnan(
        [indicators.expectation(F), indicators.variance(F), indicators.spacing(F)]
    ).all()
