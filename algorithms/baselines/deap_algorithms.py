"""DEAP's multiobjective selections and operators (Fortin et al. 2012)."""

import random
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from moarray import InputError, Population, Task
from moarray.base.cpu_time import untimed

from ..genetic_settings import GeneticSettings
from ..operators import even_weights
from .adapter_support import (
    IntegerSettings,
    force_integer_steps,
    penalized_objectives,
    seeded_globals,
)
from .citations import DEAP


class Individual(list[float]):
    """The free variables of a design: DEAP divides by zero on one whose bounds are equal."""

    fitness: Any
    row: int


class DeapAlgorithm(IntegerSettings, GeneticSettings):
    """DEAP's own loop of mating, bounded SBX, bounded mutation and selection."""

    min_objectives = 2
    bibtex: ClassVar[str] = DEAP

    def select(self, tools: Any, candidates: list[Individual], task: Task) -> list[Individual]:
        """Select the survivors. `tools` is the module `deap.tools`."""
        raise NotImplementedError

    def mates(self, tools: Any, members: list[Individual]) -> list[Individual]:
        """Select the parents. `tools` is the module `deap.tools`."""
        return list(tools.selRandom(members, len(members)))

    def search(self, task: Task) -> Iterator[Population]:
        with untimed():
            from deap import base, tools
        # Subclassing leaves nothing behind in the global `deap.creator`.
        fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * task.n_obj})
        free = task.xl < task.xu
        members: list[Individual] = []
        with seeded_globals(task):
            pool = offspring = task.evaluate(task.initial(self.pop_size))
            while True:
                F = penalized_objectives(offspring)
                for x, f in zip(offspring.X[:, free].tolist(), F.tolist()):
                    members.append(Individual(x))
                    members[-1].fitness = fitness(f)
                for row, member in enumerate(members):
                    member.row = row
                members = self.select(tools, members, task)
                population = pool[np.array([member.row for member in members])]
                yield population
                mates = self.mates(tools, members)
                offspring = task.evaluate(self._breed(tools, mates, task, free))
                pool = population + offspring

    def _breed(self, tools: Any, mates: list[Individual], task: Task, free: Any) -> Any:
        low, up, rate = task.xl[free].tolist(), task.xu[free].tolist(), self.mutation_rate(task)
        children = [list(mate) for mate in mates]
        for first, second in zip(children[::2], children[1::2]):
            if random.random() < self.crossover_probability:
                tools.cxSimulatedBinaryBounded(first, second, self.crossover_eta, low, up)
        crossed, mutated = np.tile(task.xl, (2, len(children), 1))
        crossed[:, free] = children
        share = self.child_mutation_probability
        for child in children:
            if share == 1 or random.random() < share:  # DEAP's own NSGA-II draws no number here.
                tools.mutPolynomialBounded(child, self.mutation_eta, low, up, rate)
        mutated[:, free] = children
        return force_integer_steps(crossed, mutated, task) if self.whole_steps else mutated


class DeapNSGA2(DeapAlgorithm):
    """DEAP's NSGA-II.

    Paper: Deb, Pratap, Agarwal and Meyarivan (2002). Library: Fortin et al. (2012).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        whole_steps: A mutated integer variable moves by 1 or more.
    """

    def check(self, task: Task) -> None:
        super().check(task)
        if self.pop_size % 4:
            raise InputError(
                f"DEAP's crowded tournament needs a pop_size divisible by 4. "
                f"Use {self.pop_size // 4 * 4 + 4}."
            )

    def select(self, tools: Any, candidates: list[Individual], task: Task) -> list[Individual]:
        return list(tools.selNSGA2(candidates, self.pop_size))

    def mates(self, tools: Any, members: list[Individual]) -> list[Individual]:
        return list(tools.selTournamentDCD(members, len(members)))


class DeapSPEA2(DeapAlgorithm):
    """DEAP's SPEA2.

    Paper: Zitzler, Laumanns and Thiele (2001). Library: Fortin et al. (2012).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        whole_steps: A mutated integer variable moves by 1 or more.
    """

    def select(self, tools: Any, candidates: list[Individual], task: Task) -> list[Individual]:
        return list(tools.selSPEA2(candidates, self.pop_size))

    def mates(self, tools: Any, members: list[Individual]) -> list[Individual]:
        # selSPEA2 does not keep its fitness, and selTournament would compare f1 alone.
        pairs = [random.sample(members, 2) for _ in members]
        return [b if b.fitness.dominates(a.fitness) else a for a, b in pairs]


class DeapNSGA3(DeapAlgorithm):
    """DEAP's NSGA-III, with a reference direction for each member.

    Paper: Deb and Jain (2014). Library: Fortin et al. (2012).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        whole_steps: A mutated integer variable moves by 1 or more.
        random_mates: false pairs neighbours, as DEAP's example does.
    """

    random_mates: bool = Field(True, description="false pairs neighbours, as DEAP's example does")

    def mates(self, tools: Any, members: list[Individual]) -> list[Individual]:
        return super().mates(tools, members) if self.random_mates else members

    def select(self, tools: Any, candidates: list[Individual], task: Task) -> list[Individual]:
        directions = even_weights(self.pop_size, task.n_obj)
        with np.errstate(divide="ignore", invalid="ignore"):  # on a front of one point
            return list(tools.selNSGA3(candidates, self.pop_size, directions))
