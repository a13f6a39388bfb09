"""MOEA/D's subproblems: their neighbourhoods, mating pools and replacement."""

import math
from typing import Annotated, TypeAlias

import numpy as np
from numpy.random import Generator
from pydantic import Field

from moarray import Population
from moarray.base.array_types import Floats, Indices, Mask
from moarray.base.cpu_time import untimed
from moarray.base.jit import kernel, nonallocating_kernel

from .direction_settings import ReferenceDirectionAlgorithm
from .moead_normalization import ObjectiveRanges
from .niching import unit_vectors

ZHANG_AND_LI = (
    "@article{zhang2007moead, author = {Zhang, Qingfu and Li, Hui}, title = {{MOEA/D}: A "
    "Multiobjective Evolutionary Algorithm Based on Decomposition}, journal = {IEEE "
    "Transactions on Evolutionary Computation}, year = {2007}}"
)
_NO_LIMIT = np.empty((0, 0))
Normalize: TypeAlias = Annotated[
    bool,
    Field(description="divide each objective by its range; for objectives of different scales"),
]


class NeighbourhoodAlgorithm(ReferenceDirectionAlgorithm):
    """The parameters that MOEA/D-PBI and MOEA/D-DE share."""

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")
    neighbour_mating: float = Field(
        0.9, ge=0, le=1, description="probability of mating within the neighbourhood"
    )
    normalize: Normalize = False
    batches: int = Field(
        4,
        ge=1,
        description="batches per generation; pop_size or more is steady state, as in the paper",
    )


def nearest_weights(weights: Floats, size: int) -> Indices:
    """For each weight vector, the indices of the `size` nearest ones, including itself."""
    with untimed():
        from scipy.spatial import KDTree
    return np.ascontiguousarray(KDTree(weights).query(weights, k=size)[1], dtype=np.int64)


def ideal_point(population: Population) -> Floats:
    """The lowest value of each objective among the members that did not fail."""
    return population.F[np.isfinite(population.violation)].min(axis=0, initial=np.inf)


class Subproblems:
    """One scalar subproblem for each weight vector.

    Args:
        weights: One weight vector per row.
        neighbours: The size of each neighbourhood.
        first: The first population, which sets the ideal point.
        normalize: Divide each objective by its range.
        penalty: θ of penalty-based boundary intersection, or None for Tchebycheff.
    """

    def __init__(
        self,
        weights: Floats,
        neighbours: int,
        first: Population,
        normalize: bool,
        penalty: float | None = None,
    ) -> None:
        self.neighbours = nearest_weights(weights, min(neighbours, len(weights)))
        # A zero weight would ignore its objective.
        self.weights = np.maximum(weights, 1e-6) if penalty is None else unit_vectors(weights)
        self.penalty = -1.0 if penalty is None else float(penalty)
        self.ideal, self.scale = ideal_point(first), np.ones(weights.shape[1])
        self.ranges = ObjectiveRanges(weights.shape[1]) if normalize else None
        self.children_seen = 0

    def batches(self, count: int, rng: Generator) -> list[Indices]:
        """All subproblems in random order, in `count` groups."""
        order = rng.permutation(len(self.weights))
        size = math.ceil(len(order) / count)
        return [order[start : start + size] for start in range(0, len(order), size)]

    def mates(self, batch: Indices, local: Mask, rng: Generator) -> Indices:
        """Two different parents for each subproblem in `batch`: neighbours if `local`, else any."""
        mates = np.empty(2 * len(batch), np.int64)
        _draw_pairs(self.neighbours, batch, local, rng.random(len(mates)), mates)
        return mates

    def replace(
        self,
        population: Population,
        children: Population,
        batch: Indices,
        local: Mask,
        draws: Floats = _NO_LIMIT,
    ) -> Population:
        """In turn, each child replaces the members that it equals or beats, violation first.

        Its rivals are its neighbours if `local`, or else all. `draws` has a column for each
        member that a child may replace at most; with no column there is no limit.
        """
        if self.ranges and self.children_seen % len(self.weights) == 0:  # once in a generation
            self.scale = 1 / self.ranges.update(population, self.ideal)
        self.children_seen += len(children)
        both = population + children
        scoring = (self.weights, self.ideal, self.scale, self.penalty)
        kept = _replace(both.F, both.violation, *scoring, self.neighbours, batch, local, draws)
        return both[kept]


@nonallocating_kernel
def _draw_pairs(
    neighbours: Indices, batch: Indices, local: Mask, draws: Floats, mates: Indices
) -> None:
    for k in range(len(batch)):
        size = neighbours.shape[1] if local[k] else len(neighbours)
        a, b = int(draws[2 * k] * size), int(draws[2 * k + 1] * (size - 1))
        b += b >= a
        mates[2 * k] = neighbours[batch[k], a] if local[k] else a
        mates[2 * k + 1] = neighbours[batch[k], b] if local[k] else b


@kernel
def _replace(
    F: Floats,
    violation: Floats,
    weights: Floats,
    ideal: Floats,
    scale: Floats,
    penalty: float,
    neighbours: Indices,
    batch: Indices,
    local: Mask,
    draws: Floats,
) -> Indices:
    """The row that each subproblem keeps, where rows are the members and then the children."""
    n, limit = len(weights), draws.shape[1]
    kept, replaceable = np.arange(n), np.empty(n + 1, np.int64)
    current_values = np.full(n, np.nan)  # cached until the ideal point moves
    child_values = np.empty(n)
    for k in range(len(batch)):
        child, count = n + k, 0
        if violation[child] == np.inf:
            continue
        for j in range(len(ideal)):
            if F[child, j] < ideal[j]:
                ideal[j], current_values[:] = F[child, j], np.nan
        for place in range(neighbours.shape[1] if local[k] else n):
            i = neighbours[batch[k], place] if local[k] else place
            if np.isnan(current_values[i]):
                current_values[i] = _scalarize(F, kept[i], weights, i, ideal, scale, penalty)
            child_values[i] = _scalarize(F, child, weights, i, ideal, scale, penalty)
            closer = child_values[i] <= current_values[i]
            tied = violation[child] == violation[kept[i]]
            replaceable[count] = i
            count += (violation[child] < violation[kept[i]]) | (tied & closer)
        for place in range(min(count, limit) if limit else count):
            pick = place + int(draws[k, place] * (count - place)) if limit else place
            i, replaceable[pick] = replaceable[pick], replaceable[place]
            kept[i], current_values[i] = child, child_values[i]
    return kept


@nonallocating_kernel
def _scalarize(
    F: Floats, row: int, weights: Floats, i: int, ideal: Floats, scale: Floats, penalty: float
) -> float:
    along = squares = 0.0
    if penalty < 0:
        for j in range(len(ideal)):
            along = max(along, weights[i, j] * (F[row, j] - ideal[j]) * scale[j])
        return along
    for j in range(len(ideal)):
        along += weights[i, j] * ((F[row, j] - ideal[j]) * scale[j])
    for j in range(len(ideal)):
        squares += ((F[row, j] - ideal[j]) * scale[j] - along * weights[i, j]) ** 2
    if 1e-280 < squares < np.inf:
        return along + penalty * math.sqrt(squares)
    across = 0.0  # The squares overflowed or underflowed. hypot is slower, but does neither.
    for j in range(len(ideal)):
        across = math.hypot(across, (F[row, j] - ideal[j]) * scale[j] - along * weights[i, j])
    return along + penalty * across
