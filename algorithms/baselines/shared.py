"""What every library adapter needs: its own global random state, and constraints as costs."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from moarray import Population, Task
from moarray.base.arrays import Floats

_INFEASIBLE = 1e30


@contextmanager
def seeded_globals(task: Task) -> Iterator[int]:
    """Seed `random` and `numpy.random` from the task, and put both back afterwards."""
    seed = int(task.rng.integers(1, 2**31 - 1000))  # cma reads 0 as "seed from the clock"
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield seed
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def feasible_first(population: Population) -> Floats:
    """F for a library that knows no constraints: infeasible rows last, by their violation."""
    penalty = _INFEASIBLE * (1 + np.minimum(population.violation, _INFEASIBLE))
    return np.where(population.feasible[:, None], population.F, penalty[:, None])


class BestSoFar:
    """Evaluates for a single-objective library, and remembers the best design that it saw."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.best: Population | None = None

    def evaluate(self, X: Floats) -> Population:
        # Libraries that scale the variables can come back one rounding error outside.
        batch = self.task.evaluate(self.task.clip(X))
        leader = batch.best()
        if self.best is None or leader.better_than(self.best)[0]:
            self.best = leader
        return batch
