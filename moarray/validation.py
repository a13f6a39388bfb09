"""The checks on what a problem declares and returns. `name` is its class's, for the messages."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .base import limits
from .base.arrays import Floats, Indices
from .base.errors import InputError, located, unknown


def checked_box(name: str, given: Any) -> tuple[Floats, Floats]:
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
    limits.refuse_above(limits.VARIABLES, len(lower), "the number of variables", "Use fewer.")
    if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
        raise InputError(f"{name} must be finite, because optimizers sample between them.")
    if (lower > upper).any():
        k = int(np.argmax(lower > upper))
        raise InputError(
            f"{name} is reversed for variable {k}: the lower bound {lower[k]:g} is above "
            f"the upper bound {upper[k]:g}. Swap them."
        )
    lower.flags.writeable = upper.flags.writeable = False
    return lower, upper


def checked_integers(
    name: str, integers: Any, choices: Mapping[int, Sequence[Any]], xl: Floats, xu: Floats
) -> Indices:
    """The sorted indices of the whole variables, those of the choices included."""
    given = [*integers, *choices] if np.iterable(integers) else [None]
    for k in given:
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k < len(xl):
            raise InputError(
                f"{name}.integers must list indices of variables, from 0 to {len(xl) - 1}, "
                f"such as [0]. It has {integers if k is None else k!r}."
            )
        if np.ceil(xl[k]) > xu[k]:
            raise InputError(
                f"{name}: variable {k} is whole, but no whole number lies in "
                f"[{xl[k]:g}, {xu[k]:g}]. Widen its bounds."
            )
    for k, options in choices.items():
        if isinstance(options, str) or (xl[k], xu[k]) != (0, len(options) - 1):
            raise InputError(
                f"{name}.choices has {len(options)} options for variable {k}, so give it the "
                f"bounds 0 and {len(options) - 1}, and the options as a list."
            )
    return np.unique(np.array(given, dtype=np.int64))


def checked_signs(name: str, maximize: Any, objectives: Sequence[str]) -> Floats:
    """−1 for each maximized objective, and 1 for the others."""
    if not isinstance(maximize, tuple | list):
        raise InputError(f'{name}.maximize must be a list of names, such as ["{objectives[0]}"].')
    for objective in maximize:
        if objective not in objectives:
            with located(f"{name}.maximize"):
                raise unknown("objective", objective, objectives)
    return np.array([-1.0 if objective in maximize else 1.0 for objective in objectives])


def checked_columns(name: str, values: Any, symbol: str, rows: int, columns: int) -> Floats:
    """A copy of what `compute` gave for F or G, with a row for each design."""
    kind = "objectives" if symbol == "F" else "constraints"
    if values is None:
        raise InputError(f"{name}.compute gave None for {symbol}. Return the {kind}.")
    try:
        array = np.array(values, order="C")
        if array.dtype.kind == "c" or (
            array.dtype.hasobject and any(map(np.iscomplexobj, array.flat))
        ):
            raise _Complex
        array = array.astype(float, copy=False)
    except _Complex:
        raise InputError(
            f"{name}.compute gave complex {kind}, which have no order. Take abs() or .real."
        ) from None
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape == (rows, columns) and not (isinstance(values, tuple) and rows == columns > 1):
        return array
    if columns == 1 and array.shape == (rows,):
        return array[:, None]
    got = "a tuple" if isinstance(values, tuple) else f"the shape {array.shape}"
    raise InputError(
        f"{name}.compute gave {got} for {symbol}, where {rows} designs and "
        f"{columns} {kind} need the shape ({rows}, {columns}). Join the columns with "
        "np.column_stack, and list every objective and constraint by name."
    )


class _Complex(Exception):
    pass
