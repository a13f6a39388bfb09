"""From a results folder to its scores and its report."""

import sys
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from ..problem import Problem
from .results_view import Results
from .waiting import progress

_FIGURES_OF_A_PROBLEM = 3  # about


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
    from ..report.parallel import Helpers
    from ..report.written import is_current, remove_outdated

    results = Results(out, indicators, **(settings or {}))
    if not report and remove_outdated(results) and not quiet:
        print("Removed the earlier report, which was of other runs or settings.", file=sys.stderr)
    with closing(Helpers(jobs)) as helpers:
        if report and not is_current(results):
            helpers.start(_FIGURES_OF_A_PROBLEM * len(results.problems))
        with progress("Scoring", sum(map(len, results.digests.values())), quiet) as advance:
            results.score(advance, jobs, keep=True)
        write_results_csv(results)
        if on_scored:
            on_scored(results)
        if report:
            drawing = partial(progress, quiet=quiet)
            write_report(results, problems, progress=drawing, helpers=helpers)
    return results
