"""The parameters and the variation that the genetic algorithms share.

With integer variables, a child that copies a parent or a sibling is mutated again, up to five
times. On a knapsack of 100 items with two objectives, `nsga2` then reaches 1.02 times the
hypervolume of pymoo's NSGA-II with its binary operators after 5,000 evaluations, and 1.003 times
after 20,000 (means of 11 seeds).
"""

from collections.abc import Callable, Iterator

from pydantic import Field

from moarray import Algorithm, Population, Task
from moarray.base.array_types import Floats, Indices

from .operators import Repair, feasible_first, tournament
from .operators.genetic import sbx_unchecked
from .operators.mutation import mutate_in_place

FIRST_CHILDREN = slice(0, None, 2)
_DUPLICATE_RETRIES = 5


class GeneticSettings(Algorithm):
    """The parameters that bundled and library genetic algorithms share, for fair comparison."""

    pop_size: int = Field(100, ge=2, description="population size")
    crossover_probability: float = Field(
        1.0, ge=0, le=1, description="probability of SBX for each pair"
    )
    crossover_eta: float = Field(20.0, ge=0, description="distribution index of SBX")
    mutation_probability: float | None = Field(
        None, ge=0, le=1, description="probability per variable; 1/n_var if not given"
    )
    mutation_eta: float = Field(20.0, ge=0, description="distribution index of the mutation")
    child_mutation_probability: float = Field(
        1.0, ge=0, le=1, description="probability that a child is mutated at all"
    )

    def mutation_rate(self, task: Task) -> float:
        """The probability that a variable is mutated."""
        return 1 / task.n_var if self.mutation_probability is None else self.mutation_probability

    def handling_of_bounds(self) -> Repair:
        """How variation treats a value outside the bounds."""
        return "clip"

    def mutation_repair(self, task: Task) -> Repair:
        """How the mutation treats a value outside the bounds; by default as the crossover does."""
        return self.handling_of_bounds()

    def vary(
        self, parents: Floats, task: Task, keep: slice | None = None, along_line: bool = False
    ) -> Floats:
        """Make children by SBX and polynomial mutation.

        Args:
            parents: One design per row. Rows 0 and 1 are a pair, then 2 and 3, and so on.
            task: Supplies the bounds and the random generator.
            keep: The children to mutate and return; all by default.
            along_line: Cross all variables of a pair by one factor.

        Returns:
            The children, within the bounds.
        """
        xl, xu, rng, integers = task.xl, task.xu, task.rng, task.integers
        eta, probability = self.crossover_eta, self.crossover_probability
        repair = self.handling_of_bounds()
        X = sbx_unchecked(parents, xl, xu, rng, eta, probability, along_line, repair)
        X = self.mutate(X if keep is None else X[keep].copy(), task)
        if len(integers):  # Many children would be duplicates, which waste evaluations.
            for _ in range(_DUPLICATE_RETRIES):
                if len(rows := _duplicate_rows(X, parents)) == 0:
                    break
                X[rows] = self.mutate(X[rows], task)
        return X

    def mutate(self, X: Floats, task: Task) -> Floats:
        """Mutate each child with `child_mutation_probability`. X may be overwritten."""
        eta, rate, repair = self.mutation_eta, self.mutation_rate(task), self.mutation_repair(task)
        settings = (task.xl, task.xu, task.rng, eta, rate, repair, task.integers)
        if self.child_mutation_probability == 1:
            return mutate_in_place(X, *settings)
        if len(task.integers):  # The children that are not mutated must be rounded too.
            X[:, task.integers] = X[:, task.integers].round()
        chosen = task.rng.random(len(X)) < self.child_mutation_probability
        X[chosen] = mutate_in_place(X[chosen], *settings)
        return X


class GeneticAlgorithm(GeneticSettings):
    """A genetic algorithm that uses moarray's operators."""

    repair: Repair = "clip"

    def handling_of_bounds(self) -> Repair:
        return self.repair


def evolve_by_selection(
    algorithm: GeneticAlgorithm, task: Task, select: Callable[[Floats, int], tuple[Indices, Floats]]
) -> Iterator[Population]:
    """Yield generations made by tournaments, variation and `feasible_first` with `select`."""
    n = algorithm.first_batch(task)
    population, standing = feasible_first(task.evaluate(task.initial(n)), n, select)
    while True:
        yield population
        parents = population.X[tournament(standing, n, task.rng)]
        offspring = task.evaluate(algorithm.vary(parents, task))
        population, standing = feasible_first(population + offspring, n, select)


def _duplicate_rows(X: Floats, parents: Floats) -> list[int]:
    """The rows of X that equal a parent or an earlier row."""
    seen, rows = {x.tobytes() for x in parents}, []
    for row, x in enumerate(X + 0.0):  # Adding 0 turns −0 into 0.
        if (design := x.tobytes()) in seen:
            rows.append(row)
        seen.add(design)
    return rows
