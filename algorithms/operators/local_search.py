"""Random walk with direction exploitation (Petalas, Parsopoulos and Vrahatis 2007)."""

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats
from moarray.base.jit import kernel


def random_walk(members: Population, task: Task, steps: int = 5, size: float = 0.05) -> Population:
    """Improve each member by a local search along random directions.

    After an improvement, the direction is kept and the step returns to `size`. Otherwise a new
    direction is drawn, and a worse trial also halves the step.

    Args:
        members: The starting points.
        task: Evaluates the trials, which count against the budget.
        steps: The number of trials for each member.
        size: The first step, as a fraction of each variable's range.

    Returns:
        The best point of each walk.
    """
    members, step = members[:], np.full(len(members), size)
    z = task.rng.standard_normal((steps + 1, *members.X.shape))
    direction, *new_directions = z / np.sqrt((z * z).sum(axis=2, keepdims=True))
    for new_direction in new_directions:
        X = _trial_designs(members.X, step, direction, task.xl, task.xu)
        if len(integers := task.integers):  # Rounded at random, or a short step would never count.
            X[:, integers] += task.rng.uniform(-0.5, 0.5, (len(X), len(integers)))
            X = task.clip(X)
        trial = task.evaluate(X)
        better, worse = trial.better_than(members), members.better_than(trial)
        step[worse] /= 2
        step[better] = size
        direction = np.where(better[:, None], direction, new_direction)
        members[better] = trial[better]
    return members


@kernel
def _trial_designs(X: Floats, step: Floats, direction: Floats, xl: Floats, xu: Floats) -> Floats:
    if X.shape[1] != len(xl):
        raise ValueError("the members are not of this task")
    trials = np.empty_like(X)
    for i in range(len(X)):
        for j in range(len(xl)):
            moved = X[i, j] + step[i] * direction[i, j] * (xu[j] - xl[j])
            trials[i, j] = min(max(moved, xl[j]), xu[j])
    return trials
