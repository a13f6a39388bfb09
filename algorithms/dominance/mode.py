"""MODE with opposition-based learning (Chen, Li, Peng and Du 2020)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task

from ..operators import Repair, differential_trials, distinct_others, repaired, survive_by_crowding


class MODE(Algorithm):
    """Multiobjective differential evolution with opposition-based learning.

    Paper: Chen, Li, Peng and Du (2020).

    Attributes:
        pop_size: Population size.
        F: Scale of the difference.
        CR: Crossover rate.
        opposition: Add the opposites of the first population.
        repair: The handling of bounds; the libraries' operators are `bounded`.
    """

    bibtex: ClassVar[str] = (
        "@article{chen2020, author = {Chen, Zhikun and Li, Tao and Peng, Dongliang and Du, Kang}, "
        "title = {Two-Dimensional Beampattern Synthesis for Polarized Smart Antenna Array and Its "
        "Sparse Array Optimization}, journal = {International Journal of Antennas and "
        "Propagation}, year = {2020}, doi = {10.1155/2020/2196049}}"
    )

    pop_size: int = Field(100, ge=4, description="population size")
    F: float = Field(0.8, gt=0, le=2, description="scale of the difference")
    CR: float = Field(0.3, ge=0, le=1, description="crossover rate")
    opposition: bool = Field(True, description="add the opposites of the first population")
    repair: Repair = "clip"

    def first_batch(self, task: Task) -> int:
        return self.pop_size * (2 if self.opposition else 1)

    def search(self, task: Task) -> Iterator[Population]:
        X = task.initial(self.pop_size)
        if self.opposition:
            X = np.vstack([X, task.clip(task.xl + task.xu - X)])
        population, standing = survive_by_crowding(task.evaluate(X), self.pop_size)
        while True:
            yield population
            # The best-ranked of three others is the base, and the other two the difference.
            donors = distinct_others(self.pop_size, 3, task.rng, np.floor(standing))
            X = differential_trials(population.X, donors, self.F, self.CR, task.rng)
            X = repaired(X, population.X, task.xl, task.xu, task.rng, self.repair)
            population, standing = survive_by_crowding(population + task.evaluate(X), self.pop_size)
