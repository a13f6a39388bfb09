"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), and its scoped form (Han et al. 2017)."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats, Mask

from ..genetic_settings import GeneticAlgorithm
from ..operators import Scope, check_scope, in_scope, survive_by_crowding, tournament
from ..operators.genetic import dominance_tournament

HAN = (
    "@article{han2017, author = {Han, Chuang and Wang, Ling and Zhang, Zhaolin and Xie, Jian and "
    "Xing, Zijian}, title = {Linear Array Pattern Synthesis Using an Improved Multiobjective "
    "Genetic Algorithm}, journal = {Radioengineering}, year = {2017}}"
)


class NSGA2(GeneticAlgorithm):
    """NSGA-II: survival by rank and crowding distance.

    Paper: Deb, Pratap, Agarwal and Meyarivan (2002).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        line_crossover: Cross all variables by one factor.
        duels: What decides before crowding; rank, or dominance with integer variables.

    Examples:
        >>> import moarray
        >>> moarray.minimize("zdt1", NSGA2(pop_size=20), evaluations=200, seed=1).evaluations
        200
    """

    bibtex: ClassVar[str] = (
        "@article{deb2002nsga2, author = {Deb, Kalyanmoy and Pratap, Amrit and Agarwal, Sameer "
        "and Meyarivan, T.}, title = {A Fast and Elitist Multiobjective Genetic Algorithm: "
        "{NSGA-II}}, journal = {IEEE Transactions on Evolutionary Computation}, year = {2002}}"
    )

    line_crossover: bool = Field(False, description="cross all variables by one factor")
    duels: Literal["rank", "dominance"] | None = Field(
        None, description="what decides before crowding; rank, or dominance with integer variables"
    )

    def search(self, task: Task) -> Iterator[Population]:
        n, duels = self.pop_size, self.duels or ("dominance" if len(task.integers) else "rank")
        population, standing = self.survive(task.evaluate(task.initial(n)), task)
        while True:
            yield population
            if duels == "rank":
                winners = tournament(standing, n, task.rng)
            else:
                winners = dominance_tournament(population, standing % 1, n, task.rng)
            parents = population.X.take(winners, 0)
            offspring = task.evaluate(self.vary(parents, task, along_line=self.line_crossover))
            population, standing = self.survive(population + offspring, task)

    def survive(self, candidates: Population, task: Task) -> tuple[Population, Floats]:
        """Select the next population, and return it with each member's standing."""
        return survive_by_crowding(candidates, self.pop_size, self.preferred(candidates, task))

    def preferred(self, candidates: Population, task: Task) -> Mask | None:
        """Mark the candidates to take first from the last front; None for no preference."""
        return None


class NSGA2SC(NSGA2):
    """NSGA-II/SC: NSGA-II that prefers the part of the front within a scope.

    Paper: Han, Wang, Zhang, Xie and Xing (2017).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        line_crossover: Cross all variables by one factor.
        duels: What decides before crowding; rank, or dominance with integer variables.
        scope: Limits by objective name, such as {null_db = [-100, -50]}.
    """

    bibtex: ClassVar[str] = NSGA2.bibtex + HAN

    scope: Scope = Field(default_factory=dict)

    def check(self, task: Task) -> None:
        super().check(task)
        check_scope(self.scope, task)

    def preferred(self, candidates: Population, task: Task) -> Mask | None:
        return in_scope(candidates.F, self.scope, task)
