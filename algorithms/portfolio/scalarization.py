"""One number to minimize, for the searches that follow a single path."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats
from moarray.base.overflow_scaling import safe_factor

_TOLERATED_FRACTION = 0.25
_GROWTH_RATE = 0.05
_MAX_PENALTY = 100.0


class PenalizedObjective:
    """One objective, plus a price on each broken constraint and each objective over its limit.

    Prices rise while many designs pay them. From a low price a search finds a good region first
    and the feasible part of it next, where putting violation first would settle for any region.
    A price is in standard deviations of the batch, which frees it of units and of the step size.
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
        """Comparable within the batch, and infinite where a value is not finite. Prices learn."""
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
        spreads = _deviation(excess)
        weights = (
            self.penalties * (_deviation(values) or 1.0) / np.where(spreads > 0, spreads, np.inf)
        )
        return np.asarray(values + np.maximum(excess, 0) @ weights)


def _deviation(values: Floats) -> Floats:
    """The standard deviation of each column, also where its squares would overflow."""
    factor = safe_factor(values)
    return np.asarray((values * factor).std(axis=0) / factor)
