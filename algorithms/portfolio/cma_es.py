"""CMA-ES with the active update (Hansen 2016), on a Cholesky factor (Krause et al. 2016)."""

from collections.abc import Iterator

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats

from .normalization import normalize_designs
from .scalarization import PenalizedObjective

# Hansen's rates suit small batches and smooth functions. Minimax problems need higher ones.
_RANK_MU_FACTOR, _ACTIVE_FACTOR = 3.0, 1.5
_MAX_INFEASIBLE_BATCHES = 5
_MARGIN = 0.05


class SearchDistribution:
    """The normal distribution of CMA-ES, for batches of `size` samples."""

    def __init__(self, mean: Floats, deviations: Floats, size: int) -> None:
        n = len(mean)
        self.mean, self.step = mean, 1.0
        # Large batches mean a large budget. A slower mean then keeps the steps long enough to
        # pass small local optima.
        self.mean_rate = float(np.interp(size, (50, 100), (1.0, 0.7)))
        self.covariance, self.factor = np.diag(deviations**2), np.diag(deviations)
        self.path, self.step_path = np.zeros(n), np.zeros(n)

        raw = np.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = np.maximum(raw, 0), np.minimum(raw, 0)
        self.weights = good / good.sum()
        self.mu_eff = mu_eff = 1 / (self.weights @ self.weights)
        self.path_rate = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self.step_rate = (mu_eff + 2) / (n + mu_eff + 5)
        self.damping = 1 + self.step_rate + 2 * max(0, np.sqrt((mu_eff - 1) / (n + 1)) - 1)
        self.rank_one = 2 / ((n + 1.3) ** 2 + mu_eff)
        usual = 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff)
        self.rank_mu = min(0.9 - self.rank_one, _RANK_MU_FACTOR * usual)
        # The second limit almost always keeps the covariance positive definite.
        limit = (1 - self.rank_one - self.rank_mu) / (n * self.rank_mu)
        shrink = min(1 + self.rank_one / self.rank_mu, limit * _ACTIVE_FACTOR)
        self.negative_weights = -shrink * bad / bad.sum()
        self.decay = 1 - self.rank_one - self.rank_mu * (1 - shrink)

    def learn(self, normal: Floats, steps: Floats) -> None:
        """Update from the standard normal samples and their steps, both sorted best first."""
        n, shift = len(self.mean), self.weights @ steps
        self.mean = self.mean + self.mean_rate * self.step * shift
        self.path = self._updated_path(self.path, shift, self.path_rate)
        self.step_path = self._updated_path(self.step_path, self.weights @ normal, self.step_rate)
        weights = self.weights + self.negative_weights * n / np.einsum("ij,ij->i", normal, normal)
        self.covariance *= self.decay
        self.covariance += (steps.T * (self.rank_mu * weights)) @ steps
        self.covariance += self.path[:, None] * (self.rank_one * self.path)
        self.factor = np.asarray(np.linalg.cholesky(self.covariance), dtype=float)
        length = self.step_path @ self.step_path / n
        self.step *= np.exp(min(1, self.step_rate / self.damping * (length - 1) / 2))

    def reset_mean(self, mean: Floats) -> None:
        """Return to an earlier point, reduce the step size and clear the evolution paths."""
        self.mean, self.step = mean, 0.7 * self.step
        self.path, self.step_path = np.zeros((2, len(mean)))

    def _updated_path(self, path: Floats, shift: Floats, rate: float) -> Floats:
        return np.asarray((1 - rate) * path + (rate * (2 - rate) * self.mu_eff) ** 0.5 * shift)


def to_unit_box(U: Floats) -> Floats:
    """Map any numbers into [0, 1] by mirroring, with quadratic pieces near the bounds.

    An optimum on a bound becomes a smooth minimum, and no region is flat.
    """
    V = np.abs(U - 2 * np.rint(U / 2))
    low, high = np.maximum(2 * _MARGIN - V, 0), np.maximum(V - 1 + 2 * _MARGIN, 0)
    return np.asarray((V - _MARGIN + (low * low - high * high) / (4 * _MARGIN)) / (1 - 2 * _MARGIN))


def from_unit_box(normalized: Floats) -> Floats:
    """The inverse of `to_unit_box`, with values in [0, 1]."""
    near = np.minimum(normalized, 1 - normalized) * (1 - 2 * _MARGIN)
    V = np.where(near < _MARGIN, np.sqrt(4 * _MARGIN * np.abs(near)), near + _MARGIN)
    return np.where(normalized < 0.5, V, 1 - V)


def cma_es(
    task: Task, objective: PenalizedObjective, start: Floats, deviations: Floats, size: int
) -> Iterator[Population]:
    """Run CMA-ES from the design `start`, and yield each evaluated batch of `size` designs.

    `deviations` are the first standard deviations, as fractions of each variable's range.
    """
    span = task.xu - task.xl
    mean = from_unit_box(normalize_designs(start, task))
    distribution = SearchDistribution(mean, deviations, size)
    last_feasible, infeasible_batches = None, 0
    while 1e-20 < distribution.step * distribution.factor.diagonal().max() < 1e3:
        normal = task.rng.standard_normal((size, task.n_var))
        steps = normal @ distribution.factor.T
        U = distribution.mean + distribution.step * steps
        batch = task.evaluate(task.clip(task.xl + span * to_unit_box(U)))
        yield batch
        order = objective.costs(batch).argsort()
        try:
            distribution.learn(normal[order], steps[order])
        except np.linalg.LinAlgError:
            return
        # A piecewise constant constraint does not lead the search back to the feasible region.
        feasible = order[batch.feasible[order]]
        if len(feasible):
            last_feasible, infeasible_batches = U[feasible[0]], 0
        elif last_feasible is not None:
            infeasible_batches += 1
            if infeasible_batches % _MAX_INFEASIBLE_BATCHES == 0:
                distribution.reset_mean(last_feasible)
