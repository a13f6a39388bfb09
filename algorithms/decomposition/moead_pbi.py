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
    """MOEA/D with penalty-based boundary intersection, the usual form for many objectives."""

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
