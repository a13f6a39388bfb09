"""How PlatEMO moves the points of a reference set into the feasible region."""

from collections.abc import Callable

import numpy as np

from moarray.base.array_types import Floats, Mask

LISTED_POINTS = (
    "PlatEMO lists a few reference points that follow no exact rule, so its IGD cannot be rebuilt."
)

_PUSH_FACTOR = 1.001
# Rounding can send a point over a thin feasible band, after which it would never stop.
_MOST_PUSHES = 3000


def pushed(
    F: Floats,
    constraint_values: Callable[[Floats], Floats],
    origin: float = 0.0,
    give_up_above: float = np.inf,
) -> Floats:
    """F with each point moved away from `origin`, in steps of 0.1 %, until it is feasible.

    A point is dropped when an objective passes `give_up_above`, or if it never becomes feasible.
    The points are returned in the order in which they stop.
    """
    stopped = []
    for _ in range(_MOST_PUSHES):
        feasible = _all_columns(constraint_values(F) <= 0)
        stopped.append(F.compress(feasible, axis=0))
        F = origin + (F - origin) * _PUSH_FACTOR
        F = F.compress(~feasible & _all_columns(give_up_above >= F), axis=0)
        if len(F) == 0:
            break
    return np.vstack(stopped)


def _all_columns(flags: Mask) -> Mask:
    # With few columns, this is many times as fast as `flags.all(axis=1)`.
    return np.asarray(np.ascontiguousarray(flags.T).all(axis=0))
