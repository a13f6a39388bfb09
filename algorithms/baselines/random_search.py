"""Uniform random search, the baseline that every optimizer should beat."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from moarray import Algorithm, Population, Task

from .adapter_support import best_of

_STEPS = 20  # A small budget is split, so that its progress curve still has this many points.


class RandomSearch(Algorithm):
    """Uniform random search.

    Attributes:
        pop_size: The size of the first population, and the largest size of the result.
    """

    pop_size: int = Field(100, ge=1, description="size of the first population and of the result")

    def first_batch(self, task: Task) -> int:
        return min(self.pop_size, task.budget)

    def search(self, task: Task) -> Iterator[Population]:
        X, best = task.initial(self.first_batch(task)), None
        step = max(task.budget // _STEPS, 1)
        while len(X):
            for batch in np.split(X, range(step, len(X), step)):
                best = best_of(best, task.evaluate(batch), self.pop_size)
                yield best
            X = task.sample(min(self.pop_size, task.remaining))
