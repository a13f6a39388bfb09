"""MOEA/D (Zhang and Li 2007), with each generation evaluated as one batch."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task

from ..genetic_settings import FIRST_CHILDREN, GeneticAlgorithm
from ..operators import even_weights
from .moead_normalization import ObjectiveRanges
from .subproblems import ZHANG_AND_LI, Normalize, draw_mates, first_ideal, nearest_weights
from .tchebycheff import update_neighbourhoods


class MOEAD(GeneticAlgorithm):
    """MOEA/D: one Tchebycheff subproblem for each of evenly spread weights."""

    bibtex: ClassVar[str] = ZHANG_AND_LI

    min_objectives = 2

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")
    normalize: Normalize = False

    def search(self, task: Task) -> Iterator[Population]:
        n = self.pop_size
        # A zero weight would leave its objective free to drift.
        weights = even = np.maximum(even_weights(n, task.n_obj), 1e-6)
        neighbours = nearest_weights(weights, min(self.neighbours, n))
        everyone, local = np.arange(n), np.ones(n, dtype=bool)
        population = task.evaluate(task.initial(n))
        ideal, ranges = first_ideal(population), ObjectiveRanges(task.n_obj)
        while True:
            yield population
            parents = population.X.take(draw_mates(neighbours, everyone, local, task.rng), 0)
            both = population + task.evaluate(self.vary(parents, task, keep=FIRST_CHILDREN))
            if self.normalize:
                weights = even / ranges.update(population, ideal)
            kept = update_neighbourhoods(both.F, both.violation, weights, neighbours, ideal)
            population = both[kept]
