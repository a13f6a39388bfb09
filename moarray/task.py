"""All that an optimizer sees of a problem, with the counted budget."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import FLOAT, Floats, Indices
from .base.errors import InputError
from .base.jit import nonallocating_kernel
from .evaluation.evaluated_hashes import EvaluatedHashes
from .evaluation.search_log import SearchLog
from .evaluator import Evaluator
from .population import Population
from .problem import Problem
from .problem_validation import checked_designs

# A hair under a half, so that the bounds themselves still round inwards.
_HALF = 0.5 - 2**-20
_MOST_REFUSALS = 20_000


class BudgetSpent(BaseException):
    """Ends a run. Not an Exception, so that no library's `except Exception` swallows it."""


class Overrun(BaseException):
    """A search caught the end of its budget again and again."""


class Task:
    """Bounds, sizes, names, a seeded `rng` and a counting `evaluate`."""

    def __init__(
        self,
        problem: Problem,
        budget: int,
        seed: int,
        *,
        start: ArrayLike | None = None,
        evaluator: Evaluator | None = None,
    ) -> None:
        problem.check_definition()
        self.xl: Floats = problem.xl.copy()
        self.xu: Floats = problem.xu.copy()
        self.integers: Indices = problem.whole_variables.copy()
        # Half a unit beyond each end gives every whole value an equal share of the range.
        self.xl[self.integers] = _beyond(np.ceil(self.xl[self.integers]), -1)
        self.xu[self.integers] = _beyond(np.floor(self.xu[self.integers]), 1)
        self.signs: Floats = problem.objective_signs
        self.objectives = tuple(problem.objectives)
        self.constraints = tuple(problem.constraints)
        self.n_var, self.n_obj, self.n_constr = len(self.xl), problem.n_obj, problem.n_constr
        self.rng = np.random.default_rng(seed)
        own, box = problem.starting_design(), problem.start_box()
        self.starting_design: Floats | None = None if own is None else problem.as_design(own)
        lower, upper = (self.xl, self.xu) if box is None else box
        self.start_box: tuple[Floats, Floats] = (self.clip(lower), self.clip(upper))
        self.start_box[0][self.integers] = _beyond(np.rint(self.start_box[0][self.integers]), -1)
        self.start_box[1][self.integers] = _beyond(np.rint(self.start_box[1][self.integers]), 1)
        # Optimizers can write to the public attributes; the accounts use their own copies.
        self._evaluator = evaluator or Evaluator(problem, budget)
        self._ledger = EvaluatedHashes(max(self.n_var, self.n_obj, self.n_constr), budget)
        self._logbook = SearchLog()
        self._start = np.empty((0, self.n_var))
        if start is not None:
            self._start = checked_designs(start, problem.xl, problem.xu, self.integers)
        self._box = (self.xl.copy(), self.xu.copy())
        self._budget = self._limit = budget
        self._evaluations = 0
        self._refusals = 0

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
        """How many evaluations gave NaN or infinity, or failed."""
        return self._ledger.non_finite

    @property
    def last_improvement(self) -> int:
        """The evaluation that last lowered the violation or, at equal violation, objective 1."""
        return int(self._ledger.record[2])

    def evaluate(self, X: ArrayLike) -> Population:
        """Evaluate the rows of X. A batch that would pass the budget ends the run instead."""
        X = np.ascontiguousarray(X, FLOAT)
        if X.ndim == 1:
            X = X[None]
        (lower, upper), spent = self._box, self._evaluations
        if X.ndim != 2 or X.shape[1] != len(lower):
            raise InputError(f"task.evaluate got the shape {X.shape}; pass (n, {self.n_var}).")
        if spent + len(X) > self._limit:
            self._refusals += 1
            if self._refusals > _MOST_REFUSALS:
                _break_out()
            raise BudgetSpent
        if not _within(X, lower, upper):
            raise self._outside(X)
        try:
            population = self._evaluator.__call__(X, spent)  # Naming it halves the call's cost.
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                self._evaluator.fault = error
            if self._evaluator.fault:
                self._limit = -1  # A search that catches this meets the end of its budget next.
            raise
        self._ledger.enter(population.X, population.F, population.G, population.violation)
        self._evaluations += len(X)
        return population

    def log(self, /, **values: float) -> None:
        """Record numbers against the evaluations spent, as in `task.log(kept=len(best))`."""
        self._logbook.add(self._evaluations, values)

    def sample(self, n: int) -> Floats:
        """`n` designs, uniform within the bounds."""
        return self.clip(self.rng.uniform(self.xl, self.xu, (n, self.n_var)))

    def initial(self, n: int) -> Floats:
        """A first population: the user's designs, the problem's own, the rest in the start box."""
        X = self.clip(self.rng.uniform(*self.start_box, (n, self.n_var)))
        given, self._start = self._start[:n], self._start[n:]
        X[: len(given)] = given
        if self.starting_design is not None:
            X[len(given) : len(given) + 1] = self.clip(self.starting_design)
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


def _beyond(ends: Floats, side: int) -> Floats:
    moved = ends + side * _HALF
    # Far from 0, floats are too coarse for the hair.
    return np.where(np.rint(moved) == ends, moved, np.nextafter(moved, ends))


def _break_out() -> None:
    """A bare `except:` catches all that is raised below it, but not what is raised inside it."""

    def interrupt(frame: Any, event: str, argument: Any) -> Any:
        if event == "line":
            raise Overrun
        return interrupt

    frame: Any = sys._getframe(2)
    while frame is not None and frame.f_globals.get("__name__") != "moarray.search_loop":
        frame.f_trace, frame = interrupt, frame.f_back
    sys.settrace(lambda *_: None)


@nonallocating_kernel
def _within(X: Floats, lower: Floats, upper: Floats) -> bool:
    inside = 0
    for i in range(len(X)):
        for j in range(X.shape[1]):
            inside += (X[i, j] >= lower[j]) & (X[i, j] <= upper[j])
    return inside == X.size
