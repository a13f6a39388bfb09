"""The task: everything that an optimizer sees of a problem, and its evaluation budget."""

import numpy as np
from numpy.typing import ArrayLike

from .archive import ArchiveSize, checked_archive_size
from .base.array_types import Floats, Indices
from .base.errors import InputError
from .evaluator import Evaluator
from .population import Population
from .problem import Problem
from .problem_validation import checked_designs
from .run_state import BudgetSpent, RunState

__all__ = ["BudgetSpent", "Task", "run_state"]

# Slightly less than 0.5, so that a widened bound is still rounded to the integer bound.
_INTEGER_MARGIN = 0.5 - 2**-20


class Task:
    """The view of a problem that `Algorithm.search` receives. It counts all evaluations.

    Args:
        problem: The problem to solve.
        budget: The largest number of evaluations.
        seed: The seed of `rng`.
        start: Designs that `initial` returns first, one in each row.
        evaluator: Replaces the default evaluator, for example to keep a journal.
        archive: Makes the result an archive of this many designs, or of "all".

    Attributes:
        xl: The lower bounds. Those of integer variables are widened by almost 0.5, so that
            uniform samples give each integer the same probability.
        xu: The upper bounds, widened in the same way.
        integers: The indices of the integer and choice variables. `evaluate` rounds them.
        signs: −1 for each objective that the problem maximizes, and 1 for the others.
        objectives: The names of the objectives.
        constraints: The names of the constraints.
        n_var: The number of variables.
        n_obj: The number of objectives.
        n_constr: The number of constraints.
        rng: The seeded generator from which the search must draw all random numbers.
        starting_design: The design that the problem suggests as a start, or None.
        start_box: The lower and upper bounds within which `initial` samples.

    Examples:
        >>> import moarray
        >>> task = Task(moarray.get_problem("zdt1"), budget=100, seed=1)
        >>> task.evaluate(task.initial(30)).F.shape
        (30, 2)
        >>> task.evaluations, task.remaining
        (30, 70)
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        seed: int,
        *,
        start: ArrayLike | None = None,
        evaluator: Evaluator | None = None,
        archive: ArchiveSize | None = None,
    ) -> None:
        problem.check_definition()
        self.xl: Floats = problem.xl.copy()
        self.xu: Floats = problem.xu.copy()
        self.integers: Indices = problem.whole_variables.copy()
        self.xl[self.integers] = _widen(np.ceil(self.xl[self.integers]), -1)
        self.xu[self.integers] = _widen(np.floor(self.xu[self.integers]), 1)
        self.signs: Floats = problem.objective_signs
        self.objectives = tuple(problem.objectives)
        self.constraints = tuple(problem.constraints)
        self.n_var, self.n_obj, self.n_constr = len(self.xl), problem.n_obj, problem.n_constr
        self.rng = np.random.default_rng(seed)

        design, box = problem.starting_design(), problem.start_box()
        self.starting_design: Floats | None = None if design is None else problem.as_design(design)
        lower, upper = map(self.clip, (self.xl, self.xu) if box is None else box)
        lower[self.integers] = _widen(np.rint(lower[self.integers]), -1)
        upper[self.integers] = _widen(np.rint(upper[self.integers]), 1)
        self.start_box: tuple[Floats, Floats] = (lower, upper)

        start = np.empty((0, self.n_var)) if start is None else start
        self._state = RunState(
            evaluator or Evaluator(problem, budget),
            budget,
            seed,
            bounds=(self.xl.copy(), self.xu.copy()),
            start=checked_designs(start, problem.xl, problem.xu, self.integers),
            archive=checked_archive_size(archive),
        )

    @property
    def budget(self) -> int:
        """The largest number of evaluations."""
        return self._state.budget

    @property
    def evaluations(self) -> int:
        """The number of evaluations so far."""
        return self._state.evaluations

    @property
    def remaining(self) -> int:
        """The number of evaluations that are left."""
        return self.budget - self.evaluations

    @property
    def progress(self) -> float:
        """The fraction of the budget that is used, from 0 to 1."""
        return self.evaluations / self.budget

    @property
    def non_finite(self) -> int:
        """How many evaluations gave NaN or infinity, or failed."""
        return self._state.hashes.non_finite

    @property
    def last_improvement(self) -> int:
        """The evaluation that last lowered the violation or, at equal violation, objective 1."""
        return self._state.hashes.last_improvement

    def evaluate(self, X: ArrayLike) -> Population:
        """Evaluate designs. A batch that would exceed the budget ends the run instead.

        Args:
            X: One design, or one design in each row. All must lie within the bounds.

        Returns:
            The designs, with integer variables rounded, and their objectives and constraints.
        """
        X = np.ascontiguousarray(X, dtype=float)
        if X.ndim == 1:
            X = X[None]
        if X.shape[1:] != self._state.bounds[0].shape:
            raise InputError(f"task.evaluate got the shape {X.shape}; pass (n, {self.n_var}).")
        return self._state.evaluate(X)

    def log(self, /, **values: float) -> None:
        """Record numbers with the current evaluation count, as in `task.log(kept=len(best))`.

        Args:
            **values: One real number for each name. They appear in `Result.log`.
        """
        self._state.log.add(self.evaluations, values)

    def sample(self, n: int) -> Floats:
        """`n` designs, drawn uniformly within the bounds."""
        return self.clip(self.rng.uniform(self.xl, self.xu, (n, self.n_var)))

    def initial(self, n: int) -> Floats:
        """`n` designs for a first population.

        The user's starting designs come first, then the problem's `starting_design`. The rest
        are drawn uniformly within `start_box`.
        """
        X = self.clip(self.rng.uniform(*self.start_box, (n, self.n_var)))
        given, self._state.unused_start = np.split(self._state.unused_start, [n])
        X[: len(given)] = given
        if self.starting_design is not None:
            X[len(given) : len(given) + 1] = self.clip(self.starting_design)
        return X

    def clip(self, X: ArrayLike) -> Floats:
        """A copy of the designs X, each moved to the nearest point within the bounds."""
        return np.minimum(np.maximum(X, self.xl), self.xu)


def run_state(task: Task) -> RunState:
    """The state behind a task, for the code that runs a search. Optimizers must not use it."""
    return task._state


def _widen(bounds: Floats, direction: int) -> Floats:
    widened = bounds + direction * _INTEGER_MARGIN
    # For large bounds the margin is rounded up to 0.5, so step back by one float.
    return np.where(np.rint(widened) == bounds, widened, np.nextafter(widened, bounds))
