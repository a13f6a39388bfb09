"""SMS-EMOA (Beume, Naujoks and Emmerich 2007)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task

from ..genetic_settings import GeneticAlgorithm
from ..operators import Repair
from ..operators.shape_checks import refuse_large_matrix
from .hv_contributions import ExactContributions
from .hv_r2_approximation import EstimatedContributions
from .last_front import LastFront

_FIRST_CHILD = slice(1)
# With two objectives the paper keeps both ends of a front, as a far reference point does.
_FAR_OFFSET = 1e9


class SMSEMOA(GeneticAlgorithm):
    """SMS-EMOA: one child a step, and the member that adds the least hypervolume leaves.

    Paper: Beume, Naujoks and Emmerich (2007).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        reference_offset: Reference point's offset, as a fraction of the front's ranges.
        exact_up_to: Most objectives for which contributions are exact.
        rays: Directions for estimating a contribution.
    """

    bibtex: ClassVar[str] = (
        "@article{beume2007smsemoa, author = {Beume, Nicola and Naujoks, Boris and Emmerich, "
        "Michael}, title = {{SMS-EMOA}: Multiobjective Selection Based on Dominated "
        "Hypervolume}, journal = {European Journal of Operational Research}, year = {2007}}"
    )

    min_objectives = 2

    crossover_eta: float = Field(15.0, ge=0, description="distribution index of SBX")
    repair: Repair = "bounded"
    reference_offset: float = Field(
        1.0,
        gt=0,
        le=_FAR_OFFSET,
        description="reference point's offset, as a fraction of the front's ranges",
    )
    exact_up_to: int = Field(
        3, ge=2, description="most objectives for which contributions are exact"
    )
    rays: int = Field(100, ge=1, le=10_000, description="directions for estimating a contribution")

    def check(self, task: Task) -> None:
        super().check(task)
        refuse_large_matrix(self.pop_size)

    def search(self, task: Task) -> Iterator[Population]:
        n, rng = self.pop_size, task.rng
        population = task.evaluate(task.initial(n))
        yield population
        # One row more than members: each child takes the row of the last one to leave.
        pool, vacant = population + population[0], n
        offset = _FAR_OFFSET if task.n_obj == 2 else self.reference_offset
        last_front = LastFront(pool.F, offset)
        contributions = (
            ExactContributions(n + 1, task.n_obj)
            if task.n_obj <= self.exact_up_to
            else EstimatedContributions(n + 1, task.n_obj, self.rays, rng)
        )
        while task.remaining:
            # Two different members, counted on from the vacant row.
            pairs = rng.integers((n, n - 1), size=(min(n, task.remaining), 2))
            pairs[:, 1] += pairs[:, 1] >= pairs[:, 0]
            for pair in pairs + 1:
                parents = pool.X.take(pair + vacant, axis=0, mode="wrap")
                pool[vacant] = task.evaluate(self.vary(parents, task, _FIRST_CHILD))
                rows = last_front.update(pool, vacant)
                if len(rows) == 1:
                    vacant = rows.item()
                else:
                    vacant = contributions.least(pool.F, rows, last_front.box)
            yield pool[np.arange(n + 1) != vacant]
