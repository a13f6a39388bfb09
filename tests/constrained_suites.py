"""The golden values of the constrained suites, and designs near their fronts."""

import json
from functools import cache
from pathlib import Path

import numpy as np

import moarray

_FILE = Path(__file__).parent / "fixtures" / "constrained-golden.json"
GOLDEN = json.loads(_FILE.read_text("utf-8"))["problems"]


@cache
def problem_and_front(name, **parameters):
    problem = moarray.get_problem(name, **parameters)
    return problem, problem.reference_front()


def designs_near_front(name, problem, U):
    """A design for each row of U, whose values lie in [0, 1].

    The first columns give the place along the front. The last gives the distance from the
    unconstrained front, which grows about in proportion to it.
    """
    # The sine gives a finite slope to fronts that have a square root at an end.
    positions, distance = np.sin(np.pi / 2 * U[:, :-1]) ** 2, U[:, -1:]
    suite = {"mw": _mw, "li": _lircmop, "da": _dascmop}.get(name[:2], _cdtlz)
    return suite(name, problem, positions, distance).clip(problem.xl, problem.xu)


def _towards_centre(targets, step):
    return targets + np.where(targets < 0.5, step, -step)


def _mw(name, problem, positions, distance):
    n, first = problem.n_var, problem.n_obj - 1
    X, j = np.empty((len(positions), n)), np.arange(first, n)
    X[:, :first] = positions ** (1 / n) if name == "mw10" else positions * problem.xu[0]
    if problem.distance_kind == "biased":
        X[:, first:] = (0.5 + j / (2 * n) - 0.1 * np.sqrt(distance)) ** (1 / (n - problem.n_obj))
    elif problem.distance_kind == "multimodal":
        X[:, first:] = _towards_centre(j / n, 0.08 * distance**0.25)
    else:
        for k in j:
            X[:, k] = 1 - (X[:, k - 1] - 0.5) ** 2
        X[:, -1:] -= 0.7 * np.sqrt(distance)
    return X


def _lircmop(name, problem, t, distance):
    number, X = int(name.removeprefix("lircmop")), np.full((len(t), problem.n_var), 0.5)
    X[:, : t.shape[1]] = t
    if number >= 13:
        X[:, -1:] += 0.1 * np.sqrt(distance)
        return X
    sums = [0.495 + 0.02 * distance] * 2 if number <= 4 else [0.2 * distance] * 2
    if 5 <= number <= 8:
        sums = [0.3 * distance * t, 0.3 * distance * problem.height(t)]
    for start, targets, total in zip((2, 1), problem.targets(t), sums):
        X[:, start::2] = _towards_centre(targets, np.sqrt(total / X[:, start::2].shape[1]))
    return X


def _dascmop(name, problem, positions, distance):
    number, j = int(name[-1]), np.arange(problem.n_obj, problem.n_var + 1)
    if 4 <= number <= 8:
        return np.hstack([positions, 0.5 + 0.005 * np.sqrt(distance) * np.ones(len(j))])
    if number <= 3:
        targets = np.sin(np.pi * positions / 2) * np.ones(len(j))
    else:
        targets = np.cos(np.pi * j * positions.sum(axis=1, keepdims=True) / (4 * problem.n_var))
    g = 0.499 + 0.7 * distance  # Just below 0.5, where the feasible distances start.
    return np.hstack([positions, _towards_centre(targets, np.sqrt(g / len(j)))])


def _cdtlz(name, problem, positions, distance):
    step = 1e-4 if name.startswith("c1") else 0.35
    rest = 0.5 + step * np.sqrt(distance) * np.ones(problem.n_var - problem.n_obj + 1)
    return np.hstack([positions**0.01 if name == "c3-dtlz4" else positions, rest])
