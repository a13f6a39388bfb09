"""The steps from which PlatEMO builds the reference sets of ZDT, DTLZ and WFG."""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel
from moarray.base.simplex_lattice import count_weights, layered_weights, most_divisions

PLATEMO_POINTS = 10_000
_CLOSEST = 10


def platemo_directions(n_obj: int) -> Floats:
    """The finest lattice of at most 10,000 directions, with its zeros raised to 1e-6."""
    if n_obj == 2:  # The same lattice, without counting up to 9,999 divisions.
        fraction = np.linspace(0, 1, PLATEMO_POINTS)
        return np.maximum(np.column_stack([fraction, 1 - fraction]), 1e-6)
    outer = most_divisions(PLATEMO_POINTS, n_obj)
    room = PLATEMO_POINTS - count_weights(n_obj, outer)
    inner = most_divisions(room, n_obj) if outer < n_obj else 0
    return np.maximum(layered_weights(n_obj, outer, inner), 1e-6)


@kernel
def first_near_root(slopes: Floats, across: Floats, up: Floats) -> Indices:
    """For each slope, the first of the ten points of a curve that are nearest to its ray.

    The curve's points are (across, up), and the distance is measured upwards.
    """
    chosen = np.empty(len(slopes), np.int64)
    errors, points = np.empty(_CLOSEST), np.zeros(_CLOSEST, np.int64)
    distances = np.empty(len(up))
    for row, slope in enumerate(slopes):
        for k in range(len(up)):
            distances[k] = abs(slope * across[k] - up[k])
        # Any ten points give an upper limit. Those near the last answer give a low one.
        start = min(chosen[row - 1] if row else 0, len(up) - _CLOSEST)
        limit = distances[start : start + _CLOSEST].max()
        errors[:] = np.inf
        for k in range(len(up)):
            if distances[k] <= limit and distances[k] < errors[-1]:
                at = _CLOSEST - 1
                while at and distances[k] < errors[at - 1]:
                    errors[at], points[at] = errors[at - 1], points[at - 1]
                    at -= 1
                errors[at], points[at] = distances[k], k
        chosen[row] = points.min()
    return chosen
