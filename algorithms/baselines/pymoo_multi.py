"""pymoo's multiobjective algorithms (Blank and Deb 2020)."""

from typing import Any

from pydantic import Field

from moarray import Algorithm, Task

from ..operators import even_weights
from ..settings import GeneticSettings
from .pymoo_adapter import PymooAlgorithm


def genetic_operators(settings: GeneticSettings, task: Task) -> dict[str, Any]:
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    return {
        "sampling": task.initial(settings.pop_size),
        "crossover": SBX(prob=settings.crossover_probability, eta=settings.crossover_eta),
        # pymoo's `prob` is for each individual; the textbook rate is its `prob_var`.
        "mutation": PM(prob=1.0, prob_var=settings.mutation_rate(task), eta=settings.mutation_eta),
    }


class PymooGenetic(PymooAlgorithm, GeneticSettings):
    eliminate_duplicates: bool = Field(False, description="breed again in place of a duplicate")

    def settings(self, task: Task) -> dict[str, Any]:
        common = {"pop_size": self.pop_size, "eliminate_duplicates": self.eliminate_duplicates}
        return common | genetic_operators(self, task)


class PymooNSGA2(PymooGenetic):
    """pymoo's NSGA-II."""

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**self.settings(task))


class PymooNSGA3(PymooGenetic):
    """pymoo's NSGA-III, with a reference direction for each member."""

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        return NSGA3(even_weights(self.pop_size, task.n_obj), **self.settings(task))


class PymooSPEA2(PymooGenetic):
    """pymoo's SPEA2."""

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.spea2 import SPEA2

        return SPEA2(**self.settings(task))


class PymooSMSEMOA(PymooGenetic):
    """pymoo's SMS-EMOA."""

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(**self.settings(task))


class PymooAGEMOEA(PymooGenetic):
    """pymoo's AGE-MOEA."""

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.age import AGEMOEA

        return AGEMOEA(**self.settings(task))


class PymooMOEAD(PymooAlgorithm, GeneticSettings):
    """pymoo's MOEA/D, with Tchebycheff subproblems."""

    min_objectives = 2
    handles_constraints = False

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")
    neighbour_mating: float = Field(0.9, ge=0, le=1, description="chance of mating within it")

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.moead import MOEAD
        from pymoo.decomposition.tchebicheff import Tchebicheff

        return MOEAD(
            even_weights(self.pop_size, task.n_obj),
            n_neighbors=self.neighbours,
            decomposition=Tchebicheff(),
            prob_neighbor_mating=self.neighbour_mating,
            **genetic_operators(self, task),
        )


class DifferentialSettings(Algorithm):
    pop_size: int = Field(100, ge=6, description="population size")
    F: float = Field(0.5, gt=0, le=2, description="scale of the difference")
    CR: float = Field(0.5, ge=0, le=1, description="crossover rate")
    variant: str = Field(
        "DE/rand/1/bin",
        pattern=r"^DE/(rand|best)/[12]/(bin|exp)$",
        description="such as DE/best/1/exp",
    )

    def settings(self, task: Task) -> dict[str, Any]:
        return {"sampling": task.initial(self.pop_size), **self.parameters()}


class PymooGDE3(PymooAlgorithm, DifferentialSettings):
    """pymoo's GDE3."""

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.gde3 import GDE3

        return GDE3(**self.settings(task))
