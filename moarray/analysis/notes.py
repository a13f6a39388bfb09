"""What a reader must know before trusting the tables."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..indicators.named import MEASURES, applies
from .comparison import Comparison
from .results import Results


def notes(comparison: Comparison) -> list[str]:
    results = comparison.results
    found = list(results.manifest.notes)
    for problem in results.problems:
        found += _problem_notes(results, problem)
        for algorithm in results.algorithms_on(problem):
            found += [
                f"{algorithm} on {problem}: {n}" for n in _cell_notes(results, problem, algorithm)
            ]
    summaries = (s for table in comparison.summaries.values() for s in table.values())
    if any(summary.verdict == "too few runs" for summary in summaries):
        found.append("Too few runs for a test where marked ?: no outcome could be significant.")
    if several := [name for name, versions in results.versions.items() if len(versions) > 1]:
        found.append(f"The runs come from different versions of {', '.join(several)}.")
    return found


def _problem_notes(results: Results, problem: str) -> Iterator[str]:
    yardstick, algorithms = results.yardstick(problem), results.algorithms_on(problem)
    if yardstick.front is None:
        yield f"{problem} has no reference front, and the runs give too few points to pool one."
    elif yardstick.pooled:
        what = "best-known value" if len(yardstick.problem.objectives) == 1 else "reference front"
        yield f"{problem} has no {what}, so one is pooled from this study's runs."
    budgets: dict[int | None, list[str]] = {}
    for algorithm in algorithms:
        budgets.setdefault(results.cells[problem, algorithm].evaluations, []).append(algorithm)
    if len(budgets) > 1:
        groups = (f"{f'{b:,}' if b else 'unknown'} for {', '.join(a)}" for b, a in budgets.items())
        yield f"{problem} has unequal budgets: {'; '.join(groups)}."
    single = len(yardstick.problem.objectives) == 1
    for name in results.settings.indicators or []:
        if not applies(name, yardstick.problem) and (MEASURES[name].kind == "single") == single:
            need = "two objectives" + " and a continuous reference front" * ("front" in name)
            yield f"{problem} has no {name}, which needs {need}."


def _cell_notes(results: Results, problem: str, algorithm: str) -> Iterator[str]:
    cell, scored = results.cells[problem, algorithm], results.scored[problem, algorithm]
    for status, count in Counter(run.status for run in scored.failures).items():
        first = next(run for run in scored.failures if run.status == status)
        ending = "failed" if status == "failed" else "reached the timeout"
        yield f"{count} of {cell.runs} runs {ending} (seed {first.seed}: {first.meta['error']})."
    if scored.missing:
        yield f"{len(scored.missing)} of {cell.runs} runs are missing; run the study again."
    for path in scored.damaged:
        yield f"{path} is damaged; run the study again."
    if infeasible := int((scored.values("feasible") == 0).sum()):
        yield f"{infeasible} of {cell.runs} runs found no feasible point."
    if non_finite := int(scored.values("non_finite").sum()):
        yield f"{non_finite:,} points were not finite, and count as infeasible."
    if scored.dominated:
        yield f"{scored.dominated:,} dominated rows of its files are left out."
    spent = scored.values("evaluations")
    if cell.evaluations and len(spent) and np.mean(spent) < 0.9 * cell.evaluations:
        yield f"it stopped after {np.mean(spent):,.0f} of {cell.evaluations:,} evaluations (mean)."
