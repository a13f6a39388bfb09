"""The conformance checks for a problem: evaluates it in several ways that must agree."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..base.array_types import Floats
from ..base.errors import as_error_message
from ..problem import Problem
from ..processes.child_process import ChildDied
from .check_result import Check
from .isolated_run import SetLimit, TimeLimit, TimeLimitExceeded, run_isolated

DESIGN_SECONDS = 60.0
_ROWS = 7
_TRIES = 21  # designs to try, to find some on which an unreliable simulator succeeds


def problem_checks(problem: Problem, patience: float = DESIGN_SECONDS) -> list[Check]:
    """Run the conformance checks on a problem, in a child process.

    Args:
        problem: The problem to check.
        patience: The seconds that one design may take.

    Returns:
        The result of each check.
    """
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (_TRIES, problem.n_var))
    ints = problem.whole_variables
    X[:, ints] = np.rint(X[:, ints]).clip(np.ceil(problem.xl[ints]), np.floor(problem.xu[ints]))
    checks: list[Check] = []
    names = list(_CHECKS)
    try:
        for check in run_isolated(partial(_run_checks, problem, X, patience), [problem]):
            checks.append(check)
    except (ChildDied, TimeLimitExceeded) as error:
        failure = f"its process died ({error})."
        if isinstance(error, TimeLimitExceeded):
            failure = (
                f"it gave no answer in {error.limit.seconds:g} s. If a design does take over "
                f"{patience:g} s, raise `patience`."
            )
        checks += [Check(name, failure) for name in names[len(checks) :][:1]]
    return checks + [Check(name, skipped=True) for name in names[len(checks) :]]


def _run_checks(
    problem: Problem, X: Floats, patience: float, set_limit: SetLimit
) -> Iterator[Check]:
    for name, check in _CHECKS.items():
        set_limit(TimeLimit(patience * (3 * _ROWS + _TRIES)))  # No check evaluates more designs.
        try:
            X = _usable_designs(problem, X) if check is _check_shapes else X
            failure = check(problem, X.copy())
        except (Exception, SystemExit) as error:
            failure = as_error_message(error)
        yield Check(name, failure)
        if failure and check is _check_shapes:
            return


def _usable_designs(problem: Problem, X: Floats) -> Floats:
    """Return the designs for the checks. If evaluations may fail, choose some that succeed."""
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


def _check_shapes(problem: Problem, X: Floats) -> str | None:
    for rows in (_ROWS, 3, 2, 1):
        problem.evaluate(X[:rows])
    return None


def _check_determinism(problem: Problem, X: Floats) -> str | None:
    first, _, again = (_values(problem, rows) for rows in (X, X[::-1][:3], X))
    if np.array_equal(first, again, equal_nan=True):
        return None
    return "the same designs gave other values the second time. Remove its noise and its state."


def _check_batches(problem: Problem, X: Floats) -> str | None:
    together, separate = _values(problem, X), np.vstack([_values(problem, x) for x in X])
    if np.allclose(together, separate, rtol=1e-7, atol=1e-10, equal_nan=True):
        return None
    return "a design's values depend on the others in its batch. Give sums and maxima axis=1."


def _check_input_unchanged(problem: Problem, X: Floats) -> str | None:
    given = X.copy()
    problem.compute(given)
    return None if np.array_equal(given, X) else "compute changed X. Work on X.copy()."


def _check_optional_methods(problem: Problem, X: Floats) -> str | None:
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
    "returns the right shapes": _check_shapes,
    "is deterministic": _check_determinism,
    "gives a batch the values of its rows": _check_batches,
    "leaves its input unchanged": _check_input_unchanged,
    "has a usable front, start and description": _check_optional_methods,
}
