"""The order in which uniform-front selection takes a front's points (Han et al. 2017)."""

import numpy as np

from moarray.base.arrays import Floats, Indices, Mask
from moarray.base.compiled import kernel
from moarray.base.matching import match_even_targets

from .ranking import MEMBERS, STARTS
from .sorting import column, sorted_by


@kernel
def take_best_matched(
    F: Floats, violation: Floats, fronts: Indices, first: Mask, n: int, remeasure: bool
) -> tuple[Indices, Floats]:
    """`n` rows and their ranks. In the last front those marked `first` lead, then the matched."""
    members, starts = fronts[MEMBERS], fronts[STARTS]
    rows, ranks, rank = np.empty(n, np.int64), np.empty(n), 0
    for k in range(n):
        rank += k == starts[rank + 1]
        rows[k], ranks[k] = members[k], rank
    if n == 0 or starts[rank + 1] == n:
        return rows, ranks
    front, room = members[starts[rank] : starts[rank + 1]], n - starts[rank]
    if violation[front[0]] == np.inf:
        key = np.zeros(len(front))
    else:
        key = matching_errors(F, front, min(len(front), n), remeasure)
    places: Indices = np.empty(len(front), np.int64)
    count = 0
    for k in range(len(front)):
        if len(first) and first[front[k]]:
            key[k] = -np.inf
        places[count] = k
        count += key[k] < np.inf
    if count != room:  # The usual end of a matching needs no sort.
        places = sorted_by(key, np.arange(len(front)))
    for k in range(room):
        rows[n - room + k] = front[places[k]]
    return rows, ranks


@kernel
def matching_errors(F: Floats, rows: Indices, n_targets: int, remeasure: bool) -> Floats:
    """Each row's distance to its even target along the front; infinite if it is left over."""
    f1, f2 = column(F, rows, 0), column(F, rows, 1)
    order = _ordered(f1)
    x, y, positions = np.empty(len(rows)), np.empty(len(rows)), np.zeros(len(rows))
    for k in range(len(rows)):
        x[k], y[k] = f1[order[k]], f2[order[k]]
    for k in range(1, len(rows)):
        positions[k] = positions[k - 1] + np.sqrt((x[k] - x[k - 1]) ** 2 + (y[k] - y[k - 1]) ** 2)
    if not np.isfinite(positions[-1]):  # Lengths overflow; any order is as good as another.
        return np.zeros(len(rows))
    errors = match_even_targets(positions, n_targets, positions[-1])
    if remeasure and 1 < n_targets < len(rows):
        errors = _match_again(x, y, errors, n_targets)
    by_row = np.empty(len(rows))
    for k in range(len(rows)):
        by_row[order[k]] = errors[k]
    return by_row


@kernel
def _match_again(x: Floats, y: Floats, errors: Floats, n_targets: int) -> Floats:
    """Match on the polyline of the chosen points, which the rejected ones no longer lengthen."""
    positions = np.zeros(len(x))
    start, length = -1, 0.0
    for end in range(len(x)):
        if errors[end] == np.inf:
            continue
        if start >= 0:
            dx, dy = x[end] - x[start], y[end] - y[start]
            segment = np.sqrt(dx * dx + dy * dy)
            for k in range(start + 1, end):
                along = (x[k] - x[start]) * dx + (y[k] - y[start]) * dy
                positions[k] = length + (min(max(along / segment, 0.0), segment) if segment else 0)
            length += segment
        start, positions[end] = end, length
    for k in range(start + 1, len(x)):
        positions[k] = length
    order = _ordered(positions)
    in_order = np.empty(len(x))
    for k in range(len(x)):
        in_order[k] = positions[order[k]]
    matched = match_even_targets(in_order, n_targets, length)
    for k in range(len(x)):
        positions[order[k]] = matched[k]
    return positions


@kernel
def _ordered(values: Floats) -> Indices:
    """A stable argsort for values that are nearly always almost in order already."""
    order = np.arange(len(values))
    moves = 0
    for k in range(1, len(values)):
        place = k
        while place > 0 and values[order[place - 1]] > values[k]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k
        moves += k - place
        if moves > 8 * len(values):
            return sorted_by(values, np.arange(len(values)))
    return order
