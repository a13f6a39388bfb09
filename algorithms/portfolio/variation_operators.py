"""The variation operators of portfolio's population, and the adaptive choice among them."""

from collections.abc import Collection

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

from ..operators.repair import integer_steps
from .normalization import objective_ranges

OPERATORS = ("genetic", "sparse", "jump", "coupled", "slide")
_GENETIC, _SPARSE, _JUMP, _COUPLED, _SLIDE = range(len(OPERATORS))
# An operator that fails now may be needed later, so each has a minimum probability.
_MIN_PROBABILITY = (0.2, 0.1, 0.1, 0.1, 0.0)
# Sliding does not improve the front. It runs last, to give the final selection more points.
_SLIDE_FROM = 0.93
_DECAY = 0.95
_EXTREME_PARENT_RATE = 0.1
# The columns of a child's random numbers. One more for each variable follows them.
_OPERATOR, _PARENT, _MATE, _FIRST, _SECOND = range(5)
_VARIABLE, _SIZE, _WEIGHT, _SIGN, _REPAIR, _DRAWS = range(5, 11)


class AdaptiveVariation:
    """Uses each operator in proportion to how much its recent children improved the front."""

    def __init__(self, task: Task, parts: Collection[str]) -> None:
        self.task, self.adaptive = task, "competition" in parts
        self.enabled = np.array([operator in parts for operator in OPERATORS], dtype=float)
        self.slides, self.enabled[_SLIDE] = "slide" in parts and task.n_obj == 2, 0
        self.minimum = self.enabled * _MIN_PROBABILITY
        self.tried, self.gain = np.ones(len(OPERATORS)), np.zeros(len(OPERATORS))
        self.total_gain = np.zeros(len(OPERATORS))
        self.used = np.zeros(0, dtype=np.int64)

    def probabilities(self) -> Floats:
        """The probability of each operator in this generation."""
        if self.slides and self.task.progress > _SLIDE_FROM:
            return np.eye(len(OPERATORS))[_SLIDE]
        rates = (self.adaptive * self.gain / self.tried + 1e-300) * self.enabled
        return np.asarray(self.minimum + (1 - self.minimum.sum()) / rates.sum() * rates)

    def found_coupling(self) -> bool:
        """Whether steps in all variables at once have so far done better than steps in a few."""
        return bool(self.total_gain[_COUPLED] > self.total_gain[_SPARSE])

    def children(self, population: Population, n: int) -> Floats:
        """Make `n` children, and record the operator of each in `used`."""
        task = self.task
        draws = task.rng.random((n, _DRAWS + task.n_var))
        thresholds = self.probabilities().cumsum()[:-1]
        self.used = thresholds.searchsorted(draws[:, _OPERATOR], side="right")
        X, parents = _children(population.X, population.F, self.used, draws, task.xl, task.xu)
        if len(integers := task.integers):
            before = population.X[parents][:, integers]
            X[:, integers] = integer_steps(
                before, X[:, integers], task.xl[integers], task.xu[integers]
            )
        return X

    def learn(self, population: Population, children: Population) -> None:
        """Credit the operators. The square root limits the effect of one very good child."""
        margins = improvements(population.F, population.violation, children.F, children.violation)
        tried = np.bincount(self.used, None, len(OPERATORS))
        gain = np.bincount(self.used, np.sqrt(margins), len(OPERATORS))
        self.total_gain += gain / (gain.sum() or 1.0) / np.maximum(tried, 1)
        self.gain = _DECAY * self.gain + gain / (gain.sum() or 1.0)
        self.tried = _DECAY * self.tried + tried + 1e-3


@kernel
def improvements(F: Floats, violation: Floats, new_F: Floats, new_violation: Floats) -> Floats:
    """The margin by which each new point improves on all old ones, in normalized objectives.

    It is 0 unless the point dominates an old one, so filling a gap does not count.
    """
    units, margins = 1 / objective_ranges(F), np.zeros(len(new_F))
    for c in range(len(new_F)):
        margin, dominates = 1.0, False
        for i in range(len(F)):
            ahead, behind = 0.0, 0.0
            for j in range(F.shape[1]):
                better_by = (F[i, j] - new_F[c, j]) * units[j]
                ahead, behind = max(ahead, better_by), min(behind, better_by)
            if violation[i] != new_violation[c] or violation[i] == np.inf:
                ahead, behind = (1.0, 0.0) if new_violation[c] < violation[i] else (0.0, -1.0)
            margin, dominates = min(margin, ahead), dominates or behind == 0
            if margin == 0:
                break
        margins[c] = margin if dominates else 0.0
    return margins


@kernel
def _children(
    X: Floats, F: Floats, used: Indices, draws: Floats, xl: Floats, xu: Floats
) -> tuple[Floats, Indices]:
    n, n_var = X.shape
    children, parents = np.empty((len(draws), n_var)), np.empty(len(draws), np.int64)
    for c in range(len(draws)):
        operator, u, v, child = (used[c], draws[c], draws[c, _DRAWS:], children[c])
        parents[c] = _choose_parent(F, u[_PARENT])
        k = _neighbour(F, parents[c], u[_MATE]) if operator == _SLIDE else int(u[_MATE] * n)
        parent, mate, first = X[parents[c]], X[k], int(u[_FIRST] * n)
        plus, minus = X[first], X[(first + 1 + int(u[_SECOND] * (n - 1))) % n]
        mutated, size, sign = (int(u[_VARIABLE] * n_var), u[_SIZE], 1 if u[_SIGN] < 0.5 else -1)

        for j in range(n_var):
            x = parent[j]
            if operator == _GENETIC:
                x = _cross_value(x, mate[j], v[j])
            elif operator == _SPARSE and (j == mutated or v[j] * n_var < 4 * u[_WEIGHT]):
                x = mate[j] + size * (plus[j] - minus[j])
            elif operator == _COUPLED:
                x += u[_WEIGHT] / 2 * (mate[j] - x) + (0.2 + size / 2) * (plus[j] - minus[j])
            elif operator == _SLIDE:
                x += size * (mate[j] - x)
            child[j] = x
        if operator == _GENETIC:  # Without a mutation, copying would soon leave all members equal.
            child[mutated] += sign * 0.05 * np.log(1 - size) * (xu[mutated] - xl[mutated])
        elif operator == _JUMP:
            child[mutated] += sign * 1e-4**size * (xu[mutated] - xl[mutated])

        # Clipping reaches an optimum on a bound; going halfway keeps members from collecting there.
        for j in range(n_var):
            bound = min(max(child[j], xl[j]), xu[j])
            if bound != child[j]:
                child[j] = bound if u[_REPAIR] < 0.5 else (bound + parent[j]) / 2
    return children, parents


@kernel
def _cross_value(member: float, other: float, draw: float) -> float:
    """Like SBX: half the values stay, and the rest land near either parent's."""
    if draw >= 0.5:
        return member
    eighth = int(8 * draw)
    spread = 0.1 * np.log(1 + eighth - 8 * draw) * (other - member)
    return float((member if eighth < 2 else other) + (spread if eighth % 2 else -spread))


@kernel
def _choose_parent(F: Floats, draw: float) -> int:
    """Any member, but more often the best in one objective, whose children extend the front."""
    if draw >= _EXTREME_PARENT_RATE:
        fraction = (draw - _EXTREME_PARENT_RATE) / (1 - _EXTREME_PARENT_RATE)
        return min(int(fraction * len(F)), len(F) - 1)
    j, best = min(int(draw / _EXTREME_PARENT_RATE * F.shape[1]), F.shape[1] - 1), 0
    for i in range(len(F)):
        best = i if F[i, j] < F[best, j] else best
    return best


@kernel
def _neighbour(F: Floats, member: int, draw: float) -> int:
    """The next member along a front of two objectives, on one side or the other."""
    side, nearest, minimum = 1 if draw < 0.5 else -1, member, np.inf
    for i in range(len(F)):
        if 0 < side * (F[i, 0] - F[member, 0]) < minimum:
            nearest, minimum = i, side * (F[i, 0] - F[member, 0])
    return nearest
