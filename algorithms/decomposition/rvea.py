"""RVEA (Cheng, Jin, Olhofer and Sendhoff 2016), with that paper's handling of constraints."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats
from moarray.base.overflow_scaling import safely_scaled

from .direction_settings import ReferenceDirectionGA
from .niching import nearest_directions, select_by_penalized_distance, unit_vectors


class RVEA(ReferenceDirectionGA):
    """RVEA: each reference vector keeps the member with the least angle-penalized distance.

    Paper: Cheng, Jin, Olhofer and Sendhoff (2016).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
        alpha: How late in the run the angle starts to count.
        adapt_every: Fraction of the run between adaptations of the vectors.
    """

    bibtex: ClassVar[str] = (
        "@article{cheng2016rvea, author = {Cheng, Ran and Jin, Yaochu and Olhofer, Markus and "
        "Sendhoff, Bernhard}, title = {A Reference Vector Guided Evolutionary Algorithm for "
        "Many-Objective Optimization}, journal = {IEEE Transactions on Evolutionary "
        "Computation}, year = {2016}}"
    )

    alpha: float = Field(2.0, ge=0, description="how late in the run the angle starts to count")
    adapt_every: float = Field(
        0.1, gt=0, le=1, description="fraction of the run between adaptations of the vectors"
    )

    def search(self, task: Task) -> Iterator[Population]:
        initial_vectors = vectors = unit_vectors(self.directions(task))
        n, angles, period = len(initial_vectors), _smallest_angles(initial_vectors), 0
        population = task.evaluate(task.initial(n))
        while True:
            yield population
            mates = (task.rng.random(n + n % 2) * len(population)).astype(np.int64)
            offspring = task.evaluate(self.vary(population.X[mates], task, slice(n)))
            candidates = population + offspring
            candidates = candidates[candidates.violation < np.inf]
            if len(candidates) == 0:
                population = offspring
                continue

            translated = safely_scaled(candidates.F - candidates.F.min(axis=0))
            niche = nearest_directions(translated, vectors)
            penalties = task.n_obj * task.progress**self.alpha / angles
            rows = select_by_penalized_distance(
                translated, candidates.violation, vectors, niche, penalties
            )
            population = candidates[rows]

            if task.progress // self.adapt_every > period:
                period = int(task.progress // self.adapt_every)
                ranges = np.ptp(population.F, axis=0)
                if ranges.all():  # A range of 0 would flatten the vectors onto each other.
                    scale = np.maximum(ranges / ranges.max(), 1e-100)
                    vectors = unit_vectors(initial_vectors * scale)
                    angles = _smallest_angles(vectors)


def _smallest_angles(vectors: Floats) -> Floats:
    """The angle from each vector to its nearest neighbour, from the chord to keep small ones."""
    squares = np.zeros((len(vectors), len(vectors)))
    for column in vectors.T:
        squares += (column[:, None] - column) ** 2
    squares[squares == 0] = 2
    return 2 * np.arcsin(np.sqrt(squares.min(axis=1)) / 2)
