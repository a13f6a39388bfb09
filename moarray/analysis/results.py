"""Stored runs, read back with their indicators. No file that the folder names is run."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, unknown, validated
from ..indicators import by_name, custom
from ..indicators.by_name import MEASURES, ScoringReference
from ..indicators.definition import Indicator
from ..population import is_nondominated
from ..records.manifest import CellRecord, ProblemRecord
from ..records.report_settings import ReportKeys, ReportSettings
from ..records.stored_run import DamagedRun, StoredRun
from ..search_loop import Result
from ..store.results_folder import Store
from .parameter_sweeps import parameter_columns
from .scoring.cache import Cache, digest, scoring_code
from .scoring.cell_scores import COLUMNS, CellScores, feasible_F
from .scoring.custom_indicator_values import CustomIndicatorValues
from .scoring.pooled_front import pooled_reference, pools_by_instance
from .scoring.scorer import Scorer

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["COLUMNS", "CellScores", "Results", "feasible_F", "load_results"]

Pair = tuple[str, str]
_DETAILS = ("feasible", "points", "non_finite")


def load_results(folder: str | Path, **settings: Any) -> "Results":
    """Open a results folder. `indicators`, `baseline` and `summary` replace the study's."""
    return Results(Path(folder).expanduser(), **settings)


class Results:
    def __init__(
        self, folder: Path, functions: Mapping[str, Indicator] | None = None, **settings: Any
    ) -> None:
        """`functions` are the study's own indicators, for the runs that have no stored value."""
        self.folder, self.store, self.cache = folder, Store(folder), Cache(folder)
        self.manifest = self.store.read_manifest()
        self.settings, loaded = _settings(self.manifest.report, settings)
        self.measures = MEASURES | {
            name: custom.without_function(name, kept)
            for name, kept in self.settings.own_indicators.items()
        }
        self.measures |= {**(functions or {}), **loaded}
        by_name.check_names(self.settings.indicators or [], self.measures)
        self.problems = {problem.label: problem for problem in self.manifest.problems}
        self.algorithms = self.manifest.algorithms
        self.cells = {(cell.problem, cell.algorithm): cell for cell in self.manifest.cells}
        if self.settings.baseline not in (None, *self.algorithms):
            raise unknown("baseline", self.settings.baseline, self.algorithms)
        self._yardsticks: dict[tuple[str, int | None], ScoringReference] = {}
        self._scored: dict[Pair, CellScores] = {}
        self._own = CustomIndicatorValues(self.store, self.measures, self.settings.own_indicators)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {len(self.problems)} × {len(self.algorithms)}>"

    def __getstate__(self) -> dict[str, Any]:
        """With the scores, and so without the user's functions, which may not pickle."""
        described = self.settings.own_indicators.items()
        measures = MEASURES | {
            name: custom.without_function(name, kept) for name, kept in described
        }
        state: dict[str, Any] = {"_scored": self.scored, "measures": measures}
        state["_own"] = replace(self._own, measures=measures)
        return {key: value for key, value in vars(self).items() if key != "_comparison"} | state

    def to_frame(self) -> "DataFrame":
        """A row for each stored run, with a column for each indicator and varied parameter."""
        for scored in self.scored.values():
            for path in scored.damaged:
                warnings.warn(f"{path} is damaged; run the study again.", stacklevel=2)
        return self.frame()

    def frame(self) -> "DataFrame":
        from pandas import DataFrame

        columns, rows = self.rows()
        frame = DataFrame(rows, columns=columns)
        counts = [name for name in ("evaluations", "points", "non_finite") if frame[name].hasnans]
        return frame.astype(dict.fromkeys(counts, "Int64"))

    def rows(self) -> tuple[list[str], list[dict[str, Any]]]:
        """The columns of `to_frame`, and its rows. A row lacks what is not known."""
        shown = [name for label in self.problems for name in self.indicators(label)]
        fixed = [*dict.fromkeys([*COLUMNS, *(self.settings.indicators or []), *shown, *_DETAILS])]
        varied = parameter_columns(self.manifest, taken=[*fixed, *MEASURES])
        rows = []
        for pair, scored in self.scored.items():
            settings = {name: values[pair] for name, values in varied.items() if pair in values}
            rows += [row | settings for row in scored.rows]
        return [*fixed, *varied], rows

    def result(self, problem: str, algorithm: str, seed: int) -> Result:
        """One run's X, F, G and trace."""
        try:
            run = self.store.read_run(self.cell(problem, algorithm), seed)
        except DamagedRun:
            run = None
        if run is None or run.result is None:
            why = "is not stored" if run is None else "has indicator values only"
            if run is not None and run.status != "scored":
                why = f"did not finish: {run.meta['error']}"
            raise InputError(f"seed {seed} of {algorithm} on {problem} {why}.")
        return run.result

    def runs(
        self, problem: str, algorithm: str, seeds: Iterable[int] | None = None
    ) -> Iterator[StoredRun]:
        """A cell's stored runs (or those of `seeds`), failed ones included, one at a time."""
        cell = self.cell(problem, algorithm)
        for seed in cell.seeds if seeds is None else seeds:
            try:
                run = self.store.read_run(cell, seed)
            except DamagedRun:
                continue
            if run is not None:
                yield run

    def fronts(self, problem: str, algorithm: str, failed: bool = False) -> Iterator[Floats]:
        """The feasible, minimized F of each finished run; with `failed`, no rows for the others."""
        for run in self.runs(problem, algorithm):
            if run.result:
                yield feasible_F(run.result)
            elif failed and run.status != "scored":
                yield np.empty((0, len(self.problems[problem].objectives)))

    def record(self, problem: str) -> ProblemRecord:
        if problem not in self.problems:
            raise unknown("problem", problem, self.problems)
        return self.problems[problem]

    def cell(self, problem: str, algorithm: str) -> CellRecord:
        if (self.record(problem).label, algorithm) not in self.cells:
            raise unknown("algorithm", algorithm, self.algorithms_on(problem))
        return self.cells[problem, algorithm]

    def algorithms_on(self, problem: str) -> list[str]:
        return [label for label in self.algorithms if (problem, label) in self.cells]

    def baseline(self, problem: str) -> str:
        """The chosen one, or the first algorithm where that does not run."""
        present = self.algorithms_on(problem)
        return next((a for a in present if a == self.settings.baseline), present[0])

    def indicators(self, problem: str) -> list[str]:
        return by_name.chosen_for(self.problems[problem], self.settings.indicators, self.measures)

    def leading(self, problem: str) -> str:
        return by_name.leading(self.problems[problem], self.indicators(problem), self.measures)

    def headline(self, problem: str) -> str:
        """What the answer is by: the leading indicator, or else the first in the tables."""
        names = self.indicators(problem)
        scores = [name for name in names if name not in by_name.DESCRIPTIONS]
        return self.leading(problem) if self.leading(problem) in names else (scores or names)[0]

    def higher_is_better(self, problem: str, name: str) -> bool:
        if name == "best" and self.measures[name].kind == "single":
            return bool(self.problems[problem].maximize)
        return self.measures[name].higher_is_better

    @property
    def complete(self) -> bool:
        """Whether every run of the study is stored, finished and scored."""
        cells = self.scored.values()
        return not any(s.missing or s.damaged or s.failures or s.faults for s in cells)

    @cached_property
    def versions(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for library, version in sorted(set().union(*(s.versions for s in self.scored.values()))):
            found.setdefault(library, set()).add(version)
        return found

    @cached_property
    def digests(self) -> dict[Pair, dict[int, str]]:
        """Of each stored run's file, by seed."""
        found: dict[Pair, dict[int, str]] = {pair: {} for pair in self.cells}
        for pair, cell in self.cells.items():
            for seed in cell.seeds:
                with suppress(FileNotFoundError):
                    found[pair][seed] = _file_digest(self.store.run_path(cell, seed))
        return found

    def yardstick(self, problem: str, seed: int | None = None) -> ScoringReference:
        """What the problem's runs are measured against.

        Where fronts are pooled by instance, the front is that of `seed`, or None without a seed.
        """
        record = self.problems[problem]
        instance = seed if pools_by_instance(record) else None
        if (problem, instance) not in self._yardsticks:
            if not record.objectives:
                found = ScoringReference(record, None, pooled=False)
            elif record.front:
                front = np.array(record.front, dtype=float)
                front = np.delete(front, self.dominated_reference_rows(problem), axis=0)
                found = ScoringReference(record, front, pooled=False)
            elif pools_by_instance(record) and instance is None:
                found = ScoringReference(record, None, pooled=True)
            else:
                found = self._pooled(record, instance)
            self._yardsticks[problem, instance] = found
        return self._yardsticks[problem, instance]

    def dominated_reference_rows(self, problem: str) -> list[int]:
        """The rows of the problem's given front that another row dominates. They are not used."""
        if not (points := self.problems[problem].front):
            return []
        front = np.array(points, dtype=float)
        slot = f"dominated-{digest(problem)}"
        key = digest([scoring_code(), front.shape, digest(front.tobytes())])
        if (rows := self.cache.get(slot, key)) is None:
            rows = np.flatnonzero(~is_nondominated(front)).tolist()
            self.cache.put(slot, key, rows)
        return list(rows)

    def pooled_instances(self, problem: str) -> list[int]:
        """The seeds that have a pooled front of their own. Empty if all runs share one front."""
        if not pools_by_instance(self.problems[problem]):
            return []
        return sorted({s for a in self.algorithms_on(problem) for s in self.digests[problem, a]})

    @property
    def scored(self) -> dict[Pair, CellScores]:
        if len(self._scored) < len(self.cells):
            self.score()
        return self._scored

    def score(
        self, advance: Callable[[], None] = lambda: None, jobs: int | None = 1, keep: bool = False
    ) -> None:
        """Score every run now, with a call to `advance` for each. `keep` stores as it goes."""
        scorers: dict[str, Scorer] = {}
        threads = ThreadPoolExecutor(jobs or os.cpu_count())
        try:
            for pair, cell in self.cells.items():
                if pair in self._scored:
                    continue
                if cell.problem not in scorers:
                    scorers[cell.problem] = self._scorer(cell.problem)
                # Threads pay only where the time goes to moocore, which frees the interpreter.
                is_heavy = jobs != 1 and len(self.problems[cell.problem].objectives) > 2
                each: Any = threads.map if is_heavy else map
                digests = self.digests[pair]
                self._scored[pair] = scorers[cell.problem].cell(cell, digests, each, advance)
                if keep:
                    self.keep_scores()
        finally:
            threads.shutdown(cancel_futures=True)

    def keep_scores(self) -> None:
        """Store what has been computed. Without this call, reading writes nothing."""
        self.cache.flush()
        self._own.flush()

    def _scorer(self, problem: str) -> Scorer:
        names, leading = self.indicators(problem), self.leading(problem)
        scorer = Scorer(self.store, self.cache, self.yardstick(problem), names, leading, self._own)
        scorer.by_instance = {
            seed: replace(scorer, yardstick=self.yardstick(problem, seed))
            for seed in self.pooled_instances(problem)
        }
        return scorer

    def _pooled(self, problem: ProblemRecord, instance: int | None) -> ScoringReference:
        digests = {
            (algorithm, seed): run_digest
            for algorithm in self.algorithms_on(problem.label)
            for seed, run_digest in self.digests[problem.label, algorithm].items()
            if instance in (None, seed)
        }
        runs = (run for a, seed in digests for run in self.runs(problem.label, a, [seed]))
        fronts = (feasible_F(run.result) for run in runs if run.result)
        return pooled_reference(problem, instance, digests.values(), fronts, self.cache)


def _settings(
    stored: ReportSettings, given: Mapping[str, Any]
) -> tuple[ReportSettings, dict[str, Indicator]]:
    """Only what the caller names is loaded, never what the folder does."""
    changed = {key: value for key, value in given.items() if value is not None}
    asked = validated(ReportKeys, changed).indicators
    names, loaded = custom.resolve(asked or [], Path(), stored.own_indicators)
    described = stored.own_indicators | {name: custom.describe(f) for name, f in loaded.items()}
    changed |= {"own_indicators": described} | ({} if asked is None else {"indicators": names})
    return validated(ReportSettings, dict(stored) | changed), loaded


def _file_digest(path: Path) -> str:
    try:
        return digest(path.read_bytes())
    except FileNotFoundError:
        raise
    except OSError:  # Reading it as a run will report it as damaged.
        return "unreadable"
