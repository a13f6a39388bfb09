"""Simulated annealing for combinatorial designs: integer variables or random keys."""

from collections.abc import Iterator

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices

from .normalization import normalize_designs
from .scalarization import PenalizedObjective

# Target acceptance rates. Swaps of random keys change little, so they need a higher final rate.
_FIRST_RATE, _LAST_RATE, _LAST_RATE_FOR_KEYS = 0.8, 0.1, 0.25
_MAX_CANDIDATES = 64
ANNEALING_BATCH = 16
_MAX_SLOTS = 1 << 20


class NeighbourProposer:
    """Proposes neighbours of a design: two values are swapped, or one value is changed.

    Most changes make a good design much worse, and the same few have a small effect everywhere.
    With `remember`, it records each change's effect and prefers those with small effects.
    """

    def __init__(self, task: Task, remember: bool) -> None:
        self.remember = remember
        self.task, self.span = task, np.maximum(task.xu - task.xl, 1e-300)
        self.is_integer = np.isin(np.arange(task.n_var), task.integers)
        self.singles = 4 if len(task.integers) else 1
        slots = min(task.n_var**2, _MAX_SLOTS)
        self.effects, self.tries = np.zeros(slots), np.ones(slots)
        self.tried_from = np.full(slots, -1)
        # Keys count only by their order, so whether a swap does anything goes by their ranks.
        self.no_effect = np.zeros(slots)
        self.designs = 0

    def move_to(self, x: Floats) -> None:
        """Make `x` the current design."""
        self.x, self.normalized = x, normalize_designs(x, self.task)
        self.ranks = self.normalized.argsort().argsort()
        self.designs += 1

    def propose(self) -> Floats:
        """A batch of neighbours of the current design."""
        task, rows = self.task, np.arange(ANNEALING_BATCH)
        n_candidates = min(_MAX_CANDIDATES, task.n_var // 2 + 1)
        i, j = task.rng.integers(task.n_var, size=(2, n_candidates, ANNEALING_BATCH))
        j[:, : self.singles] = i[:, : self.singles]
        slots, ranked = self._slot(i, j), self._slot(self.ranks[i], self.ranks[j])
        useless = self.no_effect[ranked] + (self.tried_from[slots] == self.designs)
        useless += 1e3 * ((self.normalized[i] == self.normalized[j]) & (i != j))
        effects = self.effects[slots] / self.tries[slots] * self.remember
        chosen = (useless + effects / (2 * effects.max() or 1.0)).argmin(axis=0), rows
        i, j, self.slots, self.ranked = i[chosen], j[chosen], slots[chosen], ranked[chosen]
        self.tried_from[self.slots] = self.designs

        X = np.tile(self.x, (ANNEALING_BATCH, 1))
        X[rows, i] = task.xl[i] + self.span[i] * self.normalized[j]
        X[rows, j] = task.xl[j] + self.span[j] * self.normalized[i]
        X[rows[: self.singles], i[: self.singles]] = self._other_values(i[: self.singles])
        return task.clip(X)

    def learn(self, changes: Floats) -> None:
        """Record the change in cost that each of the last proposals made."""
        self.no_effect[self.ranked] = np.where(changes == 0, self.no_effect[self.ranked] + 1, 0)
        effective = (changes != 0) & np.isfinite(changes)
        self.effects[self.slots[effective]] += np.abs(changes[effective])
        self.tries[self.slots[effective]] += 1

    def _slot(self, i: Indices, j: Indices) -> Indices:
        return (np.minimum(i, j) * self.task.n_var + np.maximum(i, j)) % len(self.tries)

    def _other_values(self, k: Indices) -> Floats:
        """Steps of any scale, at least 1 for an integer, that wrap around the range."""
        rng, span, lower = self.task.rng, self.span[k], self.task.xl[k]
        draws, signs = rng.random(len(k)), 2 * rng.integers(2, size=len(k)) - 1
        steps = np.where(self.is_integer[k], np.floor(span**draws), span * draws)
        return np.asarray(lower + (self.x[k] - lower + signs * steps) % span)


def anneal(
    task: Task, objective: PenalizedObjective, current: Population, length: int, remember: bool
) -> Iterator[Population]:
    """Anneal from `current` for `length` evaluations, and yield each evaluated batch.

    Only the best of a batch can be accepted. The temperature is controlled so that the acceptance
    rate follows a fixed schedule.
    """
    proposer, temperature = NeighbourProposer(task, remember), 0.0
    proposer.move_to(current.X[0])
    last_rate = _LAST_RATE if len(task.integers) else _LAST_RATE_FOR_KEYS
    for target_rate in np.geomspace(_FIRST_RATE, last_rate, max(length // ANNEALING_BATCH, 1)):
        batch = task.evaluate(proposer.propose())
        yield batch
        costs = objective.costs(current + batch)
        with np.errstate(invalid="ignore"):
            changes = costs[1:] - costs[0]
        changes[np.isnan(changes)] = -np.inf  # Both designs failed: move on.
        proposer.learn(changes)
        best = np.where(changes == 0, np.inf, changes).argmin()
        if temperature == 0 and np.isfinite(changes[best]):
            temperature = abs(changes[best])
        accepted = changes[best] <= temperature * task.rng.exponential()
        temperature *= np.exp(0.1 * (target_rate - accepted))
        if accepted:
            current = batch[best]
            proposer.move_to(current.X[0])
