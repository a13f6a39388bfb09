"""Loads the runs of a results folder and scores them. No code that the folder names is run."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, build_validated, unknown_name_error
from ..indicators import by_name, custom
from ..indicators.by_name import RESERVED_NAMES, ScoringReference
from ..indicators.definition import Indicator
from ..population import is_nondominated
from ..records.manifest import CellRecord, ProblemRecord
from ..records.report_settings import ReportKeys, ReportSettings
from ..records.stored_run import DamagedRun, StoredRun
from ..search_loop import SearchResult
from ..store.results_folder import Store
from .parameter_sweeps import parameter_columns
from .scoring.cache import Cache, digest, scoring_code
from .scoring.cell_scores import COLUMNS, CellScores, feasible_F
from .scoring.custom_indicator_values import CustomIndicatorValues
from .scoring.pooled_front import pooled_reference, pools_by_instance
from .scoring.scorer import Scorer

if TYPE_CHECKING:
    from pandas import DataFrame

Pair = tuple[str, str]  # the labels of a problem and an algorithm
_DETAIL_COLUMNS = ("feasible", "points", "non_finite")


class StoredResults:
    """The runs and scores of a results folder. `moarray.Results` adds tables and figures.

    Args:
        folder: The results folder, or a `Store` that has already loaded some of its records.
        functions: The study's custom indicators by name, for runs that have no stored value.
        **settings: Report keys that replace those of the study, as for `load_results`.
    """

    def __init__(
        self,
        folder: Path | Store,
        functions: Mapping[str, Indicator] | None = None,
        **settings: Any,
    ) -> None:
        self.store = folder if isinstance(folder, Store) else Store(folder)
        self.folder, self.manifest = self.store.folder, self.store.manifest
        self.cache = Cache(self.folder)
        self.settings, loaded = override_settings(self.manifest.report, settings)
        self.measures = by_name.known_indicators(self.settings) | dict(functions or {}) | loaded
        by_name.check_names(self.settings.indicators or [], self.measures)
        self.problems = {problem.label: problem for problem in self.manifest.problems}
        self.algorithms = self.manifest.algorithms
        self.cells = {(cell.problem, cell.algorithm): cell for cell in self.manifest.cells}
        if self.settings.baseline not in (None, *self.algorithms):
            raise unknown_name_error("baseline", self.settings.baseline, self.algorithms)
        for choice in self.settings.shown_design if settings.get("shown_design") else ():
            choice.check({label: record.objectives for label, record in self.problems.items()})
        self._references: dict[tuple[str, int | None], ScoringReference] = {}
        self._scored: dict[Pair, CellScores] = {}
        descriptions = self.settings.own_indicators
        self._custom_values = CustomIndicatorValues(self.store, self.measures, descriptions)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {len(self.problems)} × {len(self.algorithms)}>"

    def __getstate__(self) -> dict[str, Any]:
        """Include the scores, and omit the user's functions, which may not be picklable."""
        measures = by_name.known_indicators(self.settings)
        state: dict[str, Any] = {"_scored": self.scored, "measures": measures}
        state["_custom_values"] = replace(self._custom_values, measures=measures)
        return {key: value for key, value in vars(self).items() if key != "_comparison"} | state

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with one row for each stored run. Warns of damaged run files.

        The columns are problem, algorithm, seed, status, evaluations, seconds, the indicators,
        feasible, points, non_finite, and each parameter that varies in the study.
        """
        for scored in self.scored.values():
            for path in scored.damaged:
                warnings.warn(f"{path} is damaged; run the study again.", stacklevel=2)
        return self.frame()

    def frame(self) -> "DataFrame":
        """Return the same DataFrame as `to_frame`, without warnings."""
        from pandas import DataFrame

        columns, rows = self.rows()
        frame = DataFrame(rows, columns=columns)
        counts = [name for name in ("evaluations", "points", "non_finite") if frame[name].hasnans]
        return frame.astype(dict.fromkeys(counts, "Int64"))

    def rows(self) -> tuple[list[str], list[dict[str, Any]]]:
        """Return the column names and the rows of `to_frame`. A row omits unknown values."""
        shown = [name for label in self.problems for name in self.indicators(label)]
        requested = self.settings.indicators or []
        fixed = list(dict.fromkeys([*COLUMNS, *requested, *shown, *_DETAIL_COLUMNS]))
        varied = parameter_columns(self.manifest, taken=[*fixed, *RESERVED_NAMES])
        rows = []
        for pair, scored in self.scored.items():
            settings = {name: values[pair] for name, values in varied.items() if pair in values}
            rows += [row | settings for row in scored.rows]
        return [*fixed, *varied], rows

    def result(self, problem: str, algorithm: str, seed: int) -> SearchResult:
        """Return the result of one run. Raises InputError unless the run has finished."""
        name = f"seed {seed} of {algorithm} on {problem}"
        run = next(self.runs(problem, algorithm, [seed]), None)
        if run is None:
            raise InputError(f"{name} is not stored.")
        if run.status == "scored":
            raise InputError(f"{name} has indicator values only.")
        if run.result is None:
            raise InputError(f"{name} did not finish: {run.meta['error']}.")
        return run.result

    def runs(
        self, problem: str, algorithm: str, seeds: Iterable[int] | None = None
    ) -> Iterator[StoredRun]:
        """Yield the stored runs of an algorithm on a problem, including failed runs.

        Args:
            problem: The problem's label.
            algorithm: The algorithm's label.
            seeds: The seeds to read. The default is all seeds of the study.

        Yields:
            Records with `seed`, `status`, `meta` and `result`, which is None for a failed run.
        """
        cell = self.cell(problem, algorithm)
        for seed in cell.seeds if seeds is None else seeds:
            try:
                run = self.store.read_run(cell, seed)
            except DamagedRun:
                continue
            if run is not None:
                yield deepcopy(run)  # The caller may modify it, and the store keeps the original.

    def fronts(self, problem: str, algorithm: str, failed: bool = False) -> Iterator[Floats]:
        """Yield the feasible objective vectors of each finished run, all minimized.

        Args:
            problem: The problem's label.
            algorithm: The algorithm's label.
            failed: Also yield an array without rows for each failed run.
        """
        for run in self.runs(problem, algorithm):
            if run.result:
                yield feasible_F(run.result)
            elif failed and run.status != "scored":
                yield np.empty((0, len(self.problems[problem].objectives)))

    def record(self, problem: str) -> ProblemRecord:
        """Return the manifest's record of the problem with this label."""
        if problem not in self.problems:
            raise unknown_name_error("problem", problem, self.problems)
        return self.problems[problem]

    def axis_labels(self, problem: str) -> list[str]:
        """Return the text for the axis of each of a problem's objectives."""
        record = self.record(problem)
        return [record.axis_labels.get(name, name) for name in record.objectives]

    def cell(self, problem: str, algorithm: str) -> CellRecord:
        """Return the manifest's record of the runs of one algorithm on one problem."""
        if (self.record(problem).label, algorithm) not in self.cells:
            raise unknown_name_error("algorithm", algorithm, self.algorithms_on(problem))
        return self.cells[problem, algorithm]

    def algorithms_on(self, problem: str) -> list[str]:
        """Return the labels of the algorithms that the study runs on a problem."""
        return [label for label in self.algorithms if (problem, label) in self.cells]

    def algorithms_with_runs(self, problem: str) -> list[str]:
        """Return `algorithms_on` without the leaderboard's rivals, which have no fronts."""
        return [a for a in self.algorithms_on(problem) if not self.cells[problem, a].shipped_with]

    def baseline(self, problem: str) -> str:
        """Return the study's baseline if it runs on the problem, or else the first algorithm."""
        algorithms = self.algorithms_on(problem)
        return next((a for a in algorithms if a == self.settings.baseline), algorithms[0])

    def indicators(self, problem: str) -> list[str]:
        """Return the names of the indicators that are computed for a problem."""
        requested = self.settings.indicators
        return by_name.choose_indicators(self.problems[problem], requested, self.measures)

    def leading(self, problem: str) -> str:
        """Return the name of the indicator that measures the progress of a run on a problem."""
        return by_name.leading(self.problems[problem], self.indicators(problem), self.measures)

    def headline(self, problem: str) -> str:
        """Return the main indicator of a problem: `leading`, or else the first in the tables."""
        names = self.indicators(problem)
        scores = [name for name in names if name not in by_name.UNRANKED_INDICATORS]
        return self.leading(problem) if self.leading(problem) in names else (scores or names)[0]

    def higher_is_better(self, problem: str, name: str) -> bool:
        """Return whether higher values of the indicator `name` are better on a problem."""
        if name == "best" and self.measures[name].kind == "single":
            return bool(self.problems[problem].maximize)
        return self.measures[name].higher_is_better

    @property
    def complete(self) -> bool:
        """Whether every run of the study is stored, finished and scored."""
        cells = self.scored.values()
        return not any(s.missing or s.damaged or s.failures or s.indicator_errors for s in cells)

    @cached_property
    def versions(self) -> dict[str, set[str]]:
        """The versions of each library with which the runs were made."""
        found: dict[str, set[str]] = {}
        for library, version in sorted(set().union(*(s.versions for s in self.scored.values()))):
            found.setdefault(library, set()).add(version)
        return found

    @cached_property
    def digests(self) -> dict[Pair, dict[int, str]]:
        """The hash of each stored run's file, by (problem, algorithm) and by seed."""
        return {pair: self.store.run_digests(cell) for pair, cell in self.cells.items()}

    def scoring_reference(self, problem: str, seed: int | None = None) -> ScoringReference:
        """Return the reference front and the scales with which a problem's runs are scored.

        Args:
            problem: The problem's label.
            seed: Selects the instance if each has its own pooled front. Without a seed, the front
                of such a problem is None.
        """
        record = self.problems[problem]
        instance = seed if pools_by_instance(record) else None
        if (problem, instance) not in self._references:
            if not record.objectives:
                found = ScoringReference(record, None, pooled=False)
            elif record.front:
                front = np.array(record.front, dtype=float)
                front = np.delete(front, self.dominated_reference_rows(problem), axis=0)
                found = ScoringReference(record, front, pooled=False)
            elif pools_by_instance(record) and instance is None:
                found = ScoringReference(record, None, pooled=True)
            else:
                found = self._pooled_reference(record, instance)
            self._references[problem, instance] = found
        return self._references[problem, instance]

    yardstick = scoring_reference  # the released name

    def dominated_reference_rows(self, problem: str) -> list[int]:
        """The rows of the problem's given front that another row dominates. They are not used."""
        if not (points := self.problems[problem].front):
            return []
        front = np.array(points, dtype=float)
        entry_name = f"dominated-{digest(problem)}"
        key = digest([scoring_code(), front.shape, digest(front.tobytes())])
        if (rows := self.cache.get(entry_name, key)) is None:
            rows = np.flatnonzero(~is_nondominated(front)).tolist()
            self.cache.put(entry_name, key, rows)
        return list(rows)

    def pooled_instances(self, problem: str) -> list[int]:
        """The seeds that have a pooled front of their own. Empty if all runs share one front."""
        if not pools_by_instance(self.problems[problem]):
            return []
        return sorted({s for a in self.algorithms_on(problem) for s in self.digests[problem, a]})

    @property
    def scored(self) -> dict[Pair, CellScores]:
        """The scores of the runs, by (problem, algorithm). They are computed on first use."""
        if len(self._scored) < len(self.cells):
            self.score()
        return self._scored

    def score(
        self, advance: Callable[[], None] = lambda: None, jobs: int | None = 1, keep: bool = False
    ) -> None:
        """Score every run now.

        Args:
            advance: Called once for each run, to show progress.
            jobs: The number of threads, or None for one on each core.
            keep: Write the scores to the folder after each cell.
        """
        scorers: dict[str, Scorer] = {}
        threads = ThreadPoolExecutor(jobs or os.cpu_count())
        try:
            for pair, cell in self.cells.items():
                if pair in self._scored:
                    continue
                if cell.problem not in scorers:
                    scorers[cell.problem] = self._scorer(cell.problem)
                # Threads help only if most time is spent in moocore, which releases the GIL.
                use_threads = jobs != 1 and len(self.problems[cell.problem].objectives) > 2
                map_function: Any = threads.map if use_threads else map
                scorer, digests = scorers[cell.problem], self.digests[pair]
                self._scored[pair] = scorer.score_cell(cell, digests, map_function, advance)
                if keep:
                    self.keep_scores()
        finally:
            threads.shutdown(cancel_futures=True)

    def keep_scores(self) -> None:
        """Write the computed scores to the folder. Reading alone never writes anything."""
        self.cache.flush()
        self._custom_values.flush()

    def _scorer(self, problem: str) -> Scorer:
        names, leading = self.indicators(problem), self.leading(problem)
        reference = self.scoring_reference(problem)
        scorer = Scorer(self.store, self.cache, reference, names, leading, self._custom_values)
        scorer.by_instance = {
            seed: replace(scorer, reference=self.scoring_reference(problem, seed))
            for seed in self.pooled_instances(problem)
        }
        return scorer

    def _pooled_reference(self, problem: ProblemRecord, instance: int | None) -> ScoringReference:
        digests = {
            (algorithm, seed): run_digest
            for algorithm in self.algorithms_on(problem.label)
            for seed, run_digest in self.digests[problem.label, algorithm].items()
            if instance in (None, seed)
        }
        runs = (run for a, seed in digests for run in self.runs(problem.label, a, [seed]))
        fronts = (feasible_F(run.result) for run in runs if run.result)
        return pooled_reference(problem, instance, digests.values(), fronts, self.cache)


def override_settings(
    stored: ReportSettings, given: Mapping[str, Any]
) -> tuple[ReportSettings, dict[str, Indicator]]:
    """Return the new settings, and the custom indicators that the caller has named."""
    changed = {key: value for key, value in given.items() if value is not None}
    requested = build_validated(ReportKeys, changed).indicators
    names, loaded = custom.resolve(requested or [], Path(), stored.own_indicators)
    bundled = custom.bundled_among(requested or [], stored.own_indicators)
    kept = {name: d for name, d in stored.own_indicators.items() if name not in bundled}
    changed["own_indicators"] = kept | {name: custom.describe(f) for name, f in loaded.items()}
    if requested is not None:
        changed["indicators"] = names
    return build_validated(ReportSettings, dict(stored) | changed), loaded
