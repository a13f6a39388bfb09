"""RVEA (Cheng, Jin, Olhofer and Sendhoff 2016), with that paper's handling of constraints."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats
from moarray.base.overflow_scaling import safely_scaled

from .direction_settings import DirectedGenetic
from .niching import least_penalized, nearest_lines, unit_vectors


class RVEA(DirectedGenetic):
    """RVEA: each reference vector keeps the member with the least angle-penalized distance."""

    bibtex: ClassVar[str] = (
        "@article{cheng2016rvea, author = {Cheng, Ran and Jin, Yaochu and Olhofer, Markus and "
        "Sendhoff, Bernhard}, title = {A Reference Vector Guided Evolutionary Algorithm for "
        "Many-Objective Optimization}, journal = {IEEE Transactions on Evolutionary "
        "Computation}, year = {2016}}"
    )

    alpha: float = Field(2.0, ge=0, description="how late in the run the angle starts to count")
    adapt_every: float = Field(
        0.1, gt=0, le=1, description="share of the run between adaptations of the vectors"
    )

    def search(self, task: Task) -> Iterator[Population]:
        even = vectors = unit_vectors(self.directions(task))
        n, gaps, period = len(even), _smallest_angles(even), 0
        population = task.evaluate(task.initial(n))
        while True:
            yield population
            mates = (task.rng.random(n + n % 2) * len(population)).astype(np.int64)
            offspring = task.evaluate(self.vary(population.X[mates], task, slice(n)))
            candidates = _finite(population + offspring)
            if len(candidates) == 0:
                population = offspring
                continue

            translated = candidates.F - np.ascontiguousarray(candidates.F.T).min(axis=1)
            translated = safely_scaled(translated)
            niche = nearest_lines(translated, vectors)
            penalties = task.n_obj * task.progress**self.alpha / gaps
            rows = least_penalized(translated, candidates.violation, vectors, niche, penalties)
            population = candidates[rows]

            if task.progress // self.adapt_every > period:
                period, ranges = (
                    int(task.progress // self.adapt_every),
                    np.ptp(population.F, axis=0),
                )
                if ranges.all():  # A range of 0 would flatten the vectors onto each other.
                    vectors = unit_vectors(even * np.maximum(ranges / ranges.max(), 1e-100))
                    gaps = _smallest_angles(vectors)


def _finite(population: Population) -> Population:
    if population.violation.max() < np.inf:
        return population
    return population[population.violation < np.inf]


def _smallest_angles(vectors: Floats) -> Floats:
    """The angle from each vector to its nearest neighbour, from the chord to keep small ones."""
    squares = np.zeros((len(vectors), len(vectors)))
    for column in vectors.T:
        squares += (column[:, None] - column) ** 2
    squares[squares == 0] = 2
    return 2 * np.arcsin(np.sqrt(squares.min(axis=1)) / 2)
