"""portfolio: the optimizer for a user who does not want to choose one."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task

from ..operators import Scope, check_scope
from .archive import FRONT_SIZE, Archive
from .normalization import normalize_designs
from .restart_searches import RestartSearches
from .unconstrained_phase import PopulationSearch
from .variation_operators import OPERATORS

# The components that the ablation can switch off. "scouts" means the restart searches.
PARTS = frozenset(
    {*OPERATORS, "competition", "sizing", "archive", "scouts", "restarts", "polish"}
    | {"covariance", "differential", "annealing", "memory", "unconstrained"}
    | {"neighbours", "sectors"}
)
_MAX_COMBINATORIAL_RANGE = 8
# The evaluations that the population needs per variable, and a restart search per pair of them.
_POPULATION_BUDGET, _RESTART_BUDGET = 6000, 30
_FIRST_PHASE, _COUPLED_FRACTION = 0.12, 0.5


class Portfolio(Algorithm):
    """Divides the budget among evolution, CMA-ES and annealing, and has nothing to tune.

    It has no paper. Its CMA-ES follows Hansen (2016), and its DE Tanabe and Fukunaga (2013).

    Attributes:
        scope: Limits by objective name, such as {null_db = [-100, -50]}.

    Examples:
        >>> import moarray
        >>> moarray.minimize("zdt1", Portfolio(), evaluations=200, seed=1).evaluations
        200
    """

    scope: Scope = Field(default_factory=dict)

    def parts(self) -> frozenset[str]:
        """The names of the enabled components. The ablation overrides this."""
        return PARTS

    def first_batch(self, task: Task) -> int:
        return min(max(task.budget // 20, 4), FRONT_SIZE, task.budget)

    def check(self, task: Task) -> None:
        super().check(task)
        check_scope(self.scope, task)

    def search(self, task: Task) -> Iterator[Population]:
        parts, archive = self.parts(), Archive(task, self.scope)
        population = archive.add(task.evaluate(task.initial(self.first_batch(task))))
        yield population
        combinatorial = "annealing" in parts and is_combinatorial(archive, population)
        unused = {"unconstrained"} if combinatorial else set()
        if combinatorial and len(task.integers) and task.n_obj > 1:
            unused.add("sizing")  # A small population soon loses some of the values.
        evolution = PopulationSearch(archive, parts - unused)
        if task.n_obj == 1:
            yield from RestartSearches(archive, task.budget, combinatorial, parts).search()
            population = archive.front()
        elif "scouts" in parts:
            first_phase = int((_FIRST_PHASE / 3 if combinatorial else _FIRST_PHASE) * task.budget)
            population = yield from evolution.evolve(population, first_phase)
            if budget := _restart_budget(task, combinatorial, evolution.variation.found_coupling()):
                until = task.evaluations + budget - evolution.unconstrained_evaluations
                yield from RestartSearches(archive, until, combinatorial, parts).search()
                population = population + archive.front()
        yield from evolution.evolve(population, task.budget)
        if "archive" in parts:
            yield archive.front()


def is_combinatorial(archive: Archive, sample: Population) -> bool:
    """Whether all variables are integers with few values, or only their order matters."""
    task = archive.task
    if len(task.integers):
        has_few_values = (task.xu - task.xl).max() <= _MAX_COMBINATORIAL_RANGE
        return len(task.integers) == task.n_var and has_few_values
    values, rows = np.unique(sample.F[:, 0], return_index=True)
    if len(values) < 2 or task.remaining < 2:
        return False
    # Two designs that differ, each transformed so that only the order of its values stays.
    probes, span = sample[rows[:2]], task.xu - task.xl
    normalized = normalize_designs(probes.X, task)
    X = task.clip(task.xl + span * (0.1 + 0.8 * normalized**2))
    return np.array_equal(archive.add(task.evaluate(X)).F, probes.F)


def _restart_budget(task: Task, combinatorial: bool, coupled: bool) -> int:
    """The evaluations for the restart searches on a problem with several objectives."""
    if combinatorial:
        return int((0.25 if len(task.integers) else 0.85) * task.budget)
    surplus = task.budget - _POPULATION_BUDGET * task.n_var
    budget = min(max(surplus, coupled * _COUPLED_FRACTION * task.budget), 0.7 * task.budget)
    return int(budget) if budget >= _RESTART_BUDGET * task.n_var**2 else 0
