import numpy as np
import numpy_references as plain
import pytest
from pymoo.problems import get_problem

import moarray

NAMES = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("size", [{}, {"n_var": 4}])
def test_values_and_bounds_are_pymoos(rng, name, size):
    ours, theirs = moarray.get_problem(name, **size), get_problem(name, **size)
    X = rng.uniform(theirs.xl, theirs.xu, (50, theirs.n_var))
    assert np.array_equal([ours.xl, ours.xu], [theirs.xl, theirs.xu])
    assert np.allclose(ours.evaluate(X).F, theirs.evaluate(X), rtol=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_the_true_front_is_even_and_nondominated(name):
    front = moarray.get_problem(name).reference_front(500)
    steps = np.diff(plain.arc_positions(front))
    gaps = steps > 3 * np.median(steps)
    assert len(front) == 500
    assert not plain.ranks(front).any()
    assert gaps.sum() == (4 if name == "zdt3" else 0)
    assert np.quantile(steps[~gaps], [0.02, 1]) == pytest.approx(np.median(steps), rel=0.01)
    assert moarray.indicators.igd_plus(front, get_problem(name).pareto_front()) < 2e-3


def test_zdt6_starts_at_its_golden_value():
    assert moarray.get_problem("zdt6").reference_front()[0, 0] == pytest.approx(
        0.2807753191, abs=1e-9
    )
