"""pymoo's single-objective algorithms (Blank and Deb 2020)."""

from typing import Any

from pydantic import Field

from moarray import Task

from . import citations as papers
from .adapter_support import StartSettings
from .pymoo_adapter import PymooAlgorithm
from .pymoo_multiobjective import VARIANTS, DifferentialSettings, PymooGenetic


class PymooGA(PymooGenetic):
    """pymoo's genetic algorithm.

    Library: Blank and Deb (2020).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        whole_steps: A mutated integer variable moves by 1 or more.
        first_population: library: its own sampling, without starting designs or a start box.
        mutated_share: Another name for child_mutation_probability; pymoo has 0.9.
        eliminate_duplicates: Breed again in place of a duplicate.
    """

    max_objectives = 1

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**self.settings(task))


class PymooDE(PymooAlgorithm, DifferentialSettings):
    """pymoo's differential evolution.

    Paper: Storn and Price (1997). Library: Blank and Deb (2020).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Population size.
        F: Scale of the difference.
        CR: Crossover rate.
        variant: Such as DE/rand/1/exp.
    """

    max_objectives = 1
    bibtex = papers.DE + papers.PYMOO

    CR: float = Field(0.2, ge=0, le=1, description="crossover rate")
    variant: str = Field("DE/best/1/bin", pattern=VARIANTS, description="such as DE/rand/1/exp")

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(**self.settings(task))


class PymooPSO(PymooAlgorithm, StartSettings):
    """pymoo's adaptive particle swarm.

    Library: Blank and Deb (2020).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Number of particles; pymoo has 25.
        inertia: ω at the start.
        c1: Weight of the personal best.
        c2: Weight of the swarm's best.
        adaptive: Adapt ω, c1 and c2 to the swarm's spread.
    """

    max_objectives = 1

    pop_size: int = Field(30, ge=2, description="number of particles; pymoo has 25")
    inertia: float = Field(0.9, description="ω at the start")
    c1: float = Field(2.0, ge=0, description="weight of the personal best")
    c2: float = Field(2.0, ge=0, description="weight of the swarm's best")
    adaptive: bool = Field(True, description="adapt ω, c1 and c2 to the swarm's spread")

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        coefficients = {"w": self.inertia, "c1": self.c1, "c2": self.c2, "adaptive": self.adaptive}
        return PSO(self.pop_size, **coefficients, **self.start(task, self.pop_size))


class PymooCMAES(PymooAlgorithm, StartSettings):
    """pymoo's CMA-ES, restarted with a doubled population when it converges.

    Paper: Hansen and Ostermeier (2001). Library: Blank and Deb (2020).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: 4 + 3 ln n_var if not given.
        sigma: First step, as a fraction of the range.
        restarts: Most restarts; pymoo has 0.
        rank_infeasible: Rank by violation; pymoo has one cost for all.
    """

    max_objectives = 1
    constraints_as_cost = True
    bibtex = papers.CMAES + papers.PYMOO

    pop_size: int | None = Field(None, ge=4, description="4 + 3 ln n_var if not given")
    sigma: float = Field(0.1, gt=0, description="first step, as a fraction of the range")
    restarts: int = Field(9, ge=0, description="most restarts; pymoo has 0")
    rank_infeasible: bool = Field(True, description="rank by violation; pymoo has one cost for all")

    def sees_cost(self) -> bool:
        return self.rank_infeasible

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

        start = self.start(task, 1, "x0")
        return CMAES(**start, sigma=self.sigma, restarts=self.restarts, pop_size=self.pop_size)
