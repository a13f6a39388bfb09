"""The parameters and the variation that the genetic algorithms share."""

from pydantic import Field

from moarray import Algorithm, Task
from moarray.base.arrays import Floats

from .operators import polynomial_mutation, sbx


class GeneticSettings(Algorithm):
    """One set of names and defaults for ours and the libraries', so they compare like for like."""

    pop_size: int = Field(100, ge=2, description="population size")
    crossover_probability: float = Field(1.0, ge=0, le=1, description="of SBX, for each pair")
    crossover_eta: float = Field(20.0, ge=0, description="distribution index of SBX")
    mutation_probability: float | None = Field(
        None, ge=0, le=1, description="for each variable; 1/n_var if not given"
    )
    mutation_eta: float = Field(20.0, ge=0, description="distribution index of the mutation")

    def mutation_rate(self, task: Task) -> float:
        return 1 / task.n_var if self.mutation_probability is None else self.mutation_probability

    def vary(
        self, parents: Floats, task: Task, keep: slice = slice(None), along_line: bool = False
    ) -> Floats:
        """SBX on consecutive rows, then polynomial mutation of the children to `keep`."""
        xl, xu, rng = task.xl, task.xu, task.rng
        children = sbx(
            parents, xl, xu, rng, self.crossover_eta, self.crossover_probability, along_line
        )
        return polynomial_mutation(
            children[keep], xl, xu, rng, self.mutation_eta, self.mutation_probability
        )
