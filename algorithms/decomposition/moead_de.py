"""MOEA/D-DE (Li and Zhang 2009).

It clips to the bounds, where the paper draws a new random value. On DTLZ2 with 3 objectives and
25,000 evaluations, `repair = "random"` lowers the median hypervolume from 0.7013 to 0.643.
"""

from collections.abc import Iterator
from typing import ClassVar

from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats

from ..operators import Repair, polynomial_mutation, repaired
from .subproblems import NeighbourhoodAlgorithm, Subproblems


class MOEADDE(NeighbourhoodAlgorithm):
    """MOEA/D with differential evolution, and a limit on the members that a child replaces.

    Paper: Li and Zhang (2009).

    Attributes:
        pop_size: Population size; by default it follows the directions.
        divisions: Divisions of the lattice of directions, or [outer, inner] for two layers.
        neighbours: Size of each subproblem's neighbourhood.
        neighbour_mating: Probability of mating within the neighbourhood.
        normalize: Divide each objective by its range; for objectives of different scales.
        batches: Batches per generation; pop_size or more is steady state, as in the paper.
        F: Scale of the difference.
        CR: Crossover rate.
        replacements: Most members that one child replaces.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        repair: The handling of bounds; the libraries' operators are `bounded`.
    """

    bibtex: ClassVar[str] = (
        "@article{li2009moeadde, author = {Li, Hui and Zhang, Qingfu}, title = {Multiobjective "
        "Optimization Problems With Complicated {Pareto} Sets, {MOEA/D} and {NSGA-II}}, journal"
        " = {IEEE Transactions on Evolutionary Computation}, year = {2009}}"
    )

    F: float = Field(0.5, gt=0, le=2, description="scale of the difference")
    CR: float = Field(1.0, ge=0, le=1, description="crossover rate")
    replacements: int = Field(2, ge=1, description="most members that one child replaces")
    mutation_probability: float | None = Field(
        None, ge=0, le=1, description="probability per variable; 1/n_var if not given"
    )
    mutation_eta: float = Field(20.0, ge=0, description="distribution index of the mutation")
    # As in jMetal and PlatEMO. The paper's "random" never reaches a front's edges.
    repair: Repair = "clip"

    def search(self, task: Task) -> Iterator[Population]:
        weights, rng = self.directions(task), task.rng
        population = task.evaluate(task.initial(len(weights)))
        subproblems = Subproblems(weights, self.neighbours, population, self.normalize)
        limit = min(self.replacements, len(weights))
        yield population
        while True:
            for batch in subproblems.batches(self.batches, rng):
                local = rng.random(len(batch)) < self.neighbour_mating
                mates = population.X[subproblems.mates(batch, local, rng)]
                X = self.trials(population.X[batch], mates[::2] - mates[1::2], task)
                draws = rng.random((len(batch), limit))
                population = subproblems.replace(population, task.evaluate(X), batch, local, draws)
                yield population

    def trials(self, own: Floats, differences: Floats, task: Task) -> Floats:
        xl, xu, rng = task.xl, task.xu, task.rng
        if self.CR < 1:
            differences = differences * (rng.random(own.shape) < self.CR)
        X = repaired(own + self.F * differences, own, xl, xu, rng, self.repair)
        eta, rate = self.mutation_eta, self.mutation_probability
        return polynomial_mutation(X, xl, xu, rng, eta, rate, self.repair, task.integers)
