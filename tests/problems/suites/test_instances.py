import numpy as np
import pytest
from pymoo.problems import get_problem

import moarray
from moarray.indicators import igd_plus

FOLDED = ["zdt1", "zdt2", "zdt3", "zdt6", "dtlz6", "dtlz7"]
SHIFTED = ["zdt4", "dtlz1", "dtlz2", "dtlz3", "dtlz4", "dtlz5"]


def test_instances_have_their_golden_optima():
    def optimum(name, instance):
        return moarray.get_problem(name, instance=instance).best_known()[0]

    assert optimum("zdt1", 1)[1:4].tolist() == [
        0.8415881970897316,
        0.7305866797454654,
        0.2348046163097024,
    ]
    assert optimum("dtlz2", 1000)[2:4].tolist() == [0.8275798262096941, 0.24887783136218786]


@pytest.mark.parametrize("name", FOLDED + SHIFTED)
def test_an_instance_is_the_textbook_formula_on_moved_variables(rng, name):
    textbook, moved = (moarray.get_problem(name, instance=k) for k in (0, 7))
    first = moved.n_obj - 1
    o, lower, upper = moved.best_known()[0, first:], moved.xl[-1], moved.xu[-1]
    X = rng.uniform(moved.xl, moved.xu, (30, moved.n_var))
    x, seen = X[:, first:], X.copy()
    if name in FOLDED:
        seen[:, first:] = np.where(x < o, (o - x) / o, (x - o) / (1 - o))
    else:
        seen[:, first:] = x - o + (lower + upper) / 2
    theirs = get_problem(name, n_var=moved.n_var, **({"n_obj": 3} if "dtlz" in name else {}))
    assert np.allclose(moved.evaluate(X).F, theirs.evaluate(seen), rtol=1e-10)
    assert np.array_equal([moved.xl, moved.xu], [textbook.xl, textbook.xu])
    assert np.array_equal(moved.reference_front(50), textbook.reference_front(50))
    from_centre = np.abs((o - lower) / (upper - lower) - 0.5)
    assert len(set(o)) == len(o)
    assert ((from_centre >= 0.15) & (from_centre <= 0.35)).all()


@pytest.mark.parametrize("name", FOLDED + SHIFTED)
def test_best_known_designs_reach_the_front(name):
    textbook, moved = (moarray.get_problem(name, instance=k) for k in (0, 7))
    F = moved.evaluate(moved.best_known()).F
    assert np.array_equal(F, textbook.evaluate(textbook.best_known()).F)
    assert moarray.indicators.igd_plus(moved.reference_front(1000), F) < 0.02


@pytest.mark.parametrize("name", FOLDED + SHIFTED)
def test_only_the_textbook_problem_warns_of_its_optimum(name):
    (caveat,) = moarray.get_problem(name).caveats()
    assert ("on a bound" if name in FOLDED else "at the centre") in caveat
    assert "`instance`" in caveat
    assert not moarray.get_problem(name, instance=1).caveats()


@pytest.mark.parametrize("name", ["zdt1", "zdt6"])
def test_on_instances_our_nsga2_performs_like_pymoos(name):
    def median_distance(algorithm):
        problems = {seed: moarray.get_problem(name, instance=seed) for seed in range(1, 8)}
        return np.median(
            [
                igd_plus(
                    moarray.minimize(problem, algorithm, evaluations=5000, seed=seed).F,
                    problem.reference_front(),
                )
                for seed, problem in problems.items()
            ]
        )

    assert 0.7 < median_distance("nsga2") / median_distance("pymoo-nsga2") < 1.4
