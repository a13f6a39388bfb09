"""MOEA/D-PBI (Zhang and Li 2007), at the settings of Li, Deb, Zhang and Kwong (2015)."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import Population, Task

from ..genetic_settings import FIRST_CHILDREN
from .direction_settings import ReferenceDirectionGA
from .subproblems import ZHANG_AND_LI, NeighbourhoodAlgorithm, Subproblems


class MOEADPBI(NeighbourhoodAlgorithm, ReferenceDirectionGA):
    """MOEA/D with penalty-based boundary intersection, the usual form for many objectives.

    Paper: Zhang and Li (2007).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
        neighbours: Size of each subproblem's neighbourhood.
        neighbour_mating: Probability of mating within the neighbourhood.
        normalize: Divide each objective by its range; for objectives of different scales.
        batches: Batches per generation; pop_size or more is steady state, as in the paper.
        penalty: Penalty θ on the distance from a direction.
        replace_among: mates: a child of distant parents may replace any member.
    """

    bibtex: ClassVar[str] = ZHANG_AND_LI

    penalty: float = Field(5.0, ge=0, description="penalty θ on the distance from a direction")
    replace_among: Literal["neighbours", "mates"] = Field(
        "neighbours", description="mates: a child of distant parents may replace any member"
    )

    def search(self, task: Task) -> Iterator[Population]:
        weights, rng = self.directions(task), task.rng
        population = task.evaluate(task.initial(len(weights)))
        subproblems = Subproblems(
            weights, self.neighbours, population, self.normalize, self.penalty
        )
        among_neighbours = np.ones(len(weights), dtype=bool)
        yield population
        while True:
            for batch in subproblems.batches(self.batches, rng):
                local = rng.random(len(batch)) < self.neighbour_mating
                parents = population.X[subproblems.mates(batch, local, rng)]
                children = task.evaluate(self.vary(parents, task, keep=FIRST_CHILDREN))
                local = local if self.replace_among == "mates" else among_neighbours
                population = subproblems.replace(population, children, batch, local)
                yield population
