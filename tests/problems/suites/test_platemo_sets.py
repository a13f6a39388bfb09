"""The rebuilt reference sets of PlatEMO for ZDT, DTLZ and WFG."""

import numpy as np
import pytest

import moarray
from moarray.base.simplex_lattice import layered_weights
from moarray.indicators import hv_platemo, igd
from moarray_problems.suites.platemo_sets import first_near_root, platemo_directions


def test_hv_platemo_of_the_dense_front_of_zdt1_is_its_area():
    zdt1 = moarray.get_problem("zdt1")
    value = hv_platemo(zdt1.reference_front(20_000), zdt1.platemo_front())
    assert value == pytest.approx((1.21 - 1 / 3) / 1.21, abs=1e-4)


def test_hv_platemo_of_91_points_on_dtlz2():
    directions = layered_weights(3, 12)
    points = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    front = moarray.get_problem("dtlz2").platemo_front()
    assert hv_platemo(points, front) == pytest.approx(0.560, abs=5e-4)


@pytest.mark.parametrize(("n_obj", "size"), [(2, 10_000), (3, 9870), (5, 8855), (10, 7007)])
def test_directions_are_the_finest_lattice_of_at_most_10000(n_obj, size):
    directions = platemo_directions(n_obj)
    assert directions.shape == (size, n_obj)
    assert directions.min() == 1e-6
    assert np.allclose(directions.sum(axis=1), 1, atol=1e-5)


@pytest.mark.parametrize(
    "name", ["zdt2", "zdt3", "zdt6", "dtlz1", "dtlz5", "dtlz7", "wfg1", "wfg2", "wfg3", "wfg4"]
)
def test_each_set_covers_the_true_front_and_lies_near_it(name):
    problem = moarray.get_problem(name)
    ours, theirs = problem.reference_front(), problem.platemo_front()
    scale = np.ptp(ours, axis=0)
    assert igd(theirs / scale, ours[::10] / scale) < 0.02
    assert igd(ours / scale, theirs[::30] / scale) < 0.02
    assert np.allclose(problem.platemo_maximum(), theirs.max(axis=0))


def test_dtlz5_has_even_steps_on_the_line_that_is_projected_on_its_curve():
    front = moarray.get_problem("dtlz5").platemo_front()
    across = np.hypot(front[:, 0], front[:, 1])
    assert np.allclose(across / (across + front[:, 2]), np.linspace(0, 1, 10_000))


def test_dtlz7_has_a_full_grid_until_that_is_too_large():
    assert len(moarray.get_problem("dtlz7", n_obj=10).platemo_front()) == 3**9
    large = moarray.get_problem("dtlz7", n_obj=20)
    assert large.platemo_front() is None
    assert "100,000 points" in large.why_no_platemo_front()
    assert large.platemo_maximum()[[0, -1]].tolist() == [0.859401, 40]


def test_first_near_root_agrees_with_a_full_sort(rng):
    first = np.linspace(0, 1, 1001)
    across, up = 1 - np.cos(first * np.pi / 2), 1 - first * np.cos(5 * np.pi * first) ** 2
    slopes = np.exp(rng.normal(0, 3, 200))
    order = np.argsort(np.abs(slopes[:, None] * across - up), axis=1, kind="stable")
    assert (first_near_root(slopes, across, up) == order[:, :10].min(axis=1)).all()
