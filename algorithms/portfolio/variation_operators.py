"""The variation operators of portfolio's population, and the adaptive choice among them."""

from collections.abc import Collection

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel
from moarray.base.size_limits import FAILED_VALUE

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
# Where the best designs lie on a curve, only the differences between neighbours follow it. So some
# children get partners that are each the nearest of several members.
_NEIGHBOUR_RATE, _CANDIDATES = 0.5, 6
# Some jumps draw a new value from the whole range, which can recover a lost part of the front.
_REDRAW_RATE = 0.3
# The columns of a child's random numbers. One more for each variable follows them.
_OPERATOR, _PARENT, _MATE, _FIRST, _SECOND = range(5)
_VARIABLE, _SIZE, _WEIGHT, _SIGN, _REPAIR, _DRAWS = range(5, 11)


class AdaptiveVariation:
    """Uses each operator in proportion to how much its recent children improved the front."""

    def __init__(self, task: Task, parts: Collection[str]) -> None:
        self.task, self.adaptive = task, "competition" in parts
        self.enabled = np.array([operator in parts for operator in OPERATORS], dtype=float)
        self.slides, self.enabled[_SLIDE] = "slide" in parts and task.n_obj == 2, 0
        self.uses_neighbours = "neighbours" in parts and task.n_obj > 1
        self.redraw_rate = _REDRAW_RATE if task.n_obj > 1 else 0.0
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
        parents = _random_parents(population.F, self.used, draws)
        if self.uses_neighbours:
            rows = np.flatnonzero((task.rng.random(n) < _NEIGHBOUR_RATE) & (self.used != _SLIDE))
            candidates = task.rng.random((len(rows), 3, _CANDIDATES))
            parents[rows, 1:] = nearby_partners(population.F, parents[rows, 0], candidates)
        X = _children(population.X, parents, self.used, draws, self.redraw_rate, task.xl, task.xu)
        if len(integers := task.integers):
            before = population.X[parents[:, 0]][:, integers]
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
def _random_parents(F: Floats, used: Indices, draws: Floats) -> Indices:
    """Four members for each child: its parent, the mate, and the two whose difference DE adds."""
    n, rows = len(F), np.empty((len(draws), 4), np.int64)
    for c in range(len(draws)):
        u, row = draws[c], rows[c]
        row[0] = _choose_parent(F, u[_PARENT])
        row[1] = _neighbour(F, row[0], u[_MATE]) if used[c] == _SLIDE else int(u[_MATE] * n)
        row[2] = int(u[_FIRST] * n)
        row[3] = (row[2] + 1 + int(u[_SECOND] * (n - 1))) % n
    return rows


@kernel
def nearby_partners(F: Floats, parents: Indices, draws: Floats) -> Indices:
    """Three members near each parent, of which the last two differ.

    `draws[c, k]` has a random number for each candidate for partner k of parent c.
    """
    units, rows = 1 / objective_ranges(F), np.empty((len(parents), 3), np.int64)
    for c in range(len(parents)):
        for k in range(3):
            excluded = rows[c, 1] if k == 2 else parents[c]
            rows[c, k] = _nearest_candidate(F, units, parents[c], excluded, draws[c, k])
    return rows


@kernel
def _children(
    X: Floats,
    parents: Indices,
    used: Indices,
    draws: Floats,
    redraw_rate: float,
    xl: Floats,
    xu: Floats,
) -> Floats:
    n_var = X.shape[1]
    children = np.empty((len(draws), n_var))
    for c in range(len(draws)):
        operator, u, v, child = (used[c], draws[c], draws[c, _DRAWS:], children[c])
        parent, mate = X[parents[c, 0]], X[parents[c, 1]]
        plus, minus = X[parents[c, 2]], X[parents[c, 3]]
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
        elif operator == _JUMP and u[_WEIGHT] < redraw_rate:
            child[mutated] = xl[mutated] + size * (xu[mutated] - xl[mutated])
        elif operator == _JUMP:
            child[mutated] += sign * 1e-4**size * (xu[mutated] - xl[mutated])

        # Clipping reaches an optimum on a bound; going halfway keeps members from collecting there.
        for j in range(n_var):
            bound = min(max(child[j], xl[j]), xu[j])
            if bound != child[j]:
                child[j] = bound if u[_REPAIR] < 0.5 else (bound + parent[j]) / 2
    return children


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
def _nearest_candidate(F: Floats, units: Floats, parent: int, excluded: int, draws: Floats) -> int:
    """Each draw picks a member other than `excluded`. Of these, the nearest to `parent`."""
    nearest, minimum = -1, np.inf
    for draw in draws:
        i, square = (excluded + 1 + int(draw * (len(F) - 1))) % len(F), 0.0
        for j in range(F.shape[1]):
            is_valid = abs(F[i, j]) < FAILED_VALUE and abs(F[parent, j]) < FAILED_VALUE
            square += ((F[i, j] - F[parent, j]) * units[j]) ** 2 if is_valid else np.inf
        if i == parent:
            square = np.inf
        if nearest < 0 or square < minimum:
            nearest, minimum = i, square
    return nearest


@kernel
def _neighbour(F: Floats, member: int, draw: float) -> int:
    """The next member along a front of two objectives, on one side or the other."""
    side, nearest, minimum = 1 if draw < 0.5 else -1, member, np.inf
    for i in range(len(F)):
        if 0 < side * (F[i, 0] - F[member, 0]) < minimum:
            nearest, minimum = i, side * (F[i, 0] - F[member, 0])
    return nearest
