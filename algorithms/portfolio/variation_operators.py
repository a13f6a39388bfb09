"""The variations of a population, which compete for the budget."""

from collections.abc import Collection

import numpy as np

from moarray import Population, Task
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

from ..operators.repair import whole_steps
from .normalization import ranges_of

MOVES = ("genetic", "sparse", "jump", "coupled", "slide")
_GENETIC, _SPARSE, _JUMP, _COUPLED, _SLIDE = range(len(MOVES))
# A move that fails now may be the only way on later, so each is owed a share.
_LEAST = (0.2, 0.1, 0.1, 0.1, 0.0)
# Sliding advances nothing. It ends the run, to give the final front points to choose from.
_SLIDE_FROM = 0.93
_FADING = 0.95
_FROM_AN_END = 0.1
# Beside one for each variable, a child takes these random numbers.
_MOVE, _PARENT, _MATE, _FIRST, _SECOND, _VARIABLE, _SIZE, _PULL, _SIGN, _WALL, _DRAWS = range(11)


class Moves:
    """Uses each move in proportion to how far its children have lately pushed the front."""

    def __init__(self, task: Task, parts: Collection[str]) -> None:
        self.task, self.competing = task, "competition" in parts
        self.is_open = np.array([move in parts for move in MOVES], dtype=float)
        self.slides, self.is_open[_SLIDE] = "slide" in parts and task.n_obj == 2, 0
        self.least = self.is_open * _LEAST
        self.tried, self.gained = np.ones(len(MOVES)), np.zeros(len(MOVES))
        self.earned = np.zeros(len(MOVES))
        self.made_by = np.zeros(0, dtype=np.int64)

    def shares(self) -> Floats:
        if self.slides and self.task.progress > _SLIDE_FROM:
            return np.eye(len(MOVES))[_SLIDE]
        rates = (self.competing * self.gained / self.tried + 1e-300) * self.is_open
        return np.asarray(self.least + (1 - self.least.sum()) / rates.sum() * rates)

    def found_coupling(self) -> bool:
        """Whether steps in all variables at once have so far done better than steps in a few."""
        return bool(self.earned[_COUPLED] > self.earned[_SPARSE])

    def children(self, population: Population, n: int) -> Floats:
        task = self.task
        draws = task.rng.random((n, _DRAWS + task.n_var))
        self.made_by = self.shares().cumsum()[:-1].searchsorted(draws[:, _MOVE], side="right")
        X, parents = _children(population.X, population.F, self.made_by, draws, task.xl, task.xu)
        if len(whole := task.integers):
            before = population.X[parents][:, whole]
            X[:, whole] = whole_steps(before, X[:, whole], task.xl[whole], task.xu[whole])
        return X

    def learn(self, population: Population, children: Population) -> None:
        """The root keeps one lucky child from taking the whole budget for its move."""
        gains = np.sqrt(
            advances(population.F, population.violation, children.F, children.violation)
        )
        tried = np.bincount(self.made_by, None, len(MOVES))
        gained = np.bincount(self.made_by, gains, len(MOVES))
        self.earned += gained / (gained.sum() or 1.0) / np.maximum(tried, 1)
        self.gained = _FADING * self.gained + gained / (gained.sum() or 1.0)
        self.tried = _FADING * self.tried + tried + 1e-3


@kernel
def advances(F: Floats, violation: Floats, new_F: Floats, new_violation: Floats) -> Floats:
    """How far each new point lies ahead of all the old, in shares of their ranges.

    It is 0 unless the point beats one of them: filling a gap is no advance.
    """
    units, leads = 1 / ranges_of(F), np.zeros(len(new_F))
    for c in range(len(new_F)):
        lead, beats = 1.0, False
        for i in range(len(F)):
            ahead, behind = 0.0, 0.0
            for j in range(F.shape[1]):
                better_by = (F[i, j] - new_F[c, j]) * units[j]
                ahead, behind = max(ahead, better_by), min(behind, better_by)
            if violation[i] != new_violation[c] or violation[i] == np.inf:
                ahead, behind = (1.0, 0.0) if new_violation[c] < violation[i] else (0.0, -1.0)
            lead, beats = min(lead, ahead), beats or behind == 0
            if lead == 0:
                break
        leads[c] = lead if beats else 0.0
    return leads


@kernel
def _children(
    X: Floats, F: Floats, made_by: Indices, draws: Floats, xl: Floats, xu: Floats
) -> tuple[Floats, Indices]:
    n, n_var = X.shape
    children, parents = np.empty((len(draws), n_var)), np.empty(len(draws), np.int64)
    for c in range(len(draws)):
        move, u, own_draws, child = made_by[c], draws[c], draws[c, _DRAWS:], children[c]
        parents[c] = _parent(F, u[_PARENT])
        k = _neighbour(F, parents[c], u[_MATE]) if move == _SLIDE else int(u[_MATE] * n)
        parent, mate, first = X[parents[c]], X[k], int(u[_FIRST] * n)
        plus, minus = X[first], X[(first + 1 + int(u[_SECOND] * (n - 1))) % n]
        one, size, sign = int(u[_VARIABLE] * n_var), u[_SIZE], 1 if u[_SIGN] < 0.5 else -1

        for j in range(n_var):
            x = parent[j]
            if move == _GENETIC:
                x = _crossed(x, mate[j], own_draws[j])
            elif move == _SPARSE and (j == one or own_draws[j] * n_var < 4 * u[_PULL]):
                x = mate[j] + size * (plus[j] - minus[j])
            elif move == _COUPLED:
                x += u[_PULL] / 2 * (mate[j] - x) + (0.2 + size / 2) * (plus[j] - minus[j])
            elif move == _SLIDE:
                x += size * (mate[j] - x)
            child[j] = x
        if move == _GENETIC:  # Without a mutation, copying would soon leave all members alike.
            child[one] += sign * 0.05 * np.log(1 - size) * (xu[one] - xl[one])
        elif move == _JUMP:
            child[one] += sign * 1e-4**size * (xu[one] - xl[one])

        # Clipping reaches an optimum on a bound; going halfway keeps members from piling up there.
        for j in range(n_var):
            bound = min(max(child[j], xl[j]), xu[j])
            if bound != child[j]:
                child[j] = bound if u[_WALL] < 0.5 else (bound + parent[j]) / 2
    return children, parents


@kernel
def _crossed(own: float, other: float, draw: float) -> float:
    """Like SBX: half the values stay, and the rest land near either parent's."""
    if draw >= 0.5:
        return own
    eighth = int(8 * draw)
    spread = 0.1 * np.log(1 + eighth - 8 * draw) * (other - own)
    return float((own if eighth < 2 else other) + (spread if eighth % 2 else -spread))


@kernel
def _parent(F: Floats, draw: float) -> int:
    """Any member, but more often the best in one objective, whose children extend the front."""
    if draw >= _FROM_AN_END:
        return min(int((draw - _FROM_AN_END) / (1 - _FROM_AN_END) * len(F)), len(F) - 1)
    j, best = min(int(draw / _FROM_AN_END * F.shape[1]), F.shape[1] - 1), 0
    for i in range(len(F)):
        best = i if F[i, j] < F[best, j] else best
    return best


@kernel
def _neighbour(F: Floats, own: int, draw: float) -> int:
    """The next member along a front of two objectives, on one side or the other."""
    side, nearest, least = 1 if draw < 0.5 else -1, own, np.inf
    for i in range(len(F)):
        if 0 < side * (F[i, 0] - F[own, 0]) < least:
            nearest, least = i, side * (F[i, 0] - F[own, 0])
    return nearest
