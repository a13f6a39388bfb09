"""The evolutionary search of portfolio, whose population grows towards the end of a run."""

from collections.abc import Callable, Collection, Generator

import numpy as np

from moarray import Population

from ..operators import in_scope
from .archive import FRONT_SIZE, Archive
from .survival import best_in_empty_sectors, survivors
from .variation_operators import AdaptiveVariation

# The budget that a member needs for each variable. A smaller population converges sooner.
_EVALUATIONS_PER_MEMBER = 60
_MIN_SIZE_PER_OBJECTIVE = 10
_GROWS_FROM, _GROWN_AT = 0.6, 0.9
_SMALLEST_BATCH = 40
# Constraints can block the way back to a lost part of the front, so each sector keeps a member.
# Without constraints, these members cost more evaluations than they save.
_SECTORS = 31


def evolve(
    archive: Archive,
    variation: AdaptiveVariation,
    population: Population,
    until: int,
    parts: Collection[str],
    stop: Callable[[Population], bool] | None = None,
    ignore_constraints: bool = False,
) -> Generator[Population, None, Population]:
    """Yield generations up to `until` evaluations, or until `stop` is true for the members.

    The last members and children are returned. With `ignore_constraints` they have no G, and the
    archive is yielded in their place.
    """
    task = archive.task
    affordable = (
        task.budget / (_EVALUATIONS_PER_MEMBER * task.n_var) if "sizing" in parts else FRONT_SIZE
    )
    initial_size = min(max(affordable, _MIN_SIZE_PER_OBJECTIVE * task.n_obj), FRONT_SIZE)
    smallest_batch = min(_SMALLEST_BATCH, task.budget // 50 + 4)
    keeps_sectors = "sectors" in parts and task.n_obj == 2 and task.n_constr and not archive.scope
    while task.evaluations < until:
        grown = min(max(task.progress - _GROWS_FROM, 0) / (_GROWN_AT - _GROWS_FROM), 1)
        size = round(initial_size + grown * (FRONT_SIZE - initial_size))
        preferred = in_scope(population.F, archive.scope, task)
        rows = survivors(population, size, preferred)
        members = population[rows]
        if keeps_sectors and task.progress < _GROWS_FROM:
            population = members + population[best_in_empty_sectors(population, rows, _SECTORS)]
        else:
            population = members
        yield archive.latest() if ignore_constraints else members
        if stop is not None and stop(members):
            break
        n = min(max(size, smallest_batch), until - task.evaluations)
        children = archive.add(task.evaluate(variation.children(population, n)))
        if ignore_constraints:
            children = without_constraints(children)
        variation.learn(population, children)
        population = children + population
    return population


def without_constraints(population: Population) -> Population:
    """The same designs without G. Those that failed keep their infinite violation."""
    violation = np.where(np.isinf(population.violation), np.inf, 0.0)
    return Population(population.X, population.F, violation=violation)
