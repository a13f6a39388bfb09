"""Variation as PlatEMO does it: clip after the crossover, then mutate in the bounded form."""

from moarray import Task

from ..genetic_settings import GeneticAlgorithm
from ..operators import Repair


def repair_of_mutation(repair: Repair, task: Task) -> Repair:
    """The handling of bounds in the mutation, if the crossover handles them by `repair`."""
    # The bounded form leaves half of the values on a bound unchanged, so bits would rarely flip.
    return "bounded" if repair == "clip" and not len(task.integers) else repair


class PlatemoGA(GeneticAlgorithm):
    """A genetic algorithm with PlatEMO's handling of bounds."""

    def mutation_repair(self, task: Task) -> Repair:
        return repair_of_mutation(self.repair, task)
