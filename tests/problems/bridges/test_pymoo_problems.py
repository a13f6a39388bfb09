import socket

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moarray


@pytest.mark.parametrize(
    ("name", "size"),
    [("dtlz1", {"n_obj": 4}), ("wfg4", {"n_var": 6, "n_obj": 2}), ("osy", {}), ("mw1", {})],
)
def test_a_suite_problem_gives_pymoos_values(rng, name, size):
    ours, theirs = moarray.get_problem(f"pymoo:{name}", **size), get_problem(name, **size)
    X = rng.uniform(ours.xl, ours.xu, (9, ours.n_var))
    F, G = theirs.evaluate(X, return_values_of=["F", "G"])
    assert np.array_equal(ours.evaluate(X).F, F)
    assert np.array_equal(ours.evaluate(X).G, G)


@pytest.mark.parametrize("name", ["dtlz7", "kursawe", "tnk"])
def test_nothing_is_downloaded_unasked(monkeypatch, name):
    attempts = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address) or [])
    assert moarray.get_problem(f"pymoo:{name}").reference_front() is None
    assert not attempts


def test_wfg_fronts_are_the_same_every_time():
    first, second = (
        moarray.get_problem("pymoo:wfg4", n_var=6, n_obj=2).reference_front() for _ in "ab"
    )
    assert len(first) > 10
    assert np.array_equal(first, second)


def test_an_argument_that_pymoo_would_swallow_is_refused():
    with pytest.raises(moarray.InputError, match="Did you mean 'n_obj'"):
        moarray.get_problem("pymoo:dtlz2", nobj=4)


def test_pymoo_can_minimize_our_problem():
    problem = moarray.get_problem("linear-position")
    found = minimize(problem.to_pymoo(), NSGA2(pop_size=10), ("n_gen", 3), seed=1)
    assert np.array_equal(problem.evaluate(found.X).F, found.F)
