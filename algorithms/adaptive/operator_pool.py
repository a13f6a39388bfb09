"""A pool of variations, each used in proportion to how often its children survive."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices

from ..operators import Repair, polynomial_mutation, repaired, sbx, tournament
from ..operators.differential import differential_trials, distinct_others

OperatorName = Literal["coupled", "sparse", "genetic", "exchange", "slide"]
OPERATORS: tuple[OperatorName, ...] = get_args(OperatorName)

# Small steps survive most often and achieve least, so each operator has a minimum probability.
_MIN_PROBABILITY = dict(zip(OPERATORS, (0.25, 0.08, 0.08, 0.08, 0.3)))
# Sliding fills a front at once, and a full front has no room for the children that advance it.
_SLIDE_FROM = 0.7
# An improved point leaves a gap in a full front, and after this there is no time to close it.
_ONLY_SLIDE_FROM = 0.93
_SLIDE_DECADES = 2
_PAIRS_TO_CHOOSE_FROM = 4
_DECAY = 0.95


class OperatorPool:
    """Chooses among the operators `names`, by the survival rate of their children."""

    def __init__(self, names: Sequence[OperatorName], repair: Repair = "clip") -> None:
        self.names, self.repair = list(dict.fromkeys(names)), repair
        self.minimum = np.array([_MIN_PROBABILITY[name] for name in self.names])
        self.tried, self.survived = np.zeros(len(self.names)), np.zeros(len(self.names))

    def probabilities(self, task: Task, front_is_full: bool) -> Floats:
        """The probability of each operator in this generation."""
        sliding = np.array([name == "slide" for name in self.names], dtype=float)
        is_final_phase = task.n_obj == 2 and task.progress >= _ONLY_SLIDE_FROM
        if front_is_full and is_final_phase and sliding.any():
            return sliding
        slides = len(self.names) == 1 or (task.n_obj == 2 and task.progress >= _SLIDE_FROM)
        enabled = np.array([slides or name != "slide" for name in self.names])
        minimum, rates = self.minimum * enabled, (self.survived + 1e-3) / (self.tried + 1) * enabled
        return minimum + (1 - minimum.sum()) * rates / rates.sum()

    def vary(self, population: Population, ranks: Floats, task: Task) -> tuple[Floats, Indices]:
        """A child for each member, within the bounds, and the index of each child's operator."""
        probabilities = self.probabilities(task, front_is_full=not ranks.any())
        used = np.searchsorted(np.cumsum(probabilities)[:-1], task.rng.random(len(ranks)))
        X = np.empty_like(population.X)
        for k, name in enumerate(self.names):
            rows = np.flatnonzero(used == k)
            if len(rows):
                X[rows] = _VARIATIONS[name](population, ranks, rows, task, self.repair)
        return X, used

    def learn(self, tried: Indices, survived: Indices) -> None:
        """Update the rates from the operator indices of all children, and of the survivors."""
        self.tried = _DECAY * self.tried + np.bincount(tried, minlength=len(self.names))
        self.survived = _DECAY * self.survived + np.bincount(survived, minlength=len(self.names))


def _coupled(
    population: Population, ranks: Floats, rows: Indices, task: Task, repair: Repair
) -> Floats:
    """DE with F 0.5 and CR 1, which follows a valley in any direction."""
    base, first, second = population.X[distinct_others(len(ranks), 3, task.rng, ranks)[rows].T]
    return repaired(base + 0.5 * (first - second), base, task.xl, task.xu, task.rng, repair)


def _sparse(
    population: Population, ranks: Floats, rows: Indices, task: Task, repair: Repair
) -> Floats:
    """MODE's variation: long steps in a few variables, which keep a population diverse."""
    donors = distinct_others(len(ranks), 3, task.rng, ranks)
    X = differential_trials(population.X, donors, 0.8, 0.3, task.rng)[rows]
    return repaired(X, population.X[rows], task.xl, task.xu, task.rng, repair)


def _genetic(
    population: Population, ranks: Floats, rows: Indices, task: Task, repair: Repair
) -> Floats:
    """SBX and polynomial mutation, whose steps do not shrink with the population's spread."""
    parents = population.X[tournament(ranks, len(rows) + 1, task.rng)]
    children = sbx(parents, task.xl, task.xu, task.rng, repair=repair)[: len(rows)]
    return polynomial_mutation(
        children, task.xl, task.xu, task.rng, repair=repair, integers=task.integers
    )


def _exchange(
    population: Population, ranks: Floats, rows: Indices, task: Task, repair: Repair
) -> Floats:
    """Swap two distant values, which changes the order that random keys encode."""
    parents = population.X[tournament(ranks, len(rows), task.rng)]
    X, child = parents.copy(), np.arange(len(rows))
    pairs = task.rng.integers(task.n_var, size=(2, _PAIRS_TO_CHOOSE_FROM, len(rows)))
    i, j = pairs[:, np.abs(X[child, pairs[0]] - X[child, pairs[1]]).argmax(axis=0), child]
    X[child, i], X[child, j] = X[child, j], X[child, i]
    return repaired(X, parents, task.xl, task.xu, task.rng, repair)


def _slide(
    population: Population, ranks: Floats, rows: Indices, task: Task, repair: Repair
) -> Floats:
    """A step of any scale towards or away from a neighbour on the front."""
    order, rng = np.argsort(population.F[:, 0], kind="stable"), task.rng
    side, sign = 2 * rng.integers(2, size=(2, len(rows))) - 1
    parent, neighbour = population.X[order[np.clip([rows, rows + side], 0, len(order) - 1)]]
    step = sign * 10 ** rng.uniform(-_SLIDE_DECADES, 0, len(rows))
    X = parent + step[:, None] * (neighbour - parent)
    return repaired(X, parent, task.xl, task.xu, rng, repair)


_VARIATIONS = dict(zip(OPERATORS, (_coupled, _sparse, _genetic, _exchange, _slide)))
