"""Push and pull search (Fan et al. 2019) on MOEA/D-DE, in PlatEMO's form."""

from collections import deque
from collections.abc import Iterator
from math import ceil
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats

from ..decomposition.moead_normalization import ObjectiveRanges
from ..decomposition.subproblems import NeighbourhoodAlgorithm, ideal_point, nearest_weights
from ..operators import Repair, polynomial_mutation, repaired, survive_by_crowding
from .pps_replacement import replace_members, shuffled_pools
from .variation import repair_of_mutation

_STALL_GENERATIONS = 20


class PPS(NeighbourhoodAlgorithm):
    """PPS: push towards the unconstrained front, and then pull back into the feasible region.

    Paper: Fan, Li, Cai, Li, Wei, Zhang, Deb and Goodman (2019).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
        neighbours: Size of each neighbourhood; a tenth of the population if not given.
        neighbour_mating: Probability of mating within the neighbourhood.
        normalize: Divide each objective by its range; for objectives of different scales.
        batches: Batches per generation; pop_size or more is steady state, as in the paper.
        switch_below: The relative change in 20 generations that ends the push stage.
        relaxed_fraction: Fraction of the budget in which violations are tolerated.
        epsilon_decay: Factor on the tolerated violation, while few members are feasible.
        replacements: Most members that one child replaces.
        F: Scale of the difference.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        repair: The handling of bounds. With `clip`, the mutation is `bounded`, as in PlatEMO.

    Examples:
        >>> import moarray
        >>> moarray.minimize("c2-dtlz2", PPS(pop_size=21), evaluations=2000, seed=1).feasible
        True
    """

    bibtex: ClassVar[str] = (
        "@article{fan2019pps, author = {Fan, Zhun and Li, Wenji and Cai, Xinye and Li, Hui and "
        "Wei, Caimin and Zhang, Qingfu and Deb, Kalyanmoy and Goodman, Erik}, title = {Push and "
        "Pull Search for Solving Constrained Multi-Objective Optimization Problems}, journal = "
        "{Swarm and Evolutionary Computation}, year = {2019}}"
    )

    switch_below: float = Field(
        0.1, ge=0, description="the relative change in 20 generations that ends the push stage"
    )
    relaxed_fraction: float = Field(
        0.9, gt=0, le=1, description="fraction of the budget in which violations are tolerated"
    )
    epsilon_decay: float = Field(
        0.95, gt=0, lt=1, description="factor on the tolerated violation, while few are feasible"
    )
    neighbours: Annotated[int, Field(ge=2)] | None = Field(  # type: ignore[assignment]
        None, description="size of each neighbourhood; a tenth of the population if not given"
    )
    replacements: int = Field(2, ge=1, description="most members that one child replaces")
    F: float = Field(0.5, gt=0, le=2, description="scale of the difference")
    mutation_probability: float | None = Field(
        None, ge=0, le=1, description="probability per variable; 1/n_var if not given"
    )
    mutation_eta: float = Field(20.0, ge=0, description="distribution index of the mutation")
    repair: Repair = "clip"

    def search(self, task: Task) -> Iterator[Population]:
        weights = np.maximum(self.directions(task), 1e-6)
        n = len(weights)
        neighbours = nearest_weights(weights, min(self.neighbours or max(ceil(n / 10), 2), n))
        population = task.evaluate(task.initial(n))
        ideal, archive = ideal_point(population), population[:0]
        schedule = EpsilonSchedule(self, generations=ceil(task.budget / n))
        ranges, batch_size = ObjectiveRanges(task.n_obj), ceil(n / self.batches)
        while True:
            archive = updated_archive(archive, population)
            yield archive if len(archive) else population
            if not task.remaining:
                return

            epsilon = schedule.next_epsilon(population, ideal)
            scaled = weights / ranges.update(population, ideal) if self.normalize else weights
            pools = shuffled_pools(neighbours, self.neighbour_mating, task.rng)
            order = task.rng.permutation(n)[: task.remaining]
            for start in range(0, len(order), batch_size):
                batch = order[start : start + batch_size]
                X, pool = population.X, pools[batch]
                children = task.evaluate(self.trials(X[batch], X[pool[:, 0]] - X[pool[:, 1]], task))
                population, ideal = replace_members(
                    population, children, pool, scaled, ideal, epsilon, self.replacements
                )

    def trials(self, parents: Floats, differences: Floats, task: Task) -> Floats:
        """A child of each parent, by a differential step in all variables and a mutation."""
        xl, xu, rng = task.xl, task.xu, task.rng
        X = repaired(parents + self.F * differences, parents, xl, xu, rng, self.repair)
        eta, rate = self.mutation_eta, self.mutation_probability
        repair = repair_of_mutation(self.repair, task)
        return polynomial_mutation(X, xl, xu, rng, eta, rate, repair, task.integers)


def updated_archive(archive: Population, population: Population) -> Population:
    """The feasible, nondominated designs of both, cut to the population's size by crowding."""
    if not population.feasible.any():
        return archive
    return survive_by_crowding((archive + population).nondominated(), len(population))[0]


class EpsilonSchedule:
    """The violation that one run tolerates in each generation. It is None in the push stage."""

    def __init__(self, settings: PPS, generations: int) -> None:
        self.settings, self.last_relaxed = settings, settings.relaxed_fraction * generations
        self.extremes: deque[Floats] = deque(maxlen=_STALL_GENERATIONS)
        self.generation, self.first_epsilon = 0, 0.0
        self.epsilon: float | None = None

    def next_epsilon(self, population: Population, ideal: Floats) -> float | None:
        """Advance by one generation, and return the violation that it tolerates."""
        self.generation += 1
        if self.epsilon is None and (valid := np.isfinite(population.violation)).any():
            self.extremes.append(np.concatenate([ideal, population.F[valid].max(axis=0)]))
            if self.generation < self.last_relaxed and self._has_stalled():
                self.epsilon = self.first_epsilon = float(population.violation[valid].max())
        if self.epsilon is None:
            return None
        if self.generation >= self.last_relaxed:
            self.epsilon = 0.0
        elif np.count_nonzero(population.violation <= 1e-6) < 0.95 * len(population):
            self.epsilon *= self.settings.epsilon_decay
        else:
            self.epsilon = self.first_epsilon * (1 - self.generation / self.last_relaxed) ** 2
        return self.epsilon

    def _has_stalled(self) -> bool:
        then, now = self.extremes[0], self.extremes[-1]
        allowed = self.settings.switch_below * np.maximum(np.abs(then), 1e-6)
        return len(self.extremes) == _STALL_GENERATIONS and all(np.abs(now - then) <= allowed)
