"""The evolutionary search of portfolio, whose population grows towards the end of a run."""

from collections.abc import Collection, Generator

from moarray import Population

from ..operators import in_scope
from .archive import FRONT_SIZE, Archive
from .survival import survivors
from .variation_operators import AdaptiveVariation

# The budget that a member needs for each variable. A smaller population converges sooner.
_EVALUATIONS_PER_MEMBER = 60
_MIN_SIZE_PER_OBJECTIVE = 10
_GROWS_FROM, _GROWN_AT = 0.6, 0.9
_SMALLEST_BATCH = 40


def evolve(
    archive: Archive,
    variation: AdaptiveVariation,
    population: Population,
    until: int,
    parts: Collection[str],
) -> Generator[Population, None, Population]:
    """Yield generations up to `until` evaluations. Return the last members and children."""
    task = archive.task
    affordable = (
        task.budget / (_EVALUATIONS_PER_MEMBER * task.n_var) if "sizing" in parts else FRONT_SIZE
    )
    initial_size = min(max(affordable, _MIN_SIZE_PER_OBJECTIVE * task.n_obj), FRONT_SIZE)
    smallest_batch = min(_SMALLEST_BATCH, task.budget // 50 + 4)
    while task.evaluations < until:
        grown = min(max(task.progress - _GROWS_FROM, 0) / (_GROWN_AT - _GROWS_FROM), 1)
        size = round(initial_size + grown * (FRONT_SIZE - initial_size))
        preferred = in_scope(population.F, archive.scope, task)
        population = population[survivors(population, size, preferred)]
        yield population
        n = min(max(size, smallest_batch), until - task.evaluations)
        children = archive.add(task.evaluate(variation.children(population, n)))
        variation.learn(population, children)
        population = children + population
    return population
