"""From a results folder to its scores and its report."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..analysis.results import Results
from ..problem import Problem


def finish_study(
    out: Path,
    problems: Mapping[str, Problem],
    indicators: Mapping[str, Any],
    *,
    report: bool,
    quiet: bool = False,
    jobs: int | None = None,
    on_scored: Callable[[Results], None] | None = None,
) -> Results:
    """Score the runs and write results.csv, then the report. `on_scored` comes between them."""
    from ..report import write_report, write_results_csv

    results = Results(out)
    if on_scored:
        on_scored(results)
    if report:
        write_report(results, problems)
    else:
        write_results_csv(results)
    return results
