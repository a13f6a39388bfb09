"""MOEA/D (Zhang and Li 2007), with each generation evaluated as one batch."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.arrays import Floats, Indices
from moarray.base.clock import untimed

from ..operators import even_weights
from ..settings import GeneticSettings
from .tchebycheff import update_neighbourhoods


class MOEAD(GeneticSettings):
    """MOEA/D: one Tchebycheff subproblem for each of evenly spread weights."""

    min_objectives = 2

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")

    def search(self, task: Task) -> Iterator[Population]:
        n, size = self.pop_size, min(self.neighbours, self.pop_size)
        # A zero weight would leave its objective free to drift.
        weights = np.maximum(even_weights(n, task.n_obj), 1e-6)
        neighbours = _nearest(weights, size)
        own_row = np.arange(n)[:, None] * size
        population = task.evaluate(task.initial(n))
        ideal = population.F[np.isfinite(population.violation)].min(axis=0, initial=np.inf)
        while True:
            yield population
            pair = (task.rng.random((n, 2)) * (size, size - 1)).astype(np.int64)
            pair[:, 1] += pair[:, 1] >= pair[:, 0]  # two different neighbours
            parents = population.X.take(neighbours.take(own_row + pair).ravel(), axis=0)
            both = population + task.evaluate(self.vary(parents, task, keep=slice(0, None, 2)))
            kept = update_neighbourhoods(both.F, both.violation, weights, neighbours, ideal)
            population = both[kept]


def _nearest(weights: Floats, size: int) -> Indices:
    with untimed():
        from scipy.spatial import KDTree
    return np.ascontiguousarray(KDTree(weights).query(weights, k=size)[1], dtype=np.int64)
