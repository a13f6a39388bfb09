"""Score the runs of a results folder and write its report."""

import sys
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from ..problem import Problem
from ..records.manifest import FORMAT
from ..store.results_folder import Store
from .progress import progress
from .study_results import Results

_FIGURES_PER_PROBLEM = 3  # An estimate, for the number of drawing processes to start.


def finish_study(
    out: Path | Store,
    problems: Mapping[str, Problem],
    indicators: Mapping[str, Any],
    *,
    report: bool,
    quiet: bool = False,
    jobs: int | None = None,
    on_scored: Callable[[Results], None] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Results:
    """Score the runs, write results.csv and the report, and return the results.

    Args:
        out: The results folder, or its store if that is already open.
        problems: Problem objects by label, which draw their designs.
        indicators: The study's custom indicators, by name.
        report: Whether to write the tables, the figures and the page.
        quiet: Whether to hide the progress.
        jobs: The largest number of processes or threads. By default, one for each core.
        on_scored: Called with the results after scoring, before the report is written.
        settings: Report settings that replace those in the folder.
    """
    from ..report import write_report, write_results_csv
    from ..report.drawing_processes import DrawingProcesses
    from ..report.output_index import is_current, remove_outdated, remove_page

    results = Results(out, indicators, **(settings or {}))
    if not report and remove_outdated(results) and not quiet:
        print("Removed the earlier report, which was of other runs or settings.", file=sys.stderr)
    with closing(DrawingProcesses(jobs)) as helpers:
        if report and not is_current(results):
            remove_page(results)
            helpers.start(_FIGURES_PER_PROBLEM * len(results.problems))
        with progress("Scoring", sum(map(len, results.digests.values())), quiet) as advance:
            results.score(advance, jobs, keep=True)
        write_results_csv(results)
        _record_custom_indicators(results)
        if on_scored:
            on_scored(results)
        if report:
            drawing = partial(progress, quiet=quiet)
            write_report(results, problems, progress=drawing, helpers=helpers)
    return results


def _record_custom_indicators(results: Results) -> None:
    """So that a later report finds the stored values of `--indicators FILE.py:NAME` by NAME."""
    manifest, in_use = results.manifest, results.settings.own_indicators
    in_study = manifest.report.indicators or []
    known = manifest.report.own_indicators
    new = {
        n: record for n, record in in_use.items() if n not in in_study and known.get(n) != record
    }
    if new and manifest.format == FORMAT and results.store.read_manifest() == manifest:
        manifest.report = manifest.report.model_copy(update={"own_indicators": known | new})
        results.store.write_manifest(manifest)
