"""NSGA-III (Deb and Jain 2014), with constraints as in Jain and Deb 2014."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices

from ..genetic_settings import evolve_by_selection
from ..operators.fronts.nondominated_sorting import partial_ranks
from .direction_settings import ReferenceDirectionGA
from .niching import associate, fill_niches, unit_vectors
from .nsga3_normalization import Hyperplane


class NSGA3(ReferenceDirectionGA):
    """NSGA-III: survival by rank, and then by the niches around reference directions.

    Paper: Deb and Jain (2014).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
    """

    bibtex: ClassVar[str] = (
        "@article{deb2014nsga3, author = {Deb, Kalyanmoy and Jain, Himanshu}, title = {An "
        "Evolutionary Many-Objective Optimization Algorithm Using Reference-Point-Based "
        "Nondominated Sorting Approach, Part {I}: Solving Problems With Box Constraints}, "
        "journal = {IEEE Transactions on Evolutionary Computation}, year = {2014}}"
    )

    def first_batch(self, task: Task) -> int:
        """As in the paper, the first multiple of four that gives each direction a member."""
        return self.pop_size or 4 * math.ceil(self.n_directions(task) / 4)

    def search(self, task: Task) -> Iterator[Population]:
        directions = unit_vectors(self.directions(task))
        hyperplane = Hyperplane(task.n_obj)

        def select(F: Floats, count: int) -> tuple[Indices, Floats]:
            ranks = partial_ranks(F, count)
            rows, normalized = hyperplane.normalize(F, ranks)
            niche, distance = associate(normalized, directions)
            chosen = fill_niches(ranks[rows], niche, distance, len(directions), count, task.rng)
            return rows[chosen], np.zeros(count)  # The feasible mate at random.

        return evolve_by_selection(self, task, select)
