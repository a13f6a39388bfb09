"""Checks on what a problem declares and returns.

The argument `name` is the name of the problem's class, for the error messages.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .base import size_limits
from .base.array_types import Floats, Indices
from .base.errors import InputError, error_context, unknown_name_error, variable_label
from .base.objective_signs import objective_signs


class MalformedOutputError(InputError):
    """A problem returned values of the wrong form. This ends the run, whatever `on_error` is."""


def checked_bounds(name: str, given: Any) -> tuple[Floats, Floats]:
    """The result of `bounds()` as two read-only arrays."""
    name = f"{name}.bounds()"
    try:
        lower, upper = (np.array(side, dtype=float, ndmin=1) for side in given)
    except (TypeError, ValueError):
        raise InputError(f"{name} must return two lists of numbers: lower, upper.") from None
    if lower.ndim != 1 or lower.shape != upper.shape or len(lower) == 0:
        raise InputError(
            f"{name} gave the shapes {lower.shape} and {upper.shape}. "
            "Give one lower and one upper limit for each variable."
        )
    size_limits.check_size(
        size_limits.VARIABLES, len(lower), "the number of variables", "Use fewer."
    )
    if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
        raise InputError(f"{name} must be finite, because optimizers sample between them.")
    if (lower > upper).any():
        k = int(np.argmax(lower > upper))
        raise InputError(
            f"{name} is reversed for {variable_label(k)}: the lower bound {lower[k]:g} is "
            f"above the upper bound {upper[k]:g}. Swap them."
        )
    lower.flags.writeable = upper.flags.writeable = False
    return lower, upper


def checked_integers(
    name: str, integers: Any, choices: Mapping[int, Sequence[Any]], xl: Floats, xu: Floats
) -> Indices:
    """The sorted indices of the integer variables, including the choice variables."""
    given = [*integers, *choices] if np.iterable(integers) else [None]
    for k in given:
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k < len(xl):
            raise InputError(
                f"{name}.integers must list indices of variables, from 0 to {len(xl) - 1}, "
                f"such as [0]. It has {integers if k is None else k!r}."
            )
        if np.ceil(xl[k]) > xu[k]:
            raise InputError(
                f"{name}: {variable_label(k)} is an integer, but no integer lies in "
                f"[{xl[k]:g}, {xu[k]:g}]. Widen its bounds."
            )
    for k, options in choices.items():
        if isinstance(options, str) or (xl[k], xu[k]) != (0, len(options) - 1):
            raise InputError(
                f"{name}.choices has {len(options)} options for {variable_label(k)}, so give it "
                f"the bounds 0 and {len(options) - 1}, and the options as a list."
            )
    return np.unique(np.array(given, dtype=np.int64))


def checked_signs(name: str, maximize: Any, objectives: Sequence[str]) -> Floats:
    """−1 for each maximized objective, and 1 for the others."""
    if not isinstance(maximize, tuple | list):
        raise InputError(f'{name}.maximize must be a list of names, such as ["{objectives[0]}"].')
    for objective in maximize:
        if objective not in objectives:
            with error_context(f"{name}.maximize"):
                raise unknown_name_error("objective", objective, objectives)
    return objective_signs(objectives, maximize)


def checked_columns(name: str, values: Any, symbol: str, rows: int, columns: int) -> Floats:
    """A copy of what `compute` returned, as an array of the shape (rows, columns).

    `symbol` is "F" or "G".
    """
    kind = "objectives" if symbol == "F" else "constraints"
    if _any_value(values, lambda value: value is None):
        raise none_returned_error(f"{name}.compute")
    if _any_value(values, np.iscomplexobj):
        raise MalformedOutputError(
            f"{name}.compute gave complex {kind}. They have no order: take abs or real."
        )
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape == (rows, columns) and not (isinstance(values, tuple) and rows == columns > 1):
        return array
    if columns == 1 and array.shape == (rows,):
        return array[:, None]
    got = "a tuple" if isinstance(values, tuple) else f"the shape {array.shape}"
    raise MalformedOutputError(
        f"{name}.compute gave {got} for {symbol}, where {rows} designs and "
        f"{columns} {kind} need the shape ({rows}, {columns}). Join the columns with "
        "np.column_stack, and list every objective and constraint by name."
    )


def checked_designs(given: Any, xl: Floats, xu: Floats, integers: Indices) -> Floats:
    """The user's starting designs, one in each row."""
    try:
        X = np.array(given, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"start must hold numbers in the shape (n, {len(xl)}).") from None
    if X.ndim != 2 or X.shape[1] != len(xl):
        raise InputError(f"start has the shape {X.shape}, but a design has {len(xl)} variables.")
    wrong = ~((xl <= X) & (xu >= X))
    wrong[:, integers] |= X[:, integers] != np.rint(X[:, integers])
    for row, k in np.argwhere(wrong)[:1]:
        raise InputError(
            f"start: design {row + 1} has {X[row, k]:g} for {variable_label(k)}. Give it "
            f"{'an integer' if k in integers else 'a number'} in [{xl[k]:g}, {xu[k]:g}]."
        )
    return X


def none_returned_error(source: str) -> InputError:
    """The error for a function, named by `source`, that returned None."""
    return InputError(
        f"{source} gave None. Return the objectives, or make such designs infeasible with "
        'on_error="infeasible".'
    )


def add_design_note(error: Exception, x: Floats) -> Exception:
    """Add a note with the failed design `x` to `error`, and return the same error."""
    if not hasattr(error, "failed_design"):
        vars(error)["failed_design"] = x.copy()
        shown = ", ".join(map(repr, x[:50].tolist())) + ", ..." * (len(x) > 50)
        error.add_note(f"The design that failed: [{shown}]")
    return error


def _any_value(values: Any, test: Callable[[Any], Any]) -> bool:
    """Whether `test` is true for any of the numbers in nested lists and arrays."""
    if isinstance(values, np.ndarray) and values.dtype.hasobject:
        values = values.tolist()
    if isinstance(values, list | tuple):
        return any(not isinstance(item, float) and _any_value(item, test) for item in values)
    return bool(test(values))
