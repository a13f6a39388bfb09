"""The conformance checks for an algorithm: runs it on small problems of each kind it declares."""

from dataclasses import replace
from functools import partial

from ..algorithm import Algorithm
from ..problem import Problem
from ..processes.child_process import ChildDied
from ..task import Task
from .check_result import Check
from .inspected_run import (
    BOUNDS,
    BUDGET,
    DECLARED,
    HONEST,
    PROGRESS,
    Trial,
    TrialResult,
    explain_stop,
    run_trials,
)
from .isolated_run import TimeLimitExceeded, run_isolated
from .toy_problems import ToyProblem

MANY = "handles 5 and 10 objectives"
FIXED = "handles a variable with equal bounds"
SINGLE = "handles one variable"
REPEATS = "repeats for a seed"
VARIES = "differs between seeds"
_FEW_BATCHES = 3


def algorithm_checks(
    algorithm: Algorithm, problem: Problem | None = None, patience: float = 10.0
) -> list[Check]:
    """Run the conformance checks on an algorithm, in a child process.

    Args:
        algorithm: The algorithm to check.
        problem: A problem to use instead of the small built-in ones.
        patience: The seconds that the search may run without evaluating.

    Returns:
        The result of each check.
    """
    basic = [Trial(problem, _describe(problem))] if problem else _basic_trials(algorithm)
    edge_cases = [] if problem or not basic else _edge_case_trials(algorithm)
    # Load the task's compiled code once here, instead of in every forked process.
    Task(ToyProblem(n_centres=2), 1, 1).evaluate([0, 3, 0, 10]).nondominated()
    outcomes, was_stopped = _run_in_child(algorithm, [*basic, *edge_cases], patience)

    failures = {} if basic else {DECLARED: "max_objectives is too low; raise it."}
    for _, result in outcomes:
        failures = result.failures | failures
    passed = [(trial, result) for trial, result in outcomes[: len(basic)] if not result.failures]
    compared = bool(passed) and not was_stopped
    if compared:
        failures = _compare_seeds(algorithm, *passed[0], patience) | failures

    checks = [
        Check(name, failures.get(name), was_stopped and name not in failures)
        for name in (DECLARED, BOUNDS, BUDGET, HONEST, PROGRESS)
    ]
    checks += [Check(name, failures.get(name), not compared) for name in (REPEATS, VARIES)]
    usual_batches = max((result.batches for _, result in passed), default=0)
    for name in dict.fromkeys(trial.check for trial in edge_cases):
        results = [result for trial, result in outcomes if trial.check == name]
        if results and len(passed) == len(basic):
            checks.append(_edge_case_check(name, results, usual_batches))
        else:  # An error that also occurs on the basic problems is reported only once.
            checks.append(Check(name, skipped=True))
    return checks


def _basic_trials(algorithm: Algorithm) -> list[Trial]:
    fewest, most = algorithm.min_objectives, algorithm.max_objectives
    sizes = range(fewest, min(most or fewest + 2, max(fewest, 3)) + 1)
    options = (False, True) if algorithm.handles_constraints else (False,)
    problems = [ToyProblem(n_centres=n, constrained=option) for n in sizes for option in options]
    return [Trial(problem, _describe(problem)) for problem in problems]


def _edge_case_trials(algorithm: Algorithm) -> list[Trial]:
    fewest, most = algorithm.min_objectives, algorithm.max_objectives or 10
    size = max(fewest, min(most, 2))
    fixed = ToyProblem(n_centres=size, variables="one fixed")
    single = ToyProblem(n_centres=size, variables="only one")
    many = [ToyProblem(n_centres=size) for size in (5, 10) if fewest <= size <= most]
    return [
        Trial(fixed, "with equal bounds for variable 1", FIXED, generations=5, min_budget=100),
        Trial(single, "with one variable", SINGLE, generations=8, min_budget=100),
        *(Trial(each, _describe(each), MANY, generations=3, min_budget=100) for each in many),
    ]


def _describe(problem: Problem) -> str:
    objectives = f"with {problem.n_obj} objective{'s' * (problem.n_obj > 1)}"
    return objectives + " and a constraint" * bool(problem.n_constr)


def _run_in_child(
    algorithm: Algorithm, trials: list[Trial], patience: float
) -> tuple[list[tuple[Trial, TrialResult]], bool]:
    """Return each trial with its result, and whether the last one crashed or had to be killed."""
    results: list[TrialResult] = []
    work = partial(run_trials, algorithm, trials, patience)
    try:
        for each in run_isolated(work, [algorithm, trials[0].problem]) if trials else ():
            results.append(each)
    except (ChildDied, TimeLimitExceeded) as error:
        done = min(len(results), len(trials) - 1)
        return [*zip(trials, [*results[:done], explain_stop(trials[done], error)])], True
    return [*zip(trials, results)], False


def _compare_seeds(
    algorithm: Algorithm, trial: Trial, first: TrialResult, patience: float
) -> dict[str, str]:
    """Run the seeds 2, 1 and 1 in a new process, to detect state that is kept between runs."""
    outcomes, _ = _run_in_child(algorithm, [replace(trial, seed=2), trial, trial], patience)
    other, *again = (result for _, result in outcomes)
    if other.failures:
        return other.failures
    if any(result.failures or result.checksum != first.checksum for result in again):
        return {
            REPEATS: "two runs with one seed differ. Draw every random number from task.rng, and "
            "keep state in local variables of search, not in the class or the module."
        }
    if other.last_designs == first.last_designs:
        return {VARIES: "seeds 1 and 2 give the same result. Use task.rng, not a fixed seed."}
    return {}


def _edge_case_check(name: str, runs: list[TrialResult], usual_batches: float) -> Check:
    for result in runs:
        if name in result.failures:
            return Check(name, result.failures[name])
        has_few_batches = result.batches <= _FEW_BATCHES < usual_batches
        if name == SINGLE and result.stopped_early and has_few_batches:
            return Check(
                name,
                "with one variable, it stopped within its first few batches. Look for an error "
                "that it or its library catches and ignores.",
            )
    skip_reason = next((result.skip_reason for result in runs if result.skip_reason), None)
    return Check(name, skipped=bool(skip_reason), reason=skip_reason)
