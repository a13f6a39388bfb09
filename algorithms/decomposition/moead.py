"""MOEA/D (Zhang and Li 2007), with each generation evaluated as one batch."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task

from ..genetic_settings import FIRST_CHILDREN, GeneticAlgorithm
from ..operators import even_weights
from .moead_normalization import ObjectiveRanges
from .subproblems import ZHANG_AND_LI, Normalize, Subproblems


class MOEAD(GeneticAlgorithm):
    """MOEA/D: one Tchebycheff subproblem for each of evenly spread weights.

    Paper: Zhang and Li (2007).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        neighbours: Size of each subproblem's neighbourhood.
        normalize: Divide each objective by its range; for objectives of different scales.
    """

    bibtex: ClassVar[str] = ZHANG_AND_LI

    min_objectives = 2

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")
    normalize: Normalize = False

    def search(self, task: Task) -> Iterator[Population]:
        n = self.pop_size
        population = task.evaluate(task.initial(n))
        # A zero weight would ignore its objective.
        weights = np.maximum(even_weights(n, task.n_obj), 1e-6)
        subproblems = Subproblems(weights, self.neighbours, population, normalize=False)
        ranges = ObjectiveRanges(task.n_obj)
        batch, local = np.arange(n), np.ones(n, dtype=bool)
        while True:
            yield population
            parents = population.X.take(subproblems.mates(batch, local, task.rng), 0)
            children = task.evaluate(self.vary(parents, task, keep=FIRST_CHILDREN))
            if self.normalize:
                subproblems.weights = weights / ranges.update(population, subproblems.ideal)
            population = subproblems.replace(population, children, batch, local)
