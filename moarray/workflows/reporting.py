"""From a results folder to its scores and its report."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ..problem import Problem
from .results_view import Results
from .waiting import progress


def finish_study(
    out: Path,
    problems: Mapping[str, Problem],
    indicators: Mapping[str, Any],
    *,
    report: bool,
    quiet: bool = False,
    jobs: int | None = None,
    on_scored: Callable[[Results], None] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Results:
    """Score the runs and write results.csv, then the report. `on_scored` comes between them.

    `indicators` are the study's own, by name. `settings` replace those of the folder.
    """
    from ..report import write_report, write_results_csv
    from ..report.written import remove_outdated

    results = Results(out, indicators, **(settings or {}))
    if not report and remove_outdated(results) and not quiet:
        print("Removed the earlier report, which was of other runs or settings.", file=sys.stderr)
    with progress("Scoring", sum(map(len, results.digests.values())), quiet) as advance:
        results.score(advance, jobs, keep=True)
    write_results_csv(results)
    if on_scored:
        on_scored(results)
    if report:
        write_report(results, problems, jobs=jobs, progress=partial(progress, quiet=quiet))
    return results
