"""Scalarization by adaptive penalties, for the single-objective searches."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats
from moarray.base.overflow_scaling import safe_factor

_TOLERATED_FRACTION = 0.25
_GROWTH_RATE = 0.05
_MAX_PENALTY = 100.0


class PenalizedObjective:
    """One objective, plus a penalty for each violated constraint or objective limit.

    A penalty grows while many designs violate. With a low start, a search first finds a good region
    and then its feasible part; comparing by violation first would accept any feasible region.

    Args:
        objective: The index of the objective to minimize.
        limits: An upper limit for each objective, infinite where there is none.
        penalty: The first penalty, in standard deviations of the batch, so it has no units.
    """

    def __init__(
        self, objective: int = 0, limits: Floats | None = None, penalty: float = 1.0
    ) -> None:
        self.objective = objective
        self.limits = np.zeros(0) if limits is None else limits
        self.limited = np.flatnonzero(self.limits < np.inf)
        self.penalties: Floats | float = penalty

    def excess(self, batch: Population) -> Floats:
        """A column for each constraint and limit, at most 0 where it is met."""
        if len(self.limited) == 0:
            return batch.G
        return np.hstack([batch.G, batch.F[:, self.limited] - self.limits[self.limited]])

    def costs(self, batch: Population) -> Floats:
        """Update the penalties, and return costs that are comparable within the batch only."""
        valid = batch.violation < np.inf
        if not valid.all():
            costs = np.full(len(batch), np.inf)
            if valid.any():
                costs[valid] = self.costs(batch[valid])
            return costs
        values, excess = batch.F[:, self.objective], self.excess(batch)
        if excess.shape[1] == 0:
            return values
        violating = np.count_nonzero(excess > 0, axis=0) / len(batch)
        growth = np.exp(_GROWTH_RATE * np.maximum(violating - _TOLERATED_FRACTION, 0))
        self.penalties = np.minimum(self.penalties * growth, _MAX_PENALTY)
        spreads, unit = _deviation(excess), _deviation(values) or 1.0
        weights = self.penalties * unit / np.where(spreads > 0, spreads, np.inf)
        return np.asarray(values + np.maximum(excess, 0) @ weights)


def _deviation(values: Floats) -> Floats:
    """The standard deviation of each column, also where its squares would overflow."""
    factor = safe_factor(values)
    return np.asarray((values * factor).std(axis=0) / factor)
