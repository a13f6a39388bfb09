"""Through the public `evaluate`. The peers' constant tables are built outside the timing."""

import numpy as np
import plain
import pytest

import moarray
from moarray_problems.antenna.polarized.polarization import steering


def designs(name, count):
    problem = moarray.get_problem(name)
    return problem, moarray.Task(problem, 1, 1).initial(count + 1)[1:]


def test_linear_position(compare):
    problem, X = designs("linear-position", 400)
    ours, peer = lambda: problem.evaluate(X), lambda: plain.linear_levels(X)
    compare("linear-position, 400, against NumPy", ours, peer, ("faster", 30), repeat=3)


def test_polarized_thinning(compare):
    problem, X = designs("polarized-thinning", 100)
    matrix = steering(problem.sidelobe_set(25), problem.places)
    weights = np.hstack([problem.weights(x) for x in X])
    ours, peer = lambda: problem.evaluate(X), lambda: matrix @ weights
    compare(
        "polarized-thinning, 100, against a dense product", ours, peer, ("faster", 3), repeat=20
    )


@pytest.mark.parametrize("count", [30, 1])
def test_difference_pattern(compare, count):
    (problem, X), matrix = designs("difference-pattern", count), plain.difference_steering(20)
    ours, peer = lambda: problem.evaluate(X), lambda: plain.difference_figures(X, matrix)
    name = f"difference-pattern, {count}, against NumPy"
    compare(name, ours, peer, ("faster", 5), rounds=9, repeat=600 // count)
