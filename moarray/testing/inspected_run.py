"""Runs an algorithm for the conformance checks, and inspects each population that it yields."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..algorithm import Algorithm
from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, describe_exception
from ..evaluator import Evaluator
from ..plugin_base import FrozenPluginError
from ..plugins.program_algorithm import ProgramError
from ..population import Population
from ..problem import Problem
from ..processes.child_process import ChildDied
from ..run_state import OVERRUN_EXIT_CODE, OVERRUN_MESSAGE
from ..search_loop import (
    BudgetOverrunError,
    IdleSearchError,
    UnevaluatedDesignError,
    search_steps,
    verify_population,
)
from ..task import Task, run_state
from .isolated_run import SetLimit, TimeLimit, TimeLimitExceeded
from .problem_conformance import DESIGN_SECONDS

DECLARED = "handles what it declares"
BOUNDS = "stays within the bounds"
BUDGET = "stops at the budget"
HONEST = "yields the objectives of its X"
PROGRESS = "does not loop without evaluating"

_IDLE_ADVICE = "Call task.evaluate in each pass of the loop, or return when it has finished."


@dataclass(frozen=True)
class Trial:
    """One run to make. `check` names the check that fails if the search raises an error."""

    problem: Problem
    description: str
    check: str = DECLARED
    seed: int = 1
    generations: int = 12
    min_budget: int = 1200


@dataclass
class TrialResult:
    """What was observed in one trial.

    Attributes:
        failures: A message for each failed check, by its name.
        skip_reason: Why the algorithm's `check` method rejected the problem.
        checksum: A checksum of all yielded designs.
        last_designs: The bytes of the last yielded designs.
        batches: The number of batches that were evaluated.
        stopped_early: Whether the search returned before half of its budget was used.
    """

    failures: dict[str, str] = field(default_factory=dict)
    skip_reason: str | None = None
    checksum: int = 0
    last_designs: bytes = b""
    batches: float = 0
    stopped_early: bool = False


class _TimedEvaluator(Evaluator):
    """Sets separate time limits for the problem and for the search."""

    def __init__(self, problem: Problem, budget: int, set_limit: SetLimit, patience: float) -> None:
        super().__init__(problem, budget)
        self.set_limit, self.patience = set_limit, patience
        self.calls, self.found_feasible = 0, False

    def __call__(self, X: Floats, used: int) -> Population:
        if len(X) == 0:
            return super().__call__(X, used)
        self.set_limit(TimeLimit(max(self.patience, DESIGN_SECONDS) * len(X), is_evaluating=True))
        try:
            population = super().__call__(X, used)
        finally:
            self.set_limit(TimeLimit(self.patience))
        self.calls += 1
        self.found_feasible |= bool(population.feasible.any())
        return population


def run_trials(
    algorithm: Algorithm, trials: list[Trial], patience: float, set_limit: SetLimit
) -> Iterator[TrialResult]:
    """Yield each trial's result. A search may run for `patience` seconds without evaluating."""
    return (_run_trial(algorithm, trial, patience, set_limit) for trial in trials)


def _run_trial(
    algorithm: Algorithm, trial: Trial, patience: float, set_limit: SetLimit
) -> TrialResult:
    problem, result = trial.problem, TrialResult()
    set_limit(TimeLimit(patience))
    try:
        batch = algorithm.first_batch(Task(problem, 1, trial.seed))
        # An odd budget, so that the last batch does not fit.
        budget = max(trial.generations * batch, trial.min_budget) + 7
        evaluator = _TimedEvaluator(problem, budget, set_limit, patience)
        task = Task(problem, budget, trial.seed, evaluator=evaluator)
        algorithm.check(task)
    except InputError as error:
        if trial.check != DECLARED:
            return TrialResult(skip_reason=f"{trial.description}, it declines: {error}")
        return TrialResult({DECLARED: _failure_message(trial, error)})
    except (Exception, SystemExit) as error:
        return TrialResult({trial.check: _failure_message(trial, error)})

    # A normal run tolerates many calls beyond the budget. Here the second one fails the check.
    state = run_state(task)
    state.max_refusals, state.exit_after_seconds = 1, 0
    last = None
    try:
        for last in search_steps(algorithm, task):
            result.failures = _check_population(algorithm, last, task) | result.failures
            result.last_designs = last.X.tobytes()
            result.checksum = zlib.crc32(result.last_designs, result.checksum)
        if last is not None:  # A run takes its result now, so check for changes after the yield.
            result.failures = _check_population(algorithm, last, task) | result.failures
    except IdleSearchError:
        result.failures[PROGRESS] = f"it continued without evaluating. {_IDLE_ADVICE}"
    except BudgetOverrunError:
        result.failures[BUDGET] = f"it {OVERRUN_MESSAGE}"
    except UnevaluatedDesignError as error:
        result.failures[HONEST] = str(error)
    except (Exception, SystemExit) as error:
        if state.bounds_error and trial.check == DECLARED:
            result.failures[BOUNDS] = state.bounds_error
        else:
            result.failures[trial.check] = _failure_message(trial, error)
    finally:
        evaluator.close()

    result.batches = min(evaluator.calls, task.evaluations / batch)
    result.stopped_early = not state.refusals and task.progress < 0.5
    if result.failures:
        return result
    if last is None or len(last) == 0:
        advice = "Yield after each step."
        result.failures[trial.check] = f"{trial.description}, it yielded no design. {advice}"
    elif evaluator.found_feasible and not last.feasible.any():
        result.failures[trial.check] = (
            f"{trial.description}, it found feasible points and ended with none. Compare by "
            "violation first (better_than and nondominated do), or set handles_constraints = False."
        )
    return result


def explain_stop(trial: Trial, error: ChildDied | TimeLimitExceeded) -> TrialResult:
    """Return the result of a trial whose process died or exceeded its time limit."""
    if isinstance(error, ChildDied):
        if error.exit_code == OVERRUN_EXIT_CODE:
            return TrialResult({BUDGET: f"it {OVERRUN_MESSAGE}"})
        return TrialResult({trial.check: f"{trial.description}, its process died ({error})."})
    seconds = error.limit.seconds
    if error.limit.is_evaluating:
        return TrialResult({trial.check: f"the problem gave no answer in {seconds:g} s. Check it."})
    advice = "End each request with a newline, and flush it." if error.logs else _IDLE_ADVICE
    return TrialResult(
        {
            PROGRESS: f"{trial.description}, it continued for {seconds:g} s without evaluating. "
            f"{advice} If a step does take that long, raise `patience`. {error.logs}".rstrip()
        }
    )


def _failure_message(trial: Trial, error: BaseException) -> str:
    if isinstance(error, ProgramError):
        return f"{trial.description}, {error}"
    if isinstance(error, FrozenPluginError):
        return describe_exception(error)
    advice = "set min_objectives, max_objectives or handles_constraints"
    if trial.check != DECLARED and "variable" in trial.check:
        advice = "raise moarray.InputError in check(self, task)"
    return f"{trial.description}, {as_error_message(error)} If it cannot handle that, {advice}."


def _check_population(algorithm: Algorithm, population: Population, task: Task) -> dict[str, str]:
    X, (lower, upper) = population.X, run_state(task).bounds
    if len(X) == 0:
        return {}
    if X.shape[1:] == lower.shape and not ((lower <= X) & (upper >= X)).all():
        return {BOUNDS: "it yielded a design outside the bounds. Use task.clip before evaluating."}
    try:
        verify_population(type(algorithm).__name__, population, task)
    except UnevaluatedDesignError as error:
        return {HONEST: str(error)}
    return {}
