"""The ranges by which MOEA/D divides the objectives when `normalize` is set."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats
from moarray.population import is_nondominated

# The weight of the newest generation in the moving average.
_RATE = 0.05
# A penalty value that has left the population must not stay in the average for the whole run.
_LARGEST_EXCESS = 1e4
# The reciprocal of a smaller range could overflow.
_MIN_RANGE = 1e-300


class ObjectiveRanges:
    """A moving average of the range from the ideal point to the worst nondominated value.

    The range of the current population alone is unstable. When it shrinks by chance in one
    objective, that objective counts for more, so it shrinks further, until all members are equal.
    """

    def __init__(self, n_obj: int) -> None:
        self.average = np.zeros(n_obj)  # 0 until the objective has shown a range

    def update(self, population: Population, ideal: Floats) -> Floats:
        """Take in one generation, and return the ranges, which are positive and finite."""
        F = population.F[population.violation < np.inf]
        if len(F):
            of_front, of_all = F[is_nondominated(F)].max(axis=0) - ideal, F.max(axis=0) - ideal
            newest = np.where(of_front > _MIN_RANGE, of_front, of_all)
            average = self.average + _RATE * (newest - self.average)
            limit = np.where(of_all > _MIN_RANGE, _LARGEST_EXCESS * of_all, np.inf)
            self.average = np.where(self.average > 0, np.minimum(average, limit), newest)
        return np.where(self.average > _MIN_RANGE, self.average, 1.0)
