"""C-TAEA (Li, Chen, Fu and Yao 2019), in PlatEMO's form."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from moarray import Population, Task
from moarray.base.array_types import Floats

from ..decomposition.direction_settings import ReferenceDirectionAlgorithm
from ..decomposition.subproblems import Normalize
from ..genetic_settings import FIRST_CHILDREN
from ..operators import nondominated_ranks
from .ctaea_archives import select_for_convergence, select_for_diversity
from .finite_values import finite_objectives
from .variation import PlatemoGA


class CTAEA(ReferenceDirectionAlgorithm, PlatemoGA):  # type: ignore[misc]
    """C-TAEA: one archive converges to feasible designs, and one explores the other directions.

    Paper: Li, Chen, Fu and Yao (2019).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds. With `clip`, the mutation is `bounded`, as in PlatEMO.
        normalize: Divide each objective by its range; for objectives of different scales.

    Examples:
        >>> import moarray
        >>> moarray.minimize("mw3", CTAEA(pop_size=20), evaluations=2000, seed=1).feasible
        True
    """

    bibtex: ClassVar[str] = (
        "@article{li2019ctaea, author = {Li, Ke and Chen, Renzhi and Fu, Guangtao and Yao, Xin}, "
        "title = {Two-Archive Evolutionary Algorithm for Constrained Multiobjective "
        "Optimization}, journal = {IEEE Transactions on Evolutionary Computation}, year = {2019}}"
    )

    normalize: Normalize = False

    def search(self, task: Task) -> Iterator[Population]:
        weights = np.maximum(self.directions(task), 1e-6)
        offspring = task.evaluate(task.initial(len(weights)))
        convergence, diversity = self.update(offspring[:0], offspring[:0], offspring, weights)
        yield convergence
        while task.remaining:
            parents = restricted_mating(convergence, diversity, task.rng)
            offspring = task.evaluate(self.vary(parents, task, FIRST_CHILDREN)[: task.remaining])
            convergence, diversity = self.update(convergence, diversity, offspring, weights)
            yield convergence

    def update(
        self, convergence: Population, diversity: Population, offspring: Population, weights: Floats
    ) -> tuple[Population, Population]:
        """The next convergence archive, and the diversity archive that complements it."""
        candidates = convergence + offspring + diversity
        F, violation = finite_objectives(candidates), candidates.violation
        if self.normalize:
            F = _normalized(F, violation)
        # The children are candidates for both archives.
        start, end = len(convergence), len(convergence) + len(offspring)
        converged = select_for_convergence(F[:end], violation[:end], weights)
        diverse = select_for_diversity(F[start:], violation[start:], F[converged], weights)
        return candidates[converged], candidates[start + diverse]


def restricted_mating(convergence: Population, diversity: Population, rng: Generator) -> Floats:
    """A pair of parents for each member, mostly from the archive with more nondominated ones."""
    n, both = len(convergence), convergence + diversity
    F = finite_objectives(both)
    dominated, dominated_in_convergence = nondominated_ranks(F) > 0, nondominated_ranks(F[:n]) > 0
    from_diversity = np.empty(2 * n, dtype=bool)
    from_diversity[0::2] = np.count_nonzero(dominated[:n]) >= np.count_nonzero(dominated[n:])
    from_diversity[1::2] = rng.random(n) < np.count_nonzero(dominated_in_convergence) / n

    a, b, random_member = rng.integers(n, size=(3, 2 * n)) + n * from_diversity
    first, second = both[a], both[b]
    b_wins = second.feasible & second.better_than(first)
    return both.X[np.where(b_wins, b, np.where(first.feasible, a, random_member))]


def _normalized(F: Floats, violation: Floats) -> Floats:
    """Each objective scaled to [0, 1] over the designs that did not fail."""
    valid = np.isfinite(violation)
    if not valid.any():
        return F
    low, high = F[valid].min(axis=0), F[valid].max(axis=0)
    return (np.minimum(F, high) - low) / np.where(high > low, high - low, 1)
