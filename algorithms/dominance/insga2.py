"""INSGA-II and INSGA-II/SC (Han, Wang, Zhang, Xie and Xing 2017)."""

from typing import ClassVar, Literal

from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats

from ..operators import dynamic_objectives, survive_by_uniform_front
from .nsga2 import HAN, NSGA2, NSGA2SC


class INSGA2(NSGA2):
    """INSGA-II: NSGA-II with dynamic domination and uniform-front selection.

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
        duels: What decides a tournament.
        alpha_start: Domination factor at the start.
        alpha_end: Domination factor at the end.
        remeasure: Match again along the chosen points only.
    """

    bibtex: ClassVar[str] = NSGA2.bibtex + HAN

    min_objectives = 2
    max_objectives = 2

    duels: Literal["rank", "dominance"] = Field("rank", description="what decides a tournament")
    alpha_start: float = Field(0.01, gt=-1, lt=1, description="domination factor at the start")
    alpha_end: float = Field(-0.01, gt=-1, lt=1, description="domination factor at the end")
    remeasure: bool = Field(False, description="match again along the chosen points only")

    def survive(self, candidates: Population, task: Task) -> tuple[Population, Floats]:
        # The sign is that of eq. 2. With eq. 3's, most of the last population is dominated.
        alpha = self.alpha_start + task.progress * (self.alpha_end - self.alpha_start)
        return survive_by_uniform_front(
            candidates,
            self.pop_size,
            self.preferred(candidates, task),
            self.remeasure,
            ranked_on=dynamic_objectives(candidates.F, candidates.violation, alpha),
        )


class INSGA2SC(INSGA2, NSGA2SC):
    """INSGA-II/SC: INSGA-II that prefers the part of the front within a scope.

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
        duels: What decides a tournament.
        scope: Limits by objective name, such as {null_db = [-100, -50]}.
        alpha_start: Domination factor at the start.
        alpha_end: Domination factor at the end.
        remeasure: Match again along the chosen points only.
    """
