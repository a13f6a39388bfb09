import json
from pathlib import Path

import moocore
import numpy as np
import pytest

import moarray

# From pygmo 2.20.0's cec2009, at the three designs that the first test builds.
GOLDEN = json.loads(Path(__file__).with_name("uf-pygmo.json").read_text())

ON_FRONT = {
    **dict.fromkeys([1, 2, 3], lambda f: f[1] - 1 + np.sqrt(f[0])),
    4: lambda f: f[1] - 1 + f[0] ** 2,
    **dict.fromkeys([5, 6, 7, 9], lambda f: f.sum(axis=0) - 1),
    **dict.fromkeys([8, 10], lambda f: (f**2).sum(axis=0) - 1),
}


@pytest.mark.parametrize("case", GOLDEN)
def test_values_equal_those_of_pygmo(case):
    name, n_var = case.split()
    problem = moarray.get_problem(name, n_var=int(n_var))
    fractions = np.arange(1, 3 * problem.n_var + 1).reshape(3, -1) * 0.618 % 1
    F = problem.evaluate(problem.xl + fractions * (problem.xu - problem.xl)).F
    assert np.abs(F - GOLDEN[case]).max() < 1e-9


@pytest.mark.parametrize("number", ON_FRONT)
def test_the_front_and_the_optimal_designs_obey_the_published_equation(number):
    problem = moarray.get_problem(f"uf{number}")
    front, designs = problem.reference_front(300), problem.best_known()
    assert problem.n_var == 30
    assert ((problem.xl <= designs) & (designs <= problem.xu)).all()
    assert np.abs(ON_FRONT[number](np.vstack([front, problem.evaluate(designs).F]).T)).max() < 1e-9
    assert moocore.is_nondominated(front).all()
    assert moocore.igd(front, np.eye(problem.n_obj)) < 1e-9
