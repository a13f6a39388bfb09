"""Success-history DE for one objective (Tanabe and Fukunaga 2013; Zhang and Sanderson 2009)."""

import numpy as np
from numpy.random import Generator

from moarray import Task
from moarray.base.array_types import Floats

from ..operators.differential import distinct_others
from ..operators.repair import Repair, repaired

_MEMORY_SIZE = 6
_ELITE_FRACTION = 0.4


class SuccessHistory:
    """Remembers the F and CR that succeeded in the last few generations, and draws near them."""

    def __init__(self) -> None:
        self.memory = np.tile([0.5, 0.9], (_MEMORY_SIZE, 1))

    def draw(self, n: int, rng: Generator) -> tuple[Floats, Floats]:
        """Draw `n` values of F and of CR."""
        F, CR = self.memory[rng.integers(_MEMORY_SIZE, size=n)].T
        F = np.minimum(np.abs(F + 0.1 * rng.standard_cauchy(n)), 1)
        return F, np.clip(CR + 0.1 * rng.standard_normal(n), 0, 1)

    def learn(self, F: Floats, CR: Floats) -> None:
        """Store the Lehmer means of successful values, which offset the bias to small steps."""
        if CR.any():
            self.memory = np.vstack([self.memory[1:], [F @ F / F.sum(), CR @ CR / CR.sum()]])


def current_to_pbest(
    X: Floats, archive: Floats, F: Floats, CR: Floats, task: Task, repair: Repair = "midpoint"
) -> Floats:
    """DE/current-to-pbest/1/bin on rows sorted best first. `archive` holds beaten parents."""
    (n, n_var), rng = X.shape, task.rng
    elite = rng.integers(max(2, int(_ELITE_FRACTION * n)), size=n)
    first, second = distinct_others(n, 2, rng).T
    anywhere = rng.integers(n + len(archive), size=n)
    subtracted = np.vstack([X, archive])[np.where(anywhere < n, second, anywhere)]
    crossed = rng.random((n, n_var)) < CR[:, None]
    crossed[np.arange(n), rng.integers(n_var, size=n)] = True
    trials = X + crossed * F[:, None] * (X[elite] - X + X[first] - subtracted)
    return repaired(trials, X, task.xl, task.xu, rng, repair)
