"""Evaluate a problem in several ways that must agree."""

from collections.abc import Callable, Iterator

import numpy as np

from ..base.array_types import Floats
from ..base.errors import as_error_message
from ..population import Population
from ..problem import Problem
from .check_result import Check
from .isolated_run import Halted, Pulse, isolated

DESIGN_SECONDS = 60.0
_ROWS = 7
_TRIES = 21  # designs, among which to find some on which a brittle simulator works


def problem_checks(problem: Problem, patience: float = DESIGN_SECONDS) -> list[Check]:
    """`patience` is in seconds for each design."""
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (_TRIES, problem.n_var))
    whole = problem.whole_variables
    X[:, whole] = np.rint(X[:, whole]).clip(np.ceil(problem.xl[whole]), np.floor(problem.xu[whole]))
    Population(X, X)  # Loaded here, its compiled code also serves later checks.
    checks: list[Check] = []
    try:
        for check in isolated(lambda pulse: _tried(problem, X, pulse, patience)):
            checks.append(check)
    except Halted as halt:
        failure = f"its process died ({halt.death})."
        if not halt.death:
            failure = (
                f"it gave no answer in {halt.seconds:g} s. If a design does take over "
                f"{patience:g} s, raise `patience`."
            )
        checks += [Check(name, failure) for name in [*_CHECKS][len(checks) :][:1]]
    return checks + [Check(name, skipped=True) for name in [*_CHECKS][len(checks) :]]


def _tried(problem: Problem, X: Floats, pulse: Pulse, patience: float) -> Iterator[Check]:
    for name, check in _CHECKS.items():
        pulse.allow(patience * (3 * _ROWS + _TRIES))  # No check evaluates more designs.
        try:
            X = _working(problem, X) if check is _shapes else X
            failure = check(problem, X.copy())
        except (Exception, SystemExit) as error:
            failure = as_error_message(error)
        yield Check(name, failure)
        if failure and check is _shapes:
            return


def _working(problem: Problem, X: Floats) -> Floats:
    """The designs for the checks: a problem that may fail is tried where it does not."""
    if problem.optional_member("on_error", "raise") != "infeasible":
        return X[:_ROWS]
    rows, first_error = [], None
    for x in X:
        try:
            problem.evaluate(x)
            rows.append(x)
        except Exception as error:
            first_error = first_error or error
        if len(rows) == _ROWS:
            break
    if first_error and not rows:
        raise first_error
    return np.resize(rows, (_ROWS, problem.n_var))


def _values(problem: Problem, X: Floats) -> Floats:
    population = problem.evaluate(X)
    return np.hstack([population.F, population.G])


def _shapes(problem: Problem, X: Floats) -> str | None:
    for rows in (_ROWS, 3, 2, 1):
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
