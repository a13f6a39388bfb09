"""Random walk with direction exploitation (Petalas, Parsopoulos and Vrahatis 2007)."""

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Mask
from moarray.base.jit import kernel


def random_walk(members: Population, task: Task, steps: int = 5, size: float = 0.05) -> Population:
    """Each member after `steps` counted tries along a random direction.

    A better point is kept with its direction, and the step returns to `size`, a share of each
    variable's range. A worse one halves the step. Any other than a better one turns the walk.
    """
    members, step = members[:], np.full(len(members), size)
    z = task.rng.standard_normal((steps + 1, *members.X.shape))
    direction, *spares = z / np.sqrt((z * z).sum(axis=2, keepdims=True))
    for spare in spares:
        X = _tries(members.X, step, direction, task.xl, task.xu)
        if len(whole := task.integers):  # Rounded at random, or a short step would never count.
            X[:, whole] += task.rng.uniform(-0.5, 0.5, (len(X), len(whole)))
            X = task.clip(X)
        trial = task.evaluate(X)
        better = trial.better_than(members)
        if _steer(step, direction, spare, better, members.better_than(trial), size):
            members[better] = trial[better]
    return members


@kernel
def _tries(X: Floats, step: Floats, direction: Floats, xl: Floats, xu: Floats) -> Floats:
    if X.shape[1] != len(xl):
        raise ValueError("the members are not of this task")
    tries = np.empty_like(X)
    for i in range(len(X)):
        for j in range(len(xl)):
            moved = X[i, j] + step[i] * direction[i, j] * (xu[j] - xl[j])
            tries[i, j] = min(max(moved, xl[j]), xu[j])
    return tries


@kernel
def _steer(
    step: Floats, direction: Floats, spare: Floats, better: Mask, worse: Mask, size: float
) -> int:
    """Update steps and directions in place, and count the members that improved."""
    improved = 0
    for i in range(len(step)):
        step[i] = size if better[i] else step[i] / 2 if worse[i] else step[i]
        improved += better[i]
        for j in range(direction.shape[1]):
            direction[i, j] = direction[i, j] if better[i] else spare[i, j]
    return improved
