"""Random walk with direction exploitation (Petalas, Parsopoulos and Vrahatis 2007)."""

import numpy as np

from moarray import Population, Task
from moarray.arrays import Floats


def random_walk(members: Population, task: Task, steps: int = 5, size: float = 0.05) -> Population:
    """Each member after `steps` counted tries along a random direction.

    A better point is kept with its direction, and the step returns to `size`, a share of each
    variable's range. A worse one halves the step. Any other than a better one turns the walk.
    """
    members = members[:]
    span = task.xu - task.xl
    step = np.full((len(members), 1), size)
    direction = _directions(len(members), task)
    for _ in range(steps):
        trial = task.evaluate(task.clip(members.X + step * direction * span))
        better = trial.better_than(members)
        step[members.better_than(trial)] /= 2
        direction = np.where(better[:, None], direction, _directions(len(members), task))
        if better.any():
            members[better] = trial[better]
            step[better] = size
    return members


def _directions(n: int, task: Task) -> Floats:
    z = task.rng.standard_normal((n, task.n_var))
    return z / np.sqrt((z * z).sum(axis=1, keepdims=True))
