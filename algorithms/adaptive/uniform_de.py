"""uniform-de: adaptive differential evolution with re-measured uniform-front selection."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task
from moarray.base.array_types import Floats, Indices

from ..operators import Repair, Scope, check_scope, in_scope
from ..operators.survival import select_by_crowding, select_by_uniform_front
from .operator_pool import OPERATORS, OperatorName, OperatorPool
from .success_history import SuccessHistory, current_to_pbest


class UniformDE(Algorithm):
    """Adaptive differential evolution that spreads its front evenly.

    With one objective it is a success-history DE. With three or more, crowding distance
    stands in for the uniform front.

    It has no paper. It builds on Han et al. (2017) and Tanabe and Fukunaga (2013).

    Attributes:
        pop_size: Population size.
        scope: Limits by objective name, such as {null_db = [-100, -50]}.
        moves: The operators to choose from.
        adapt: Learn which operators, or which F and CR, succeed.
        selection: Selection within the last front.
        keep_repeats: Let members with equal objectives both survive.
        repair: The handling of bounds; clip, or with one objective midpoint.
    """

    pop_size: int = Field(100, ge=4, description="population size")
    scope: Scope = Field(default_factory=dict)
    moves: tuple[OperatorName, ...] = Field(
        OPERATORS, min_length=1, description="the operators to choose from"
    )
    adapt: bool = Field(True, description="learn which operators, or which F and CR, succeed")
    selection: Literal["remeasured", "uniform", "crowding"] = Field(
        "remeasured", description="selection within the last front"
    )
    keep_repeats: bool = Field(False, description="let members with equal objectives both survive")
    repair: Repair | None = Field(
        None, description="the handling of bounds; clip, or with one objective midpoint"
    )

    def check(self, task: Task) -> None:
        super().check(task)
        check_scope(self.scope, task)

    def search(self, task: Task) -> Iterator[Population]:
        first = task.evaluate(task.initial(self.pop_size))
        search = self.search_one_objective if task.n_obj == 1 else self.search_front
        yield from search(first, task)

    def search_front(self, candidates: Population, task: Task) -> Iterator[Population]:
        """Run the search for several objectives, from the evaluated `candidates`."""
        n, pool, used = (self.pop_size, OperatorPool(self.moves, self.repair or "clip"), None)
        while True:
            older, newer = _duplicate_pairs(candidates)
            rows, standing = self.survivors(candidates, older, task)
            population = candidates[rows]
            yield population
            if self.adapt and used is not None:
                succeeded = np.zeros(len(candidates), dtype=bool)
                succeeded[rows] = True
                succeeded[newer] = False  # An unchanged child does not count as a success.
                pool.learn(tried=used, survived=used[succeeded[n:]])
            X, used = pool.vary(population, np.floor(standing), task)
            candidates = population + task.evaluate(X)

    def survivors(
        self, candidates: Population, repeated: Indices, task: Task
    ) -> tuple[Indices, Floats]:
        """The surviving rows and their standing. `repeated` has the older row of each duplicate.

        The newer duplicate is kept, so that a design can drift along a plateau.
        """
        dropped = repeated[: 0 if self.keep_repeats else len(candidates) - self.pop_size]
        entered = np.delete(np.arange(len(candidates)), dropped)
        entrants = candidates[entered] if len(dropped) else candidates
        preferred = in_scope(entrants.F, self.scope, task)
        if task.n_obj > 2 or self.selection == "crowding":
            rows, standing = select_by_crowding(entrants, self.pop_size, preferred)
        else:
            remeasure = self.selection == "remeasured"
            rows, standing = select_by_uniform_front(entrants, self.pop_size, preferred, remeasure)
        return entered[rows], standing

    def search_one_objective(self, population: Population, task: Task) -> Iterator[Population]:
        """Run SHADE (Tanabe and Fukunaga 2013), comparing by violation first."""
        n, history, archive = self.pop_size, SuccessHistory(), population.X[:0]
        while True:
            yield population
            population = population[np.lexsort((population.F[:, 0], population.violation))]
            F, CR = history.draw(n, task.rng)
            X = current_to_pbest(population.X, archive, F, CR, task, self.repair or "midpoint")
            trials = task.evaluate(X)
            won, kept = trials.better_than(population), population.better_than(trials)
            if self.adapt:
                history.learn(F[won], CR[won])
            archive = np.vstack([archive, population.X[won]])
            archive = archive[task.rng.permutation(len(archive))[: 2 * n]]
            population[~kept] = trials[~kept]

    spread, descend = search_front, search_one_objective  # the names in version 0.2


def _duplicate_pairs(candidates: Population) -> tuple[Indices, Indices]:
    """The older and the newer row of each pair with equal objectives and violation."""
    values = np.column_stack([candidates.F, candidates.violation])
    order = np.lexsort(values.T)
    equal = (values[order[:-1]] == values[order[1:]]).all(axis=1)
    return order[:-1][equal], order[1:][equal]
