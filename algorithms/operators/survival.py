"""Survival by rank, and within the last front by crowding or by an even spread.

Both return the survivors and a `standing` for each: lower is better, and its whole part is
the rank. `preferred` marks the members in scope. It acts only on the last front that fits in
part: with enough preferred members the choice is among them alone, and otherwise they all go
first. As a constraint on the ranking it would cut off the way to the front.
"""

from collections.abc import Callable

import numpy as np

from moarray import InputError, Population
from moarray.base.arrays import Floats, Indices, Mask
from moarray.base.compiled import kernel

from .ranking import sort_fronts
from .sorting import column, sorted_by
from .uniform_front import matching_errors

_NO_SCOPE = np.zeros(0, dtype=bool)


def survive_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and crowding distance (Deb et al. 2002)."""
    rows, standing = crowded_rows(population, n, preferred)
    return population[rows], standing


def survive_by_uniform_front(
    population: Population,
    n: int,
    preferred: Mask | None = None,
    remeasure: bool = False,
    ranked_on: Floats | None = None,
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and nearness to even targets along the front.

    Two objectives. `ranked_on` stands in for F in the ranking, as dynamic domination needs.
    """
    rows, standing = uniform_rows(population, n, preferred, remeasure, ranked_on)
    return population[rows], standing


def feasible_first(
    population: Population, n: int, choose: Callable[[Floats, int], tuple[Indices, Floats]]
) -> tuple[Population, Floats]:
    """The best `n` for a selection that knows no constraints, and the standing of each.

    `choose(F, count)` picks among the feasible. The least violating fill the room that is left.
    """
    violation = population.violation
    n_feasible = len(violation) - int(np.count_nonzero(violation))
    if n_feasible == len(violation):
        rows, standing = choose(population.F, min(n, n_feasible))
        return population[rows], standing
    order = np.argsort(violation, kind="stable")
    feasible, infeasible = order[:n_feasible], order[n_feasible:n]
    behind = np.searchsorted(violation[infeasible], violation[infeasible]).astype(float) + 1
    if n_feasible == 0:
        return population[infeasible], behind
    rows, standing = choose(population.F[feasible], min(n, n_feasible))
    survivors = population[np.concatenate([feasible[rows], infeasible])]
    return survivors, np.concatenate([standing, standing.max() + behind])


def crowded_rows(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Indices, Floats]:
    scope = _NO_SCOPE if preferred is None else preferred
    return _select(population.F, population.F, population.violation, n, scope, False, False)


def uniform_rows(
    population: Population,
    n: int,
    preferred: Mask | None = None,
    remeasure: bool = False,
    ranked_on: Floats | None = None,
) -> tuple[Indices, Floats]:
    F, scope = population.F, _NO_SCOPE if preferred is None else preferred
    if F.shape[1] != 2:
        raise InputError(f"uniform-front selection needs two objectives, not {F.shape[1]}.")
    ranked = F if ranked_on is None else ranked_on
    return _select(F, ranked, population.violation, n, scope, True, remeasure)


def crowding_distance(F: Floats) -> Floats:
    """The crowding distance of each point of one front; infinite at its ends."""
    return _crowding(np.ascontiguousarray(F, dtype=float), np.arange(len(F)), False)


@kernel
def _select(
    F: Floats,
    ranked_on: Floats,
    violation: Floats,
    n: int,
    preferred: Mask,
    uniform: bool,
    remeasure: bool,
) -> tuple[Indices, Floats]:
    if len(ranked_on) != len(F) or len(preferred) not in (0, len(F)):
        raise ValueError("preferred and ranked_on need a row for each member")
    members, starts = sort_fronts(ranked_on, violation)
    n = min(n, len(F))
    rows, standing = np.empty(n, np.int64), np.empty(n)
    taken = 0
    for rank in range(len(starts) - 1):
        front, room = members[starts[rank] : starts[rank + 1]], n - taken
        if room == 0:
            break
        partial = len(front) > room
        scoped = partial and len(preferred) > 0
        if scoped:
            inside = _among(front, preferred)
            if len(inside) >= room:
                front, scoped = inside, False

        # The lowest keys survive.
        if violation[front[0]] == np.inf or (uniform and not partial):
            key = np.zeros(len(front))
        elif uniform:
            key = matching_errors(F, front, min(len(front), n), remeasure)
        else:
            key = _crowding(F, front, F.shape[1] == 2 and violation[front[0]] == 0)
            for k in range(len(front)):
                key[k] = 1 / (2 + key[k])
        chosen = _lowest(key, room, front, preferred if scoped else preferred[:0])
        for k in chosen:
            rows[taken], standing[taken] = front[k], rank + (0.0 if uniform else key[k])
            taken += 1
    return rows, standing


@kernel
def _among(front: Indices, preferred: Mask) -> Indices:
    inside, count = np.empty(len(front), np.int64), 0
    for row in front:
        inside[count] = row
        count += preferred[row]
    return inside[:count]


@kernel
def _lowest(key: Floats, room: int, front: Indices, first: Mask) -> Indices:
    """The places of the `room` lowest keys, with the members marked `first` ahead of all."""
    if len(key) <= room:
        return np.arange(len(key))
    if len(first):
        key = key.copy()
        for k in range(len(key)):
            key[k] = -np.inf if first[front[k]] else key[k]
    finite, count = np.empty(len(key), np.int64), 0
    for k in range(len(key)):
        finite[count] = k
        count += key[k] < np.inf
    if count == room:  # The usual end of a matching, which needs no sort.
        return finite[:count]
    return sorted_by(key, np.arange(len(key)))[:room]


@kernel
def _crowding(F: Floats, front: Indices, along_front: bool) -> Floats:
    """`along_front` says that the rows are in the order of every objective, up or down."""
    distance = np.zeros(len(front))
    if len(front) == 0:
        return distance
    for j in range(F.shape[1]):
        values, places = column(F, front, j), np.arange(len(front))
        order = places if along_front else sorted_by(values, places)
        spread = values[order[-1]] - values[order[0]]
        if spread != 0 and np.isfinite(spread):
            for k in range(1, len(front) - 1):
                distance[order[k]] += (values[order[k + 1]] - values[order[k - 1]]) / spread
        distance[order[0]] = distance[order[-1]] = np.inf
    return distance
