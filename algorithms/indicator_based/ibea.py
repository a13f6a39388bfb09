"""Adaptive IBEA with the additive ε-indicator (Zitzler and Künzli 2004)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices

from ..genetic_settings import GeneticAlgorithm, evolve_by_selection
from ..operators import Repair
from ..operators.shape_checks import refuse_large_matrix

# A smaller range counts as none, because its product with κ may round to 0.
_MIN_RANGE = 1e-300


class IBEA(GeneticAlgorithm):
    """IBEA: repeatedly removes the member with the worst ε-indicator fitness.

    Paper: Zitzler and Künzli (2004).

    Attributes:
        pop_size: Population size.
        crossover_probability: Probability of SBX for each pair.
        crossover_eta: Distribution index of SBX.
        mutation_probability: Probability per variable; 1/n_var if not given.
        mutation_eta: Distribution index of the mutation.
        child_mutation_probability: Probability that a child is mutated at all.
        repair: The handling of bounds; the libraries' operators are `bounded`.
        kappa: κ, the scale of the fitness.
    """

    bibtex: ClassVar[str] = (
        "@inproceedings{zitzler2004ibea, author = {Zitzler, Eckart and Künzli, Simon}, title = "
        "{Indicator-Based Selection in Multiobjective Search}, booktitle = {Parallel Problem "
        "Solving from Nature (PPSN VIII)}, year = {2004}}"
    )

    min_objectives = 2

    # Below the limit, exp(1/κ) would overflow.
    kappa: float = Field(0.05, ge=0.002, description="κ, the scale of the fitness")
    repair: Repair = "bounded"

    def check(self, task: Task) -> None:
        super().check(task)
        refuse_large_matrix(2 * self.pop_size)

    def search(self, task: Task) -> Iterator[Population]:
        return evolve_by_selection(self, task, self.select)

    def select(self, F: Floats, n: int) -> tuple[Indices, Floats]:
        """The `n` rows that remain, and the logarithm of 1 − the paper's fitness for each."""
        columns = np.ascontiguousarray(F.T)
        columns = columns - columns.min(axis=1, keepdims=True)
        ranges = columns.max(axis=1, keepdims=True)
        # On objectives scaled to [0, 1], the paper's c, the largest indicator value, is 1.
        scale = np.where(ranges > _MIN_RANGE, ranges, 1) * self.kappa
        loss = _truncate(np.exp(columns / scale), n)
        rows = np.flatnonzero(loss > -np.inf)
        return rows, np.log1p(loss[rows])


def _truncate(exponentials: Floats, n: int) -> Floats:
    """Each member's sum of exp(−I(other, member) / κ), and −∞ for those removed.

    `exponentials` is exp(f / κ) by objective, so each term is a minimum of ratios and needs no exp.
    """
    size = exponentials.shape[1]
    terms = np.full((size, size), np.inf)
    for values in exponentials:
        np.minimum(terms, np.outer(1 / values, values), out=terms)
    np.fill_diagonal(terms, 0)
    loss: Floats = terms.sum(axis=0)
    for _ in range(size - n):
        worst = loss.argmax()
        loss -= terms[worst]
        loss[worst] = -np.inf
    return loss
