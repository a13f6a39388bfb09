"""The reading of INSGA-II/SC that reaches the evenness of Table 4 in Han et al. (2017)."""

from collections.abc import Iterator

from moarray import Population, Task
from moarray.base.array_types import Floats
from moarray.indicators import expectation, variance
from moarray_algorithms.dominance.insga2 import INSGA2SC
from moarray_algorithms.operators.survival import select_by_uniform_front


class Equation3(INSGA2SC):
    """INSGA-II/SC with eq. 3's sign in raw units, and with the points ordered by f₂.

    This is for the study linear-28 only. It keeps many dominated members, and fails on ZDT. A
    result holds only the nondominated members, so the evenness of the whole population is logged,
    as `population_expectation` and `population_variance`.
    """

    def search(self, task: Task) -> Iterator[Population]:
        for population in super().search(task):
            swapped = population.F[:, ::-1]
            task.log(
                population_expectation=expectation(swapped), population_variance=variance(swapped)
            )
            yield population

    def survive(self, candidates: Population, task: Task) -> tuple[Population, Floats]:
        alpha = self.alpha_start + task.progress * (self.alpha_end - self.alpha_start)
        # The selection orders the points by their first column.
        swapped = Population(candidates.X, candidates.F[:, ::-1].copy(), candidates.G)
        rows, ranks = select_by_uniform_front(
            swapped,
            self.pop_size,
            self.preferred(candidates, task),
            self.remeasure,
            ranked_on=candidates.F + alpha * swapped.F,
        )
        return candidates[rows], ranks
