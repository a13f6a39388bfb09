"""Which members a child of push and pull search mates with, and which it replaces."""

import numpy as np
from numpy.random import Generator

from moarray import Population
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel


def shuffled_pools(neighbours: Indices, neighbour_mating: float, rng: Generator) -> Indices:
    """For each member, its neighbours or else all members, in random order and padded with −1."""
    local = rng.random(len(neighbours)) < neighbour_mating
    sizes = np.where(local, neighbours.shape[1], len(neighbours))
    return _shuffled(neighbours, sizes, rng.random(sizes.sum()))


@kernel
def _shuffled(neighbours: Indices, sizes: Indices, draws: Floats) -> Indices:
    """The Fisher-Yates shuffle of each pool, with one draw for each of its members."""
    n, used = len(neighbours), 0
    pools = np.full((n, n), -1)
    for i in range(n):
        for k in range(sizes[i]):
            place = int(draws[used + k] * (k + 1))
            pools[i, k] = pools[i, place]
            pools[i, place] = neighbours[i, k] if sizes[i] < n else k
        used += sizes[i]
    return pools


def replace_members(
    population: Population,
    children: Population,
    pools: Indices,
    weights: Floats,
    ideal: Floats,
    epsilon: float | None,
    limit: int,
) -> tuple[Population, Floats]:
    """In turn, each child replaces the first `limit` members of its pool that it beats.

    A child beats a member with a larger violation. It also does so if its Tchebycheff value on
    the member's weights is no larger, and the two violations are equal or both within `epsilon`.
    With `epsilon` None the constraints are ignored. The new ideal point is returned too.
    """
    both, ideal = population + children, ideal.copy()
    violation = both.violation
    if epsilon is None:
        violation = np.where(np.isinf(violation), np.inf, 0.0)  # A failed design still loses.
    return both[_kept_rows(both.F, violation, pools, weights, ideal, epsilon or 0.0, limit)], ideal


@kernel
def _kept_rows(
    F: Floats,
    violation: Floats,
    pools: Indices,
    weights: Floats,
    ideal: Floats,
    epsilon: float,
    limit: int,
) -> Indices:
    """The row that each weight vector keeps, where rows are the members and then the children."""
    kept = np.arange(len(weights))
    for k in range(len(pools)):
        child, replaced = len(weights) + k, 0
        if violation[child] == np.inf:
            continue
        for j in range(len(ideal)):
            ideal[j] = min(ideal[j], F[child, j])
        for member in pools[k]:
            if member < 0 or replaced == limit:
                break
            current, child_cost, current_cost = kept[member], 0.0, 0.0
            for j in range(len(ideal)):
                child_cost = max(child_cost, weights[member, j] * (F[child, j] - ideal[j]))
                current_cost = max(current_cost, weights[member, j] * (F[current, j] - ideal[j]))
            tolerated = violation[child] <= max(violation[current], epsilon)
            if violation[child] < violation[current] or (tolerated and child_cost <= current_cost):
                kept[member] = child
                replaced += 1
    return kept
