"""The parameters and the variation that the genetic algorithms share."""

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

    def mutation_rate(self, task: Task) -> float:
        """The probability that a variable is mutated."""
        return 1 / task.n_var if self.mutation_probability is None else self.mutation_probability

    def handling_of_bounds(self) -> Repair:
        """How variation treats a value outside the bounds."""
        return "clip"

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
        repair, rate = self.handling_of_bounds(), self.mutation_rate(task)
        X = sbx_unchecked(parents, xl, xu, rng, eta, probability, along_line, repair)
        X = X if keep is None else X[keep].copy()
        eta = self.mutation_eta
        X = mutate_in_place(X, xl, xu, rng, eta, rate, repair, integers)
        if len(integers):  # Many children would be duplicates, which waste evaluations.
            for _ in range(_DUPLICATE_RETRIES):
                if len(rows := _duplicate_rows(X, parents)) == 0:
                    break
                X[rows] = mutate_in_place(X[rows], xl, xu, rng, eta, rate, repair, integers)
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
