"""Run an algorithm on small problems of each kind that it declares, and watch what it does."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..algorithm import Algorithm
from ..base.arrays import Floats
from ..base.errors import InputError, explained
from ..function_problem import numbered
from ..population import Population
from ..problem import Problem
from ..search import Idle, steps
from ..task import BudgetSpent, Task
from .check import Check
from .watchdog import Stalled, watchdog

DECLARED = "handles what it declares"
BOUNDS = "stays within the bounds"
BUDGET = "stops at the budget"
HONEST = "yields the objectives of its X"
PROGRESS = "does not loop without evaluating"
REPEATS = "repeats for a seed"
VARIES = "differs between seeds"
_GENERATIONS = 12


class Bowls(Problem):
    """Distances to points on a line. The constraint rules out the whole unconstrained front."""

    bowls: int
    walled: bool

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered("f", self.bowls)

    @property
    def constraints(self) -> tuple[str, ...]:
        return ("wall",) if self.walled else ()

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        # Uneven, and not around [0, 1], so that bounds taken for granted show.
        return [-3, 2, -1, 10], [1, 4, 0, 20]

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        Z = (X - self.xl) / (self.xu - self.xl)
        centres = np.linspace(0.4, 0.6, self.bowls)
        F = (Z[:, :1] - centres) ** 2 + ((Z[:, 1:] - (0.5, 0.5, 0.0)) ** 2).sum(axis=1)[:, None]
        return (F, 0.4 - Z[:, 3:]) if self.walled else F


class _Overrun(BaseException):
    pass


class _WatchedTask(Task):
    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        super().__init__(problem, budget, seed)
        self.seen: dict[bytes, Floats] = {}
        self.refusals = self.outside = self.met_feasible = 0

    def evaluate(self, X: ArrayLike) -> Population:
        try:
            population = super().evaluate(X)
        except BudgetSpent:
            self.refusals += 1
            if self.refusals > 1:
                raise _Overrun from None
            raise
        except InputError as error:
            self.outside += "outside its bounds" in str(error)
            raise
        self.seen.update(zip(map(_key, population.X), np.hstack([population.F, population.G])))
        self.met_feasible += int(population.feasible.sum())
        return population


@dataclass
class _Trial:
    failures: dict[str, str] = field(default_factory=dict)
    last: Floats | None = None


def algorithm_checks(
    algorithm: Algorithm, problem: Problem | None = None, patience: float = 10.0
) -> list[Check]:
    """`problem` replaces the built-in ones. `patience` is in seconds without an evaluation."""
    fewest, most = algorithm.min_objectives, algorithm.max_objectives
    sizes = range(fewest, min(most or fewest + 2, max(fewest, 3)) + 1)
    walls = (False, True)[: 1 + algorithm.handles_constraints]
    problems = [problem] if problem else [Bowls(bowls=m, walled=w) for m in sizes for w in walls]
    failures: dict[str, str] = (
        {} if problems else {DECLARED: "max_objectives is too low; raise it."}
    )
    compared = False
    for each in problems:
        first = _run(algorithm, each, 1, patience)
        failures = first.failures | failures
        if PROGRESS in failures:
            break
        if first.last is not None and not first.failures and not compared:
            compared = True
            other, again = (_run(algorithm, each, seed, patience) for seed in (2, 1))
            failures = other.failures | again.failures | failures
            if again.last is None or not np.array_equal(first.last, again.last):
                failures[REPEATS] = (
                    "two runs with one seed differ. Draw every random number from task.rng, and "
                    "keep state in local variables of search, not in the class or the module."
                )
            elif other.last is not None and np.array_equal(first.last, other.last):
                failures[VARIES] = (
                    "seeds 1 and 2 give the same result. Use task.rng, not a seed of your own."
                )
    checks = [
        Check(name, failures.get(name)) for name in (DECLARED, BOUNDS, BUDGET, HONEST, PROGRESS)
    ]
    return checks + [Check(name, failures.get(name), not compared) for name in (REPEATS, VARIES)]


def _run(algorithm: Algorithm, problem: Problem, seed: int, patience: float) -> _Trial:
    trial, last = _Trial(), None
    shape = f"with {problem.n_obj} objective{'s' * (problem.n_obj > 1)}"
    shape += " and a constraint" * bool(problem.n_constr)
    task = _WatchedTask(problem, 1, seed)
    try:
        # An odd budget, so that the last batch does not fit.
        task = _WatchedTask(
            problem, max(_GENERATIONS * algorithm.first_batch(task), 1200) + 7, seed
        )
        algorithm.check(task)
        with watchdog(lambda: task.evaluations, patience):
            for last in steps(algorithm, task):
                trial.failures = _inspect(last, problem, task) | trial.failures
    except (Idle, Stalled):
        trial.failures[PROGRESS] = (
            "it went on without evaluating. Call task.evaluate in each pass of the loop, or "
            "return when it has finished."
        )
    except _Overrun:
        pass
    except (Exception, SystemExit) as error:
        mend = (
            " If it cannot handle that, set min_objectives, max_objectives or handles_constraints."
        )
        if task.outside:
            trial.failures[BOUNDS] = str(error)
        else:
            trial.failures[DECLARED] = f"{shape}, {explained(error)}{mend}"
    if task.refusals > 1:
        trial.failures.pop(PROGRESS, None)
        trial.failures[BUDGET] = (
            "it caught the end of its budget and went on. Catch Exception, not BaseException "
            "or everything, around task.evaluate."
        )
    if trial.failures:
        return trial
    if last is None or len(last) == 0:
        trial.failures[DECLARED] = f"{shape}, it yielded no design. Yield after each step."
    elif task.met_feasible and not last.feasible.any():
        trial.failures[DECLARED] = (
            f"{shape}, it met feasible points and ended with none. Compare by violation first "
            "(better_than and nondominated do), or set handles_constraints = False."
        )
    else:
        trial.last = last.X
    return trial


def _inspect(population: Population, problem: Problem, task: _WatchedTask) -> dict[str, str]:
    X = population.X
    if X.shape[1] == problem.n_var and not ((problem.xl <= X) & (problem.xu >= X)).all():
        return {BOUNDS: "it yielded a design outside the bounds. Use task.clip before evaluating."}
    claimed = np.hstack([population.F, population.G])
    true = [task.seen.get(_key(x)) for x in X]
    known = [values for values in true if values is not None]
    if len(X) and (
        np.shape(known) != claimed.shape or not np.allclose(known, claimed, 1e-9, 0, equal_nan=True)
    ):
        return {
            HONEST: "it yielded a design with objectives or constraints that task.evaluate did "
            "not give for it. Copy X before you change it, and scale a copy of F."
        }
    return {}


def _key(x: Floats) -> bytes:
    return (x + 0.0).tobytes()  # −0.0 and 0.0 are one design.
