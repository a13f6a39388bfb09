"""Greedy matching of points to even targets on a line (Han et al. 2017, section 2.3)."""

import numpy as np

from .array_types import Floats, Indices
from .jit import nonallocating_kernel

# Below this, no difference of two positions can overflow.
_LARGEST_POSITION = 1e300


def match_even_targets(positions: Floats, n_targets: int, length: float) -> Floats:
    """Each point's distance to its target, and infinity for points that are left over.

    `positions` are sorted, and the `n_targets` ≤ len(positions) targets run evenly from 0 to
    `length`. The closest unmatched pair is matched first. A point and a target that are each
    other's nearest neighbours always become such a pair. The nearest-neighbour chain algorithm
    therefore gives the same matching, in about linear time.

    Raises ValueError unless the positions are sorted and they and `length` lie in [0, 1e300).
    """
    size, errors = len(positions) + n_targets + 4, np.empty(len(positions))
    links, coordinate = np.empty((4, size), np.int64), np.empty(size)
    _match(np.ascontiguousarray(positions), n_targets, float(length), coordinate, links, errors)
    return errors


@nonallocating_kernel
def _match(
    positions: Floats,
    n_targets: int,
    length: float,
    coordinate: Floats,
    links: Indices,
    errors: Floats,
) -> None:
    n = len(positions)
    # The indices below come from comparisons, which need finite, sorted values.
    valid, previous = (0 <= n_targets <= n) & (0 <= length < _LARGEST_POSITION), 0.0
    for position in positions:
        valid &= (previous <= position) & (position < _LARGEST_POSITION)
        previous = position
    if not valid:
        raise ValueError("matching needs sorted finite positions, and one for each target")
    step = length / (n_targets - 1) if n_targets > 1 else 0.0
    # One array holds both lists, each between −inf and inf. Targets start at `first`.
    first, size = n + 3, n + n_targets + 4
    coordinate[0] = coordinate[n + 2] = -np.inf
    coordinate[n + 1] = coordinate[size - 1] = np.inf
    for i in range(n):
        coordinate[i + 1], errors[i] = positions[i], np.inf
    for k in range(n_targets):
        coordinate[first + k] = k * step

    opposite = links[0]  # the last node of the other list that lies to the left
    point, target = 1, first
    for _ in range(n + n_targets):
        point_next = coordinate[point] <= coordinate[target]
        node = point if point_next else target
        opposite[node] = (target if point_next else point) - 1
        point += point_next
        target += not point_next

    left, right = links[1], links[2]  # links to the nearest unmatched node
    for node in range(size):
        left[node] = right[node] = node
    chain = links[3]
    for start in range(first, first + n_targets):
        depth = 1 if left[start] == start else 0
        chain[0] = start
        while depth > 0:
            node = chain[depth - 1]
            below, above = _unmatched(left, opposite[node]), _unmatched(right, opposite[node] + 1)
            down, up = coordinate[node] - coordinate[below], coordinate[above] - coordinate[node]
            # Ties go left, which makes "nearest" a strict order that cannot cycle.
            nearest = below if down <= up else above
            if depth > 1 and nearest == chain[depth - 2]:
                errors[(node if node < first else nearest) - 1] = down if down <= up else up
                left[node], right[node] = node - 1, node + 1
                left[nearest], right[nearest] = nearest - 1, nearest + 1
                depth -= 2
            else:
                chain[depth] = nearest
                depth += 1


@nonallocating_kernel
def _unmatched(link: Indices, node: int) -> int:
    while link[node] != node:
        link[node] = link[link[node]]
        node = link[node]
    return node
