"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), and its scoped form (Han et al. 2017)."""

from collections.abc import Iterator

from pydantic import Field

from moarray import Population, Task
from moarray.base.arrays import Floats, Mask

from ..operators import Scope, check_scope, in_scope, survive_by_crowding, tournament
from ..settings import GeneticSettings


class NSGA2(GeneticSettings):
    """NSGA-II: survival by rank and crowding distance."""

    line_crossover: bool = Field(False, description="cross all variables by one factor")

    def search(self, task: Task) -> Iterator[Population]:
        population, standing = self.survive(task.evaluate(task.initial(self.pop_size)), task)
        while True:
            yield population
            parents = population.X.take(tournament(standing, self.pop_size, task.rng), axis=0)
            offspring = task.evaluate(self.vary(parents, task, along_line=self.line_crossover))
            population, standing = self.survive(population + offspring, task)

    def survive(self, candidates: Population, task: Task) -> tuple[Population, Floats]:
        return survive_by_crowding(candidates, self.pop_size, self.preferred(candidates, task))

    def preferred(self, candidates: Population, task: Task) -> Mask | None:
        return None


class NSGA2SC(NSGA2):
    """NSGA-II/SC: NSGA-II that prefers the part of the front within a scope."""

    scope: Scope = Field(default_factory=dict)

    def check(self, task: Task) -> None:
        super().check(task)
        check_scope(self.scope, task)

    def preferred(self, candidates: Population, task: Task) -> Mask | None:
        return in_scope(candidates.F, self.scope, task)
