"""All that an optimizer sees of a problem, with the counted budget."""

import numpy as np
from numpy.typing import ArrayLike

from .base.arrays import Floats, Indices
from .base.compiled import kernel
from .base.errors import InputError
from .population import Population
from .problem import Problem

# A hair under a half, so that the bounds themselves still round inwards.
_HALF = 0.5 - 2**-20


class BudgetSpent(BaseException):
    """Ends a run. Not an Exception, so that no library's `except Exception` swallows it."""


class Task:
    """Bounds, sizes, names, a seeded `rng` and a counting `evaluate`."""

    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        problem.check_definition()
        self.xl: Floats = problem.xl.copy()
        self.xu: Floats = problem.xu.copy()
        self.integers: Indices = problem.whole_variables.copy()
        # Half a unit beyond each end gives every whole value an equal share of the range.
        self.xl[self.integers] = np.ceil(self.xl[self.integers]) - _HALF
        self.xu[self.integers] = np.floor(self.xu[self.integers]) + _HALF
        self.signs: Floats = problem.signs
        self.objectives = tuple(problem.objectives)
        self.constraints = tuple(problem.constraints)
        self.n_var, self.n_obj, self.n_constr = len(self.xl), problem.n_obj, problem.n_constr
        self.rng = np.random.default_rng(seed)
        start, box = problem.starting_design(), problem.start_box()
        self.starting_design: Floats | None = None if start is None else problem.as_design(start)
        lower, upper = (self.xl, self.xu) if box is None else box
        self.start_box: tuple[Floats, Floats] = (self.clip(lower), self.clip(upper))
        # Optimizers can write to the public attributes; the accounts use their own copies.
        self._evaluate = problem.evaluate
        self._box = (self.xl.copy(), self.xu.copy())
        self._budget = budget
        self._evaluations = 0
        self._non_finite = 0
        self._record = np.array([np.inf, np.inf, 0.0])  # violation, first objective, evaluation

    @property
    def budget(self) -> int:
        return self._budget

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def remaining(self) -> int:
        return self._budget - self._evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self._evaluations / self._budget

    @property
    def non_finite(self) -> int:
        """How many evaluations gave NaN or infinity."""
        return self._non_finite

    @property
    def last_improvement(self) -> int:
        """The evaluation that last lowered the violation or, at equal violation, objective 1."""
        return int(self._record[2])

    def evaluate(self, X: ArrayLike) -> Population:
        """Evaluate the rows of X. A batch that would pass the budget ends the run instead."""
        X = np.ascontiguousarray(X, dtype=float)
        if X.ndim == 1:
            X = X[None]
        if X.ndim != 2 or X.shape[1] != len(self._box[0]):
            raise InputError(f"task.evaluate got the shape {X.shape}; pass (n, {self.n_var}).")
        if self._evaluations + len(X) > self._budget:
            raise BudgetSpent
        if not _within(X, *self._box):
            raise self._outside(X)
        population = self._evaluate(X)
        self._non_finite += _account(
            population.F, population.violation, self._evaluations, self._record
        )
        self._evaluations += len(X)
        return population

    def sample(self, n: int) -> Floats:
        """`n` designs, uniform within the bounds."""
        return self.clip(self.rng.uniform(self.xl, self.xu, (n, self.n_var)))

    def initial(self, n: int) -> Floats:
        """A first population: the starting design if there is one, the rest in the start box."""
        X = self.clip(self.rng.uniform(*self.start_box, (n, self.n_var)))
        if self.starting_design is not None:
            X[:1] = self.clip(self.starting_design)
        return X

    def clip(self, X: ArrayLike) -> Floats:
        """X moved to the nearest point within the bounds."""
        return np.minimum(np.maximum(X, self.xl), self.xu)

    def _outside(self, X: Floats) -> InputError:
        lower, upper = self._box
        row, k = np.argwhere(~((lower <= X) & (upper >= X)))[0]
        return InputError(
            f"task.evaluate got {X[row, k]:g} for variable {k}, outside its bounds "
            f"[{lower[k]:g}, {upper[k]:g}]. Bring designs back first, with task.clip(X) say."
        )


@kernel
def _within(X: Floats, lower: Floats, upper: Floats) -> bool:
    inside = 0
    for i in range(len(X)):
        for j in range(X.shape[1]):
            inside += (X[i, j] >= lower[j]) & (X[i, j] <= upper[j])
    return bool(inside == X.size)


@kernel
def _account(F: Floats, violation: Floats, spent: int, record: Floats) -> int:
    non_finite = 0
    for i in range(len(F)):
        if violation[i] == np.inf:
            non_finite += 1
        elif violation[i] < record[0] or (violation[i] == record[0] and F[i, 0] < record[1]):
            record[0], record[1], record[2] = violation[i], F[i, 0], spent + i + 1
    return non_finite
