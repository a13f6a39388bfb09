"""Run an algorithm on small problems of each kind that it declares, and judge what it does."""

from dataclasses import replace

from ..algorithm import Algorithm
from ..problem import Problem
from ..task import Task
from .check_result import Check
from .inspected_run import BOUNDS, BUDGET, DECLARED, HONEST, PROGRESS, Seen, Trial, blame, watch
from .isolated_run import Halted, isolated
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
    """`problem` replaces the built-in ones. `patience` is in seconds without an evaluation."""
    plain = [Trial(problem, _shape(problem))] if problem else _plain_trials(algorithm)
    awkward = [] if problem or not plain else _awkward_trials(algorithm)
    # Loaded once here, the task's compiled code serves every forked process.
    Task(ToyProblem(bowls=2), 1, 1).evaluate([0, 3, 0, 10]).nondominated()
    outcomes, halted = _run(algorithm, [*plain, *awkward], patience)

    failures = {} if plain else {DECLARED: "max_objectives is too low; raise it."}
    for _, seen in outcomes:
        failures = seen.failures | failures
    sound = [(trial, seen) for trial, seen in outcomes[: len(plain)] if not seen.failures]
    compared = bool(sound) and not halted
    if compared:
        failures = _compare_seeds(algorithm, *sound[0], patience) | failures

    checks = [
        Check(name, failures.get(name), halted and name not in failures)
        for name in (DECLARED, BOUNDS, BUDGET, HONEST, PROGRESS)
    ]
    checks += [Check(name, failures.get(name), not compared) for name in (REPEATS, VARIES)]
    usual_batches = max((seen.batches for _, seen in sound), default=0)
    for name in dict.fromkeys(trial.check for trial in awkward):
        own = [seen for trial, seen in outcomes if trial.check == name]
        # A fault that shows on the plain problems too is told once.
        hidden = not own or len(sound) < len(plain)
        checks.append(Check(name, skipped=True) if hidden else _judge(name, own, usual_batches))
    return checks


def _plain_trials(algorithm: Algorithm) -> list[Trial]:
    fewest, most = algorithm.min_objectives, algorithm.max_objectives
    sizes = range(fewest, min(most or fewest + 2, max(fewest, 3)) + 1)
    walls = (False, True)[: 1 + algorithm.handles_constraints]
    problems = [ToyProblem(bowls=size, walled=walled) for size in sizes for walled in walls]
    return [Trial(problem, _shape(problem)) for problem in problems]


def _awkward_trials(algorithm: Algorithm) -> list[Trial]:
    fewest, most = algorithm.min_objectives, algorithm.max_objectives or 10
    size = max(fewest, min(most, 2))
    fixed, single = (ToyProblem(bowls=size, variables=kind) for kind in ("one fixed", "only one"))
    many = [ToyProblem(bowls=size) for size in (5, 10) if fewest <= size <= most]
    return [
        Trial(fixed, "with equal bounds for variable 1", FIXED, generations=5, least_budget=100),
        Trial(single, "with one variable", SINGLE, generations=8, least_budget=100),
        *(Trial(each, _shape(each), MANY, generations=3, least_budget=100) for each in many),
    ]


def _shape(problem: Problem) -> str:
    objectives = f"with {problem.n_obj} objective{'s' * (problem.n_obj > 1)}"
    return objectives + " and a constraint" * bool(problem.n_constr)


def _run(
    algorithm: Algorithm, trials: list[Trial], patience: float
) -> tuple[list[tuple[Trial, Seen]], bool]:
    """Each trial with what was seen, all in one process, and whether the last one halted it."""
    seen: list[Seen] = []
    try:
        for each in isolated(lambda pulse: (watch(algorithm, t, pulse, patience) for t in trials)):
            seen.append(each)
    except Halted as halt:
        done = min(len(seen), len(trials) - 1)
        return [*zip(trials, [*seen[:done], blame(trials[done], halt)])], True
    return [*zip(trials, seen)], False


def _compare_seeds(
    algorithm: Algorithm, trial: Trial, first: Seen, patience: float
) -> dict[str, str]:
    """In a new process seed 1 follows seed 2 and then itself, so that leftover state shows."""
    outcomes, _ = _run(algorithm, [replace(trial, seed=2), trial, trial], patience)
    other, *again = (seen for _, seen in outcomes)
    if other.failures:
        return other.failures
    if any(seen.failures or seen.path != first.path for seen in again):
        return {
            REPEATS: "two runs with one seed differ. Draw every random number from task.rng, and "
            "keep state in local variables of search, not in the class or the module."
        }
    if other.last == first.last:
        return {VARIES: "seeds 1 and 2 give the same result. Use task.rng, not a seed of your own."}
    return {}


def _judge(name: str, runs: list[Seen], usual_batches: float) -> Check:
    for seen in runs:
        if name in seen.failures:
            return Check(name, seen.failures[name])
        if name == SINGLE and seen.stopped_early and seen.batches <= _FEW_BATCHES < usual_batches:
            return Check(
                name,
                "with one variable, it stopped within its first few batches. Look for an error "
                "that it or its library swallows.",
            )
    refusal = next((seen.refusal for seen in runs if seen.refusal), None)
    return Check(name, skipped=bool(refusal), reason=refusal)
