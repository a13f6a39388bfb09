"""The niches around reference directions, and how NSGA-III and RVEA choose within them."""

import numpy as np
from numpy.random import Generator

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

# Below this many multiplications BLAS stays on one thread, and its result in the cache.
_BLOCK_PRODUCTS = 250_000


def unit_vectors(directions: Floats) -> Floats:
    """The rows scaled to length 1."""
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def nearest_directions(Z: Floats, directions: Floats) -> Indices:
    """For each row of Z, the unit vector in `directions` at the smallest angle."""
    step = max(_BLOCK_PRODUCTS // directions.size, 16)
    transposed = np.ascontiguousarray(directions.T)
    blocks = [Z[k : k + step].dot(transposed).argmax(axis=1) for k in range(0, len(Z), step)]
    return np.concatenate(blocks)


def associate(Z: Floats, directions: Floats) -> tuple[Indices, Floats]:
    """For each row of Z, its nearest direction and its perpendicular distance from it."""
    niche = nearest_directions(Z, directions)
    return niche, _distances(Z, directions, niche)


def fill_niches(
    ranks: Indices, niche: Indices, distance: Floats, n_niches: int, n: int, rng: Generator
) -> Indices:
    """`n` rows: all before the last rank, and then one at a time for a least crowded niche.

    An empty niche takes its nearest row, and any other a random one.
    """
    keys = _selection_keys(ranks, niche, distance, n_niches, rng.random((2, len(ranks))))
    return keys.argsort()[:n]


def select_by_penalized_distance(
    Z: Floats, violation: Floats, directions: Floats, niche: Indices, penalties: Floats
) -> Indices:
    """Each niche's row with the least violation, and then the least |Z| (1 + penalty × angle)."""
    length, distance = np.linalg.norm(Z, axis=1), _distances(Z, directions, niche)
    angle = np.arcsin(np.minimum(distance / np.where(length > 0, length, np.inf), 1.0))
    order = np.lexsort((length * (1 + penalties[niche] * angle), violation))
    return order[np.unique(niche[order], return_index=True)[1]]


@kernel
def _distances(Z: Floats, directions: Floats, niche: Indices) -> Floats:
    distance = np.empty(len(Z))
    for i in range(len(Z)):
        along = squares = 0.0
        for j in range(Z.shape[1]):
            along += Z[i, j] * directions[niche[i], j]
        for j in range(Z.shape[1]):
            squares += (Z[i, j] - along * directions[niche[i], j]) ** 2
        distance[i] = np.sqrt(squares)
    return distance


@kernel
def _selection_keys(
    ranks: Indices, niche: Indices, distance: Floats, n_niches: int, draws: Floats
) -> Floats:
    """When each row is taken: its niche's count by then, plus a random fraction for ties."""
    last = ranks.max()
    keys = np.empty(len(ranks))
    niche_count, nearest = np.full(n_niches, 0, np.int64), np.full(n_niches, -1, np.int64)
    shuffled, waiting = np.full(len(ranks), 0, np.int64), 0
    for i in range(len(ranks)):
        k = niche[i]
        if ranks[i] < last:
            keys[i] = i - len(ranks)
            niche_count[k] += 1
            continue
        place = int(draws[0, i] * (waiting + 1))
        shuffled[waiting], shuffled[place] = shuffled[place], i
        waiting += 1
        if nearest[k] < 0 or distance[i] < distance[nearest[k]]:
            nearest[k] = i
    for k in range(n_niches):
        nearest[k] = nearest[k] if niche_count[k] == 0 else -1
        niche_count[k] = max(niche_count[k], 1)
    for i in shuffled[:waiting]:
        is_first = i == nearest[niche[i]]
        keys[i] = draws[1, i] + (0 if is_first else niche_count[niche[i]])
        niche_count[niche[i]] += not is_first
    return keys
