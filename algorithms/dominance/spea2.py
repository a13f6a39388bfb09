"""SPEA2 (Zitzler, Laumanns and Thiele 2001), with an archive as large as the population."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices

from ..genetic_settings import GeneticAlgorithm, evolve_by_selection
from ..operators import Repair
from ..operators.shape_checks import refuse_large_matrix
from .spea2_fitness import select_by_fitness


class SPEA2(GeneticAlgorithm):
    """SPEA2: fitness from the strength of a member's dominators and from its density.

    Paper: Zitzler, Laumanns and Thiele (2001).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
    """

    bibtex: ClassVar[str] = (
        "@techreport{zitzler2001spea2, author = {Zitzler, Eckart and Laumanns, Marco and "
        "Thiele, Lothar}, title = {{SPEA2}: Improving the Strength {Pareto} Evolutionary "
        "Algorithm}, institution = {ETH Zurich}, year = {2001}}"
    )

    min_objectives = 2

    repair: Repair = "bounded"

    def check(self, task: Task) -> None:
        super().check(task)
        refuse_large_matrix(2 * self.pop_size)

    def search(self, task: Task) -> Iterator[Population]:
        return evolve_by_selection(self, task, select)


def select(F: Floats, n: int) -> tuple[Indices, Floats]:
    """The `n` rows of the next archive, and their fitness."""
    return select_by_fitness(F, np.zeros(len(F)), n)
