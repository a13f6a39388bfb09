"""Choose the design that stands for an algorithm's runs, as the study key `shown_design` says."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.array_types import Floats, Indices
from ..records.manifest import ProblemRecord
from ..records.report_settings import DesignChoice
from .figure_data import Design, chosen_design, quartiles
from .results import StoredResults
from .significance_tests import as_costs


def stated_choice(results: StoredResults, problem: str) -> DesignChoice | None:
    """Return the first table of `shown_design` that applies to the problem, or None."""
    objectives = results.record(problem).objectives
    return next((c for c in results.settings.shown_design if c.applies(problem, objectives)), None)


def design_choice(results: StoredResults, problem: str) -> DesignChoice:
    """Return the choice for a problem. With one objective, `minimize` is always set."""
    choice, objectives = stated_choice(results, problem), results.record(problem).objectives
    choice = choice or DesignChoice()
    return choice.model_copy(update={"minimize": objectives[0]}) if len(objectives) == 1 else choice


def best_design(results: StoredResults, problem: str, algorithms: Sequence[str]) -> Design | None:
    """Return the best design of all runs of the algorithms, or None if none is feasible."""
    choice = design_choice(results, problem)
    if choice.minimize is None:
        return chosen_design(results, problem, algorithms)
    designs = [d for a in algorithms for d in _ranked_designs(results, problem, a)[:1] if d]
    return _sorted(designs, results.record(problem), choice)[0] if designs else None


def shown_design(results: StoredResults, problem: str, algorithm: str) -> Design | None:
    """Return the design that stands for an algorithm, or None if the chosen run has none."""
    choice = design_choice(results, problem)
    if choice.run == "best":
        return best_design(results, problem, [algorithm])
    if choice.minimize is not None:
        designs = _ranked_designs(results, problem, algorithm)
        return designs[len(designs) // 2] if designs else None
    indicator = results.leading(problem)
    sample = results.scored[problem, algorithm].sample(indicator)
    values = np.array([*sample.values()], float)
    ranked = sorted(zip(as_costs(values, results.higher_is_better(problem, indicator)), sample))
    seeds = [seed for _, seed in ranked[len(ranked) // 2 :][:1]]
    return chosen_design(results, problem, [algorithm], seeds)


def choice_in_words(results: StoredResults, problem: str) -> str:
    """Say which design `shown_design` returns, as a phrase that starts with "the"."""
    choice, record = design_choice(results, problem), results.record(problem)
    if choice.minimize is None:
        if choice.run == "best":
            return "the knee of the front of all its runs"
        return f"the knee of its median run by {results.leading(problem)}"
    return f"the design with {goal_in_words(record, choice)} in its {choice.run} run"


def goal_in_words(record: ProblemRecord, choice: DesignChoice) -> str:
    """Return a phrase such as "the lowest sll_db with active ≤ 100"."""
    limits = " and ".join(
        f"{name} {'≥' if name in record.maximize else '≤'} {limit:g}".replace(" -", " −")
        for name, limit in choice.limits.items()
    )
    goal = f"the {'highest' if choice.minimize in record.maximize else 'lowest'} {choice.minimize}"
    return f"{goal} for {limits}" if limits else goal


def best_value(F: Floats, record: ProblemRecord, choice: DesignChoice) -> float:
    """The chosen objective's lowest value in the minimized `F` within the limits, or infinity."""
    rows = _ranked_rows(F, record, choice)
    return float(F[rows[0], record.objectives.index(str(choice.minimize))]) if len(rows) else np.inf


def objective_quartiles(
    results: StoredResults, problem: str, algorithm: str
) -> tuple[Floats, Floats] | None:
    """Return `quartiles` of `best_value` in the problem's own sign, or None without traces."""
    choice, record = design_choice(results, problem), results.record(problem)
    curves, failures = [], 0
    for run in results.runs(problem, algorithm):
        if run.result and run.result.trace:
            points = [(used, best_value(F, record, choice)) for used, F in run.result.trace]
            curves.append(np.array(points))
        failures += run.result is None and run.status != "scored"
    if not curves:
        return None
    evaluations, values = quartiles(curves, [np.inf] * failures)
    return evaluations, -values[::-1] if choice.minimize in record.maximize else values


def _ranked_rows(F: Floats, record: ProblemRecord, choice: DesignChoice) -> Indices:
    """The rows within the limits, best first. The other objectives decide ties."""
    kept: Any = np.isfinite(F).all(axis=1)
    for name, limit in choice.limits.items():
        k = record.objectives.index(name)
        kept &= F[:, k] <= limit * record.signs[k]
    order = np.lexsort([*F.T[::-1], F[:, record.objectives.index(str(choice.minimize))]])
    return order[kept[order]]


def _sorted(designs: list[Design], record: ProblemRecord, choice: DesignChoice) -> list[Design]:
    F = np.reshape([design.values for design in designs], (-1, len(record.objectives)))
    return [designs[k] for k in _ranked_rows(F * record.signs, record, choice)]


def _ranked_designs(results: StoredResults, problem: str, algorithm: str) -> list[Design | None]:
    """The chosen design of each run, best first, and then None for each run that has none."""
    choice, record = design_choice(results, problem), results.record(problem)
    designs, runs = [], 0
    for run in results.runs(problem, algorithm):
        runs += 1
        if (result := run.result) and result.feasible and result.X.size:
            designs += [
                Design(result.X[k], algorithm, run.seed, result.F[k] * record.signs)
                for k in _ranked_rows(result.F, record, choice)[:1]
            ]
    return [*_sorted(designs, record, choice), *[None] * (runs - len(designs))]
