"""One run of an algorithm, with everything that it yields inspected."""

import sys
import zlib
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..algorithm import Algorithm
from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, describe_exception
from ..evaluator import Evaluator
from ..parameters import Frozen
from ..population import Population
from ..problem import Problem
from ..search_loop import Idle, Unevaluated, Unstoppable, steps, verified
from ..task import Task
from .isolated_run import Halted, Pulse
from .problem_conformance import DESIGN_SECONDS

DECLARED = "handles what it declares"
BOUNDS = "stays within the bounds"
BUDGET = "stops at the budget"
HONEST = "yields the objectives of its X"
PROGRESS = "does not loop without evaluating"

_GOES_ON = (
    "it caught the end of its budget and went on. Catch Exception, not BaseException or "
    "everything, around task.evaluate."
)
_IDLES = "Call task.evaluate in each pass of the loop, or return when it has finished."


@dataclass(frozen=True)
class Trial:
    """`check` names the check that fails if the search cannot cope, and `shape` words the case."""

    problem: Problem
    shape: str
    check: str = DECLARED
    seed: int = 1
    generations: int = 12
    least_budget: int = 1200


@dataclass
class Seen:
    """`refusal` is why the algorithm's own `check` declined. `path` digests all that it yielded."""

    failures: dict[str, str] = field(default_factory=dict)
    refusal: str | None = None
    path: int = 0
    last: bytes = b""
    batches: float = 0
    stopped_early: bool = False


class _WatchedEvaluator(Evaluator):
    """The time that the problem takes is not held against the search."""

    def __init__(self, problem: Problem, budget: int, pulse: Pulse, patience: float) -> None:
        super().__init__(problem, budget)
        self.pulse, self.patience = pulse, patience
        self.calls, self.met_feasible = 0, False

    def __call__(self, X: Floats, spent: int) -> Population:
        if len(X) == 0:
            return super().__call__(X, spent)
        self.pulse.allow(max(self.patience, DESIGN_SECONDS) * len(X), "computing")
        try:
            population = super().__call__(X, spent)
        except BaseException:
            self.pulse.allow(self.patience)
            raise
        self.pulse.allow(self.patience)
        self.calls += 1
        self.met_feasible |= bool(population.feasible.any())
        return population


class _WatchedTask(Task):
    _evaluator: _WatchedEvaluator
    stray: str | None = None

    def evaluate(self, X: ArrayLike) -> Population:
        if self._refusals:
            # A run puts up with many calls past the budget; here the second is one too many.
            self._refusals = sys.maxsize
            self._evaluator.pulse.doing = b"overrunning"
        return super().evaluate(X)

    def _outside(self, X: Floats) -> InputError:
        error = super()._outside(X)
        self.stray = str(error)
        return error


def watch(algorithm: Algorithm, trial: Trial, pulse: Pulse, patience: float) -> Seen:
    problem, seen = trial.problem, Seen()
    pulse.allow(patience)
    try:
        batch = algorithm.first_batch(Task(problem, 1, trial.seed))
        # An odd budget, so that the last batch does not fit.
        budget = max(trial.generations * batch, trial.least_budget) + 7
        evaluator = _WatchedEvaluator(problem, budget, pulse, patience)
        task = _WatchedTask(problem, budget, trial.seed, evaluator=evaluator)
        algorithm.check(task)
    except InputError as error:
        if trial.check != DECLARED:
            return Seen(refusal=f"{trial.shape}, it declines: {error}")
        return Seen({DECLARED: _unfit(trial, error)})
    except (Exception, SystemExit) as error:
        return Seen({trial.check: _unfit(trial, error)})

    last = None
    try:
        for last in steps(algorithm, task):
            seen.failures = _inspect(algorithm, last, task) | seen.failures
            seen.last = last.X.tobytes()
            seen.path = zlib.crc32(seen.last, seen.path)
        if last is not None:  # A run's result is taken now, so a change after the yield counts.
            seen.failures = _inspect(algorithm, last, task) | seen.failures
    except Idle:
        seen.failures[PROGRESS] = f"it went on without evaluating. {_IDLES}"
    except Unstoppable:
        seen.failures[BUDGET] = _GOES_ON
    except (Exception, SystemExit) as error:
        if task.stray and trial.check == DECLARED:
            seen.failures[BOUNDS] = task.stray
        else:
            seen.failures[trial.check] = _unfit(trial, error)
    finally:
        evaluator.close()

    seen.batches = min(evaluator.calls, task.evaluations / batch)
    seen.stopped_early = not task._refusals and task.progress < 0.5
    if seen.failures:
        return seen
    if last is None or len(last) == 0:
        seen.failures[trial.check] = f"{trial.shape}, it yielded no design. Yield after each step."
    elif evaluator.met_feasible and not last.feasible.any():
        seen.failures[trial.check] = (
            f"{trial.shape}, it met feasible points and ended with none. Compare by violation "
            "first (better_than and nondominated do), or set handles_constraints = False."
        )
    return seen


def blame(trial: Trial, halt: Halted) -> Seen:
    """The failure of a run that never came back."""
    if halt.death:
        return Seen({trial.check: f"{trial.shape}, its process died ({halt.death})."})
    if halt.doing == "overrunning":
        return Seen({BUDGET: _GOES_ON})
    if halt.doing == "computing":
        return Seen({trial.check: f"the problem gave no answer in {halt.seconds:g} s. Check it."})
    return Seen(
        {
            PROGRESS: f"{trial.shape}, it went on for {halt.seconds:g} s without evaluating. "
            f"{_IDLES} If a step does take that long, raise `patience`."
        }
    )


def _unfit(trial: Trial, error: BaseException) -> str:
    if isinstance(error, Frozen):
        return describe_exception(error)
    mend = "set min_objectives, max_objectives or handles_constraints"
    if trial.check != DECLARED and "variable" in trial.check:
        mend = "raise moarray.InputError in check(self, task)"
    return f"{trial.shape}, {as_error_message(error)} If it cannot handle that, {mend}."


def _inspect(algorithm: Algorithm, population: Population, task: _WatchedTask) -> dict[str, str]:
    X, (lower, upper) = population.X, task._box
    if len(X) == 0:
        return {}
    if X.shape[1:] == lower.shape and not ((lower <= X) & (upper >= X)).all():
        return {BOUNDS: "it yielded a design outside the bounds. Use task.clip before evaluating."}
    try:
        verified(type(algorithm).__name__, population, task)
    except Unevaluated as error:
        return {HONEST: str(error)}
    return {}
