"""An elitist real-coded GA and its memetic form, the baselines of Yang and Kiang (2014)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task

from ..genetic_settings import GeneticAlgorithm
from ..operators import random_walk, tournament
from . import YANG_AND_KIANG


class GA(GeneticAlgorithm):
    """A real-coded, elitist genetic algorithm with the variation of NSGA-II.

    Paper: Yang and Kiang (2014).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
    """

    bibtex: ClassVar[str] = YANG_AND_KIANG

    max_objectives = 1

    pop_size: int = Field(30, ge=2, description="population size")

    def search(self, task: Task) -> Iterator[Population]:
        standing = np.arange(self.pop_size, dtype=float)  # The population is kept best first.
        population = self.fittest(task.evaluate(task.initial(self.pop_size)))
        while True:
            yield population
            parents = population.X[tournament(standing, self.pop_size, task.rng)]
            offspring = task.evaluate(self.vary(parents, task))
            population = self.refine(self.fittest(population + offspring), task)

    def fittest(self, candidates: Population) -> Population:
        """The best `pop_size` candidates, best first."""
        return candidates[np.lexsort((candidates.F[:, 0], candidates.violation))[: self.pop_size]]

    def refine(self, population: Population, task: Task) -> Population:
        """Improve the population by local search. The plain GA does nothing."""
        return population


class MGA(GA):
    """The memetic GA: every member takes a random walk in each generation.

    Paper: Yang and Kiang (2014).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        walk_steps: Trials in each walk.
        walk_size: First step, as a fraction of the range.
    """

    walk_steps: int = Field(5, ge=1, description="trials in each walk")
    walk_size: float = Field(0.05, gt=0, description="first step, as a fraction of the range")

    def refine(self, population: Population, task: Task) -> Population:
        return self.fittest(random_walk(population, task, self.walk_steps, self.walk_size))
