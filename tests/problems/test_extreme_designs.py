"""`Problem.evaluate` does not check bounds, so any values can reach a problem's kernels."""

import numpy as np
import pytest
from extreme_values import FAILED, FINITE

import moarray

NAMES = [
    *("zdt1", "zdt2", "dtlz1", "dtlz2", "dtlz6", "dtlz7", "wfg1", "wfg2", "wfg6", "wfg9"),
    *("linear-position", "difference-pattern", "grating-lobe", "circular-cec2011"),
    *("amplitude-taper", "linear-thinning", "sparse-array", "polarized-thinning"),
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
def test_extreme_designs_do_not_disturb_the_others_in_their_batch(name, rng):
    problem = moarray.get_problem(name)
    values = np.array(FINITE + FAILED)[:, None]
    ordinary = rng.uniform(problem.xl, problem.xu, (2, problem.n_var))
    partly = np.where(rng.random((len(values), problem.n_var)) < 0.2, values, ordinary[0])
    wholly = np.repeat(values, problem.n_var, axis=1)
    found = problem.evaluate(np.vstack([ordinary[:1], partly, wholly, ordinary[1:]]))
    assert found.F[[0, -1]] == pytest.approx(problem.evaluate(ordinary).F)
    assert not np.isnan(found.violation).any()
