"""pymoo's multiobjective algorithms (Blank and Deb 2020)."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from moarray import Task

from ..genetic_settings import GeneticSettings
from ..operators import even_weights
from . import citations as papers
from .adapter_support import IntegerSettings, StartSettings, force_integer_steps
from .pymoo_adapter import PymooAlgorithm


class PymooOperators(PymooAlgorithm, StartSettings, IntegerSettings, GeneticSettings):
    """A pymoo algorithm that uses SBX and polynomial mutation."""

    mutated_share: float = Field(
        1.0, ge=0, le=1, description="another name for child_mutation_probability; pymoo has 0.9"
    )

    @model_validator(mode="after")
    def _check_both_names(self) -> Self:
        if len({self.mutated_share, self.child_mutation_probability} - {1}) > 1:
            raise ValueError(
                "mutated_share is another name for child_mutation_probability. Give only one"
            )
        return self

    def reported_parameters(self) -> dict[str, Any]:
        """The parameters, with the value that applies under both of its names."""
        names = ("child_mutation_probability", "mutated_share")
        return super().reported_parameters() | dict.fromkeys(names, self._share())

    def _share(self) -> float:
        """The probability that a child is mutated, under whichever name it was given."""
        return min(self.mutated_share, self.child_mutation_probability)

    def operators(self, task: Task) -> dict[str, Any]:
        """The sampling, crossover and mutation arguments of a pymoo algorithm."""
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM

        class IntegerStepPM(PM):
            def do(self, problem: Any, pop: Any, *args: Any, **kwargs: Any) -> Any:
                before = pop.get("X")
                mutated = super().do(problem, pop, *args, **kwargs)
                mutated.set("X", force_integer_steps(before, mutated.get("X"), task))
                return mutated

        mutation = IntegerStepPM if self.whole_steps and len(task.integers) else PM
        rate = self.mutation_rate(task)
        return self.start(task, self.pop_size) | {
            "crossover": SBX(prob=self.crossover_probability, eta=self.crossover_eta),
            # pymoo's `prob` is for each individual; the textbook rate is its `prob_var`.
            "mutation": mutation(prob=self._share(), prob_var=rate, eta=self.mutation_eta),
        }


class PymooGenetic(PymooOperators):
    """A pymoo genetic algorithm with a population size and optional duplicate elimination."""

    eliminate_duplicates: bool = Field(False, description="breed again in place of a duplicate")

    def settings(self, task: Task) -> dict[str, Any]:
        """The keyword arguments of the pymoo algorithm."""
        common = {"pop_size": self.pop_size, "eliminate_duplicates": self.eliminate_duplicates}
        return common | self.operators(task)


class PymooNSGA2(PymooGenetic):
    """pymoo's NSGA-II.

    Paper: Deb, Pratap, Agarwal and Meyarivan (2002). Library: Blank and Deb (2020).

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

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**self.settings(task))


class PymooNSGA3(PymooGenetic):
    """pymoo's NSGA-III, with a reference direction for each member.

    Paper: Deb and Jain (2014). Library: Blank and Deb (2020).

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

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        return NSGA3(even_weights(self.pop_size, task.n_obj), **self.settings(task))


class PymooSPEA2(PymooGenetic):
    """pymoo's SPEA2.

    Paper: Zitzler, Laumanns and Thiele (2001). Library: Blank and Deb (2020).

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

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.spea2 import SPEA2

        return SPEA2(**self.settings(task))


class PymooSMSEMOA(PymooGenetic):
    """pymoo's SMS-EMOA.

    Paper: Beume, Naujoks and Emmerich (2007). Library: Blank and Deb (2020).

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

    min_objectives = 2

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(**self.settings(task))


class PymooAGEMOEA(PymooGenetic):
    """pymoo's AGE-MOEA.

    Paper: Panichella (2019). Library: Blank and Deb (2020).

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

    min_objectives = 2
    bibtex = papers.AGEMOEA + papers.PYMOO

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.age import AGEMOEA

        return AGEMOEA(**self.settings(task))


class PymooMOEAD(PymooOperators):
    """pymoo's MOEA/D: Tchebycheff for two objectives, and PBI for more.

    Paper: Zhang and Li (2007). Library: Blank and Deb (2020).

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
        neighbours: Size of each subproblem's neighbourhood.
        neighbour_mating: Probability of mating within the neighbourhood.
        decomposition: auto leaves the choice to pymoo.
    """

    min_objectives = 2
    handles_constraints = False

    neighbours: int = Field(20, ge=2, description="size of each subproblem's neighbourhood")
    neighbour_mating: float = Field(
        0.9, ge=0, le=1, description="probability of mating within the neighbourhood"
    )
    decomposition: Literal["auto", "tchebycheff", "pbi"] = Field(
        "auto", description="auto leaves the choice to pymoo"
    )

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.moead import MOEAD
        from pymoo.decomposition.pbi import PBI
        from pymoo.decomposition.tchebicheff import Tchebicheff

        return MOEAD(
            even_weights(self.pop_size, task.n_obj),
            n_neighbors=self.neighbours,
            decomposition={"tchebycheff": Tchebicheff(), "pbi": PBI()}.get(self.decomposition),
            prob_neighbor_mating=self.neighbour_mating,
            **self.operators(task),
        )


VARIANTS = r"^DE/(rand|best)/[12]/(bin|exp)$"
Scale = Annotated[float, Field(gt=0, le=2)]
ScaleLimit = Annotated[float, Field(ge=0, le=2)]


class DifferentialSettings(StartSettings):
    """The parameters of pymoo's differential evolution algorithms."""

    pop_size: int = Field(100, ge=6, description="population size")
    F: float = Field(0.5, gt=0, le=2, description="scale of the difference")
    CR: float = Field(0.5, ge=0, le=1, description="crossover rate")
    variant: str = Field("DE/rand/1/bin", pattern=VARIANTS, description="such as DE/best/1/exp")

    def settings(self, task: Task) -> dict[str, Any]:
        """The keyword arguments of the pymoo algorithm."""
        passed = self.parameters()
        del passed["first_population"]
        return self.start(task, self.pop_size) | passed


class PymooGDE3(PymooAlgorithm, DifferentialSettings):
    """pymoo's GDE3.

    Paper: Kukkonen and Lampinen (2005). Library: Blank and Deb (2020).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Population size.
        F: Scale of the difference, or a range to draw it from; pymoo has [0, 1].
        CR: Crossover rate.
        variant: Such as DE/best/1/exp.
    """

    min_objectives = 2
    bibtex = papers.GDE3 + papers.PYMOO

    F: Scale | tuple[ScaleLimit, ScaleLimit] = Field(  # type: ignore[assignment]
        0.5, description="scale of the difference, or a range to draw it from; pymoo has [0, 1]"
    )

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.moo.gde3 import GDE3

        return GDE3(**self.settings(task))
