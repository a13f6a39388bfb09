"""Our figure and a verdict for each published value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, located, unknown
from ..indicators.named import MEASURES, applies, score
from ..plugins.loading import load_attribute
from ..records.published import Published
from .results import Results, feasible_F
from .verdicts import Estimate, best_estimate, judge, judge_rate, mean_estimate, tolerance


@dataclass(frozen=True)
class Line:
    """One cell. An `added` algorithm is set against the best published value in its row."""

    row: str
    algorithm: str
    published: float
    ours: Estimate | None
    verdict: str
    remark: str = ""
    added: bool = False
    design: Floats | None = None


def compare(table: Published, results: Results, folder: Path, added: list[str]) -> list[Line]:
    with located(table.source):
        lines = (
            _computed(table, results, folder)
            if table.computed
            else _measured(table, results, added)
        )
        return list(lines)


def _computed(table: Published, results: Results, folder: Path) -> Iterator[Line]:
    function = load_attribute(str(table.computed), folder)
    try:
        found = function(results)
    except Exception as error:
        raise InputError(f"{table.computed} raised {type(error).__name__}: {error}") from None
    for row, values in table.rows().items():
        for column, published in values.items():
            ours = found.get((row, column) if column else row)
            ours = ours if ours is None or isinstance(ours, Estimate) else Estimate(float(ours))
            if ours is None:
                yield Line(row, column, published, None, "not comparable", "no result")
            else:
                yield _judged(table, row, column, published, ours, _unit(table, column or row))


def _measured(table: Published, results: Results, added: list[str]) -> Iterator[Line]:
    for problem, values in table.rows().items():
        for algorithm, published in values.items():
            if not (table.statistic == "ratio" and algorithm == table.relative_to):
                yield _line(table, results, problem, algorithm, published)
        if values and table.statistic not in ("ratio", "single"):
            best = (max if _direction(table, problem) == "higher" else min)(values.values())
            for algorithm in (a for a in added if (problem, a) in results.cells):
                line = _line(table, results, problem, algorithm, best)
                remark = "; ".join(filter(None, ["added: against the row's best", line.remark]))
                yield replace(line, added=True, remark=remark)


def _line(
    table: Published, results: Results, problem: str, algorithm: str, published: float
) -> Line:
    values, designs = _samples(table, results, problem, algorithm)
    defined = values[np.isfinite(values)]
    if len(values) == 0:
        return Line(problem, algorithm, published, None, "not comparable", "no run finished")
    if table.statistic == "rate":
        return _rate(table, problem, algorithm, int(published), len(defined), len(values))
    if len(defined) == 0:
        verdict = "not comparable" if table.not_comparable else "worse"
        return Line(problem, algorithm, published, None, verdict, "no run gave a value")

    remarks = [f"from {len(defined)} of {len(values)} runs"] * (len(defined) < len(values))
    if table.runs and len(values) != table.runs:
        remarks.append(f"{len(values)} runs, the paper {table.runs}")
    design = None
    if table.statistic == "mean":
        ours = mean_estimate(defined, table.runs)
    elif table.statistic == "ratio":
        base = _samples(table, results, problem, str(table.relative_to))[0]
        if not np.isfinite(base).any():
            return Line(
                problem, algorithm, published, None, "not comparable", "no base to divide by"
            )
        published /= table.rows()[problem][str(table.relative_to)]
        ours = mean_estimate(defined / np.nanmean(base), None)
    elif table.statistic == "best":
        ours = best_estimate(defined, _direction(table, problem) == "higher")
        design = designs[int(np.flatnonzero(values == ours.value)[0])]
    else:  # A figure of the best run's design.
        objective = np.array([F.min(initial=np.inf) for F in results.fronts(problem, algorithm)])
        ours = Estimate(float(values[np.argmin(np.where(np.isfinite(values), objective, np.inf))]))
    line = _judged(table, problem, algorithm, published, ours, _unit(table, table.measure))
    return replace(line, remark="; ".join(filter(None, [line.remark, *remarks])), design=design)


def _rate(table: Published, row: str, name: str, published: int, successes: int, runs: int) -> Line:
    theirs = table.runs or runs
    verdict = (
        "not comparable" if table.not_comparable else judge_rate(successes, runs, published, theirs)
    )
    remark = f"{successes} of {runs} runs, the paper {published} of {theirs}"
    return Line(row, name, published / theirs, Estimate(successes / runs), verdict, remark)


def _judged(
    table: Published, row: str, name: str, published: float, ours: Estimate, unit: str | None
) -> Line:
    if table.not_comparable:
        verdict = "not comparable"
    elif table.statistic == "ratio":
        verdict = judge(Estimate(ours.value), published, 0.25 * published, "lower")
    else:
        verdict = judge(ours, published, tolerance(published, unit), _direction(table, row))
    unclear = verdict == "not comparable" and not table.not_comparable
    return Line(row, name, published, ours, verdict, "our runs vary too much to tell" * unclear)


def _samples(
    table: Published, results: Results, problem: str, algorithm: str
) -> tuple[Floats, list[Floats | None]]:
    """The measure in each finished run, NaN where a run has none, and the design that gave it."""
    record, name = results.problems[problem], table.measure
    values, designs = [], []
    for run in results.runs(problem, algorithm):
        if run.result is None:
            continue
        F, described = feasible_F(run.result), run.meta.get("design") or {}
        within = np.ones(len(F), dtype=bool)
        for objective, limit in table.where.items():
            within &= F[:, record.objectives.index(objective)] <= limit
        rows, row = np.flatnonzero(within), 0
        if len(rows) == 0 and name not in ("seconds", "hv"):
            value = np.nan
        elif name in record.objectives:
            row = rows[np.argmin(F[rows, record.objectives.index(name)])]
            value = F[row, record.objectives.index(name)]
        elif name in ("seconds", "last-improvement"):
            value = getattr(run.result, name.replace("-", "_")) or np.nan
        elif name in MEASURES and applies(name, record):
            value = score(name, F[rows], results.yardstick(problem))
        elif name in described:
            value = float(described[name])
        else:
            usable = [measure for measure in MEASURES if applies(measure, record)]
            raise unknown("measure", name, [*record.objectives, *usable, *described])
        values.append(value)
        designs.append(run.result.X[row] if run.result.X.size else None)
    return np.array(values, dtype=float), designs


def _unit(table: Published, name: str) -> str | None:
    return table.unit or {"db": "dB", "dbi": "dB", "deg": "degrees"}.get(name.rpartition("_")[2])


def _direction(table: Published, row: str) -> str | float:
    measure = MEASURES.get(table.measure)
    higher = table.statistic == "rate" or (measure is not None and measure.higher_is_better)
    return table.targets.get(row, table.better or ("higher" if higher else "lower"))
