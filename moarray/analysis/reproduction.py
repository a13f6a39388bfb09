"""Compares a study's results with published values, and gives a verdict on each value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, error_context, unknown_name_error
from ..indicators import custom
from ..indicators.by_name import BUNDLED_INDICATORS, SHARED_NAMES, ScoringReference, applies, score
from ..plugins.loading import load_attribute
from ..records.published_values import Published
from ..search_loop import SearchResult
from . import reproduction_verdicts
from .reproduction_verdicts import Estimate
from .results import StoredResults
from .scoring.cell_scores import feasible_F

_UNITS = {"db": "dB", "dbi": "dB", "deg": "degrees"}


@dataclass(frozen=True)
class VerdictRow:
    """One published value, our estimate of it, and the verdict.

    An algorithm that the user has `added` is compared with the best published value in its row.
    """

    row: str
    algorithm: str
    published: float
    ours: Estimate | None
    verdict: str
    remark: str = ""
    added: bool = False
    design: Floats | None = None


Compared: TypeAlias = list[tuple[Published, list[VerdictRow]]]


def compare(
    table: Published, results: StoredResults, folder: Path, added: list[str]
) -> list[VerdictRow]:
    """Return a line for each value of a published table.

    Args:
        table: The published values.
        results: The finished study.
        folder: The study's folder, in which the function `table.computed` is looked up.
        added: The labels of the algorithms that the user added to the study.
    """
    with error_context(table.source):
        if table.computed:
            return list(_computed_lines(table, results, folder))
        return list(_measured_lines(table, results, added))


def _computed_lines(table: Published, results: StoredResults, folder: Path) -> Iterator[VerdictRow]:
    function = load_attribute(str(table.computed), folder)
    try:
        found = function(results)
    except Exception as error:
        raise InputError(f"{table.computed} raised {type(error).__name__}: {error}") from None
    for row, values in table.rows().items():
        for column, published in values.items():
            ours = found.get((row, column) if column else row)
            ours = ours if ours is None or isinstance(ours, Estimate) else Estimate(float(ours))
            line = VerdictRow(row, column, published, ours, "not comparable", "no result")
            yield _judged(table, results, line, column or row)


def _measured_lines(
    table: Published, results: StoredResults, added: list[str]
) -> Iterator[VerdictRow]:
    for problem, values in table.rows().items():
        for algorithm, published in values.items():
            if not (table.statistic == "ratio" and algorithm == table.relative_to):
                yield _cell_line(table, results, problem, algorithm, published)
        if values and table.statistic not in ("ratio", "single"):
            higher = _direction(table, results, problem) == "higher"
            best = (max if higher else min)(values.values())
            for algorithm in (a for a in added if (problem, a) in results.cells):
                if _is_logged_by_others(table, results, problem, algorithm):
                    continue
                line = _cell_line(table, results, problem, algorithm, best)
                remark = "; ".join(filter(None, ["added: against the row's best", line.remark]))
                yield replace(line, added=True, remark=remark)


def _is_logged_by_others(
    table: Published, results: StoredResults, problem: str, algorithm: str
) -> bool:
    """Whether the measure is a log that the table's algorithms have and `algorithm` lacks."""
    if table.measure in (*results.problems[problem].objectives, *results.indicators(problem)):
        return False
    logs = [results.scored[problem, name].logs for name in table.rows()[problem]]
    is_log = any(table.measure in names for names in logs)
    return is_log and table.measure not in results.scored[problem, algorithm].logs


def _cell_line(
    table: Published, results: StoredResults, problem: str, algorithm: str, published: float
) -> VerdictRow:
    values, designs = _samples(table, results, problem, algorithm)
    defined = values[np.isfinite(values)]
    failed = len(results.scored[problem, algorithm].failures)
    better = _direction(table, results, problem)
    line = VerdictRow(problem, algorithm, published, None, "not comparable")
    if len(values) == failed and not (failed and table.statistic == "rate"):
        return replace(line, remark="no run finished")
    if table.statistic == "rate":
        return _judged_rate(table, line, len(defined), len(values))
    if len(defined) == 0:
        verdict = "not comparable" if table.not_comparable else "worse"
        return replace(line, verdict=verdict, remark="no run gave a value")

    remarks, undefined = [], len(values) - len(defined)
    if undefined and table.statistic == "median":
        remarks.append(f"{undefined} of {len(values)} runs have no value, and rank last")
    elif undefined:
        remarks.append(f"from {len(defined)} of {len(values)} runs")
    if table.runs and len(values) != table.runs:
        remarks.append(f"{len(values)} runs, the paper {table.runs}")
    design = None
    if table.statistic == "mean":
        ours = reproduction_verdicts.mean_estimate(defined, table.runs)
    elif table.statistic == "median":
        worst = -np.inf if better == "higher" else np.inf
        ranked = np.where(np.isfinite(values), values, worst)
        ours = reproduction_verdicts.median_estimate(ranked, published, table.runs)
    elif table.statistic == "ratio":
        base = _samples(table, results, problem, str(table.relative_to))[0]
        if not np.isfinite(base).any():
            return replace(line, remark="no base to divide by")
        published /= table.rows()[problem][str(table.relative_to)]
        ours = reproduction_verdicts.mean_estimate(defined / np.nanmean(base), None)
    elif table.statistic == "best":
        ours = reproduction_verdicts.best_estimate(defined, better == "higher")
        design = designs[int(np.flatnonzero(values == ours.value)[0])]
    else:  # A value of the best run's design.
        fronts = results.fronts(problem, algorithm, failed=True)
        objective = [F.min(initial=np.inf) for F in fronts]
        ours = Estimate(float(values[np.argmin(np.where(np.isfinite(values), objective, np.inf))]))
    line = _judged(table, results, replace(line, published=published, ours=ours), table.measure)
    runs_used = len(defined) if table.statistic in ("mean", "ratio") else len(values)
    if runs_used == 1 and table.runs != 1 and table.statistic != "single":
        remark = "" if table.not_comparable else "one run gives no margin"
        line = replace(line, verdict="not comparable", remark=remark)
    if failed and table.statistic in ("mean", "ratio") and line.verdict in ("agrees", "better"):
        line = replace(line, verdict="not comparable", remark=f"{failed} runs failed")
    return replace(line, remark="; ".join(filter(None, [line.remark, *remarks])), design=design)


def _judged_rate(table: Published, line: VerdictRow, successes: int, runs: int) -> VerdictRow:
    published, published_runs = int(line.published), table.runs or runs
    remark = f"{successes} of {runs} runs, the paper {published} of {published_runs}"
    if not table.not_comparable:
        verdict = reproduction_verdicts.judge_rate(successes, runs, published, published_runs)
        remark += "; too few runs to confirm a rate" if verdict == "not comparable" else ""
        line = replace(line, verdict=verdict)
    ours = Estimate(successes / runs)
    return replace(line, published=published / published_runs, ours=ours, remark=remark)


def _judged(table: Published, results: StoredResults, line: VerdictRow, name: str) -> VerdictRow:
    """The line with its verdict, if it has our value. The end of `name` may give the unit."""
    ours, published = line.ours, line.published
    if ours is None:
        return line
    if table.not_comparable:
        return replace(line, remark="")
    if table.statistic == "ratio":
        verdict = reproduction_verdicts.judge(
            Estimate(ours.value), published, 0.25 * published, "lower"
        )
        if verdict == "agrees" and not reproduction_verdicts.can_confirm(ours, 0.25 * published):
            verdict = "not comparable"
    else:
        allowed = reproduction_verdicts.tolerance(
            published, table.unit or _UNITS.get(name.rpartition("_")[2])
        )
        verdict = reproduction_verdicts.judge(
            ours, published, allowed, _direction(table, results, line.row)
        )
    remark = "our runs vary too much to tell" if verdict == "not comparable" else ""
    return replace(line, verdict=verdict, remark=remark)


def _samples(
    table: Published, results: StoredResults, problem: str, algorithm: str
) -> tuple[Floats, list[Floats | None]]:
    """The measure in each run, NaN where it failed or has none, and the design that gave it."""
    record, name = results.problems[problem], table.measure
    is_scored = name in results.indicators(problem) and name not in record.objectives
    is_scored = is_scored and not table.where
    scored = results.scored[problem, algorithm].sample(name) if is_scored else {}
    values, designs = [], []
    for run in results.runs(problem, algorithm):
        value, row = scored.get(run.seed, np.nan), 0
        if run.result and run.seed not in scored:
            reference = results.scoring_reference(problem, run.seed)
            design_values = run.meta.get("design") or {}
            value, row = _measure(table, results, reference, run.result, design_values)
        values.append(value)
        designs.append(run.result.X[row] if run.result and run.result.X.size else None)
    return np.array(values, dtype=float), designs


def _measure(
    table: Published,
    results: StoredResults,
    reference: ScoringReference,
    result: SearchResult,
    design_values: dict[str, Any],
) -> tuple[float, int]:
    """Return a run's value of the table's measure, in the problem's signs, and its row of F."""
    record, name, F = reference.problem, table.measure, feasible_F(result)
    within = np.ones(len(F), dtype=bool)
    for objective, limit in table.where.items():
        column = record.objectives.index(objective)
        within &= F[:, column] <= limit * record.signs[column]
    rows = np.flatnonzero(within)
    if len(rows) == 0 and name not in ("seconds", "hv", "hv-raw", "feasible-rate"):
        return np.nan, 0
    if name in record.objectives:
        column = record.objectives.index(name)
        row = int(rows[np.argmin(F[rows, column])])
        return F[row, column] * record.signs[column], row
    if name in ("seconds", "last-improvement"):
        return getattr(result, name.replace("-", "_")) or np.nan, 0
    if name in results.settings.own_indicators and results.measures[name].function:
        return custom.measure(results.measures[name], F[rows], reference.front)[0], 0
    is_users = name in SHARED_NAMES and name in (*results.settings.own_indicators, *design_values)
    if name in BUNDLED_INDICATORS and applies(name, record) and not is_users:
        if name == "feasible-rate":
            return result.violations[-1, 1] if len(result.violations) else np.nan, 0
        return score(name, F[rows], reference), 0
    if isinstance(value := design_values.get(name), str):
        raise InputError(f"measure: {name} is text, such as {value!r}. Name a number.")
    if name in design_values:
        return float(design_values[name]), 0
    if name in result.log:
        return float(result.log[name][-1, 1]), 0
    usable = [measure for measure in BUNDLED_INDICATORS if applies(measure, record)]
    known = [*record.objectives, *usable, *design_values, *result.log]
    raise unknown_name_error("measure", name, known)


def _direction(table: Published, results: StoredResults, row: str) -> str | float:
    name, record = table.measure, results.problems.get(row)
    higher = name in results.measures and results.measures[name].higher_is_better
    if record and name in (*record.objectives, *results.measures):
        is_objective = name in record.objectives
        higher = name in record.maximize if is_objective else results.higher_is_better(row, name)
    higher = higher or table.statistic == "rate"
    return table.targets.get(row, table.better or ("higher" if higher else "lower"))
