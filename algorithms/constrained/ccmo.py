"""CCMO (Tian, Zhang, Xiao, Zhang and Jin 2021), in PlatEMO's form.

Both populations are selected as in SPEA2. The start costs the evaluations of two populations, and a
generation those of one, or of two with `variation = "de"`.
"""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats

from ..dominance.spea2_fitness import select_by_fitness
from ..genetic_settings import FIRST_CHILDREN
from ..operators import repaired, tournament
from ..operators.shape_checks import refuse_large_matrix
from .finite_values import finite_objectives
from .variation import PlatemoGA


class CCMO(PlatemoGA):
    """CCMO: a population that obeys the constraints shares children with one that ignores them.

    Paper: Tian, Zhang, Xiao, Zhang and Jin (2021).

    Attributes:
        pop_size: Size of each of the two populations.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds. With `clip`, the mutation is `bounded`, as in PlatEMO.
        variation: SBX, or differential evolution with F = 0.5 and CR = 1.

    Examples:
        >>> import moarray
        >>> moarray.minimize("mw3", CCMO(pop_size=20), evaluations=2000, seed=1).feasible
        True
    """

    bibtex: ClassVar[str] = (
        "@article{tian2021ccmo, author = {Tian, Ye and Zhang, Tao and Xiao, Jianhua and Zhang, "
        "Xingyi and Jin, Yaochu}, title = {A Coevolutionary Framework for Constrained "
        "Multiobjective Optimization Problems}, journal = {IEEE Transactions on Evolutionary "
        "Computation}, year = {2021}}"
    )

    min_objectives = 2

    pop_size: int = Field(100, ge=2, description="size of each of the two populations")
    variation: Literal["sbx", "de"] = Field(
        "sbx", description="SBX, or differential evolution with F = 0.5 and CR = 1"
    )

    def first_batch(self, task: Task) -> int:
        return 2 * self.pop_size

    def check(self, task: Task) -> None:
        super().check(task)
        refuse_large_matrix((2 if self.variation == "sbx" else 3) * self.pop_size)

    def search(self, task: Task) -> Iterator[Population]:
        n = self.pop_size
        main, main_fitness = survive(task.evaluate(task.initial(n)), n, constrained=True)
        helper, helper_fitness = survive(task.evaluate(task.initial(n)), n, constrained=False)
        yield main
        while task.remaining:
            main_children = self.children(main, main_fitness, task)
            helper_children = self.children(helper, helper_fitness, task)
            children = np.vstack([main_children, helper_children])
            offspring = task.evaluate(children[: task.remaining])
            main, main_fitness = survive(main + offspring, n, constrained=True)
            helper, helper_fitness = survive(helper + offspring, n, constrained=False)
            yield main

    def children(self, population: Population, fitness: Floats, task: Task) -> Floats:
        """Half a population of children by SBX, or a full one by differential evolution."""
        n, X, rng = self.pop_size, population.X, task.rng
        if self.variation == "sbx":
            return self.vary(X[tournament(fitness, n // 2 * 2, rng)], task, FIRST_CHILDREN)
        first, second = tournament(fitness, 2 * n, rng).reshape(2, n)
        trials = X + 0.5 * (X[first] - X[second])
        return self.mutate(repaired(trials, X, task.xl, task.xu, rng, self.repair), task)


def survive(candidates: Population, n: int, constrained: bool) -> tuple[Population, Floats]:
    """The best `n` by SPEA2's selection, and their fitness. Lower is better."""
    violation = candidates.violation if constrained else np.zeros(len(candidates))
    rows, fitness = select_by_fitness(finite_objectives(candidates), violation, n)
    return candidates[rows], fitness
