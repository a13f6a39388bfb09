"""Evaluate a problem in several ways that must agree."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats
from ..base.errors import explained
from ..problem import Problem
from .check import Check


def problem_checks(problem: Problem) -> list[Check]:
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (7, problem.n_var))
    checks: list[Check] = []
    for name, check in _CHECKS.items():
        if checks and checks[0].failure:
            checks.append(Check(name, skipped=True))
            continue
        try:
            checks.append(Check(name, check(problem, X.copy())))
        except (Exception, SystemExit) as error:
            checks.append(Check(name, explained(error)))
    return checks


def _values(problem: Problem, X: Floats) -> Floats:
    population = problem.evaluate(X)
    return np.hstack([population.F, population.G])


def _shapes(problem: Problem, X: Floats) -> str | None:
    for rows in (7, 3, 2, 1):
        problem.evaluate(X[:rows])
    return None


def _deterministic(problem: Problem, X: Floats) -> str | None:
    first, _, again = (_values(problem, rows) for rows in (X, X[::-1][:3], X))
    if np.array_equal(first, again, equal_nan=True):
        return None
    return "the same designs gave other values the second time. Remove its noise and its state."


def _batches(problem: Problem, X: Floats) -> str | None:
    together, apart = _values(problem, X), np.vstack([_values(problem, x) for x in X])
    if np.allclose(together, apart, rtol=1e-7, atol=1e-10, equal_nan=True):
        return None
    return "a design's values depend on the others in its batch. Give sums and maxima axis=1."


def _input_kept(problem: Problem, X: Floats) -> str | None:
    given = X.copy()
    problem.compute(given)
    return None if np.array_equal(given, X) else "compute changed X. Work on X.copy()."


def _extras(problem: Problem, X: Floats) -> str | None:
    front, start = problem.reference_front(), problem.starting_design()
    if front is not None and (
        np.shape(front)[1:] != (problem.n_obj,) or not np.isfinite(front).all()
    ):
        return f"reference_front must return finite numbers in the shape (n, {problem.n_obj})."
    if start is not None and not ((problem.xl <= start) & (start <= problem.xu)).all():
        return "starting_design lies outside the bounds. Move it inside."
    if not isinstance(problem.describe(X[0]), dict):
        return "describe must return a dict of names and numbers."
    return None


_CHECKS: dict[str, Callable[[Problem, Floats], str | None]] = {
    "returns the right shapes": _shapes,
    "is deterministic": _deterministic,
    "gives a batch the values of its rows": _batches,
    "leaves its input unchanged": _input_kept,
    "has a usable front, start and description": _extras,
}
