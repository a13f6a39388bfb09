"""Stored runs, read back with their indicators. Nothing here optimizes or imports a plugin."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, unknown, validated
from ..indicators.named import Yardstick, check_names, chosen_for, leading, score
from ..population import is_nondominated
from ..records.keys import ReportSettings
from ..records.manifest import CellRecord, ProblemRecord
from ..records.stored_run import Damaged, StoredRun
from ..search import Result
from ..store.folder import Store

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = ("problem", "algorithm", "seed", "status", "evaluations", "seconds")
_DETAILS = ("feasible", "points", "non_finite")


@dataclass
class Scored:
    """What is kept of a cell's runs. Their fronts stay on disk."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    progress: list[Floats] = field(default_factory=list)  # evaluations, leading indicator
    missing: list[int] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)
    failures: list[StoredRun] = field(default_factory=list)
    dominated: int = 0

    def values(self, name: str) -> Floats:
        """A column, over the runs that finished."""
        return np.array(
            [row.get(name, np.nan) for row in self.rows if row["status"] == "ok"], float
        )


def load_results(folder: str | Path, **settings: Any) -> "Results":
    """Open a results folder. `indicators`, `baseline` and `summary` replace the study's."""
    return Results(Path(folder).expanduser(), **settings)


class Results:
    def __init__(self, folder: Path, **settings: Any) -> None:
        self.folder, self.store = folder, Store(folder)
        self.manifest = self.store.read_manifest()
        changed = {key: value for key, value in settings.items() if value is not None}
        self.settings: ReportSettings = validated(
            ReportSettings, dict(self.manifest.report) | changed
        )
        check_names(self.settings.indicators or [])
        self.problems = {problem.label: problem for problem in self.manifest.problems}
        self.algorithms = self.manifest.algorithms
        self.cells = {(cell.problem, cell.algorithm): cell for cell in self.manifest.cells}
        if self.settings.baseline not in (None, *self.algorithms):
            raise unknown("baseline", self.settings.baseline, self.algorithms)
        self.versions: dict[str, set[str]] = {}
        self._yardsticks: dict[str, Yardstick] = {}

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {len(self.problems)} × {len(self.algorithms)}>"

    def to_frame(self) -> "DataFrame":
        """A row for each stored run, with a column for each indicator."""
        for scored in self.scored.values():
            for path in scored.damaged:
                warnings.warn(f"{path} is damaged; run the study again.", stacklevel=2)
        return self.frame()

    def frame(self) -> "DataFrame":
        from pandas import DataFrame

        shown = [name for label in self.problems for name in self.indicators(label)]
        columns = dict.fromkeys([*COLUMNS, *(self.settings.indicators or []), *shown, *_DETAILS])
        rows = [row for scored in self.scored.values() for row in scored.rows]
        frame = DataFrame(rows, columns=list(columns))
        counts = [name for name in ("evaluations", "points", "non_finite") if frame[name].hasnans]
        return frame.astype(dict.fromkeys(counts, "Int64"))

    def result(self, problem: str, algorithm: str, seed: int) -> Result:
        """One run's X, F, G and trace."""
        try:
            run = self.store.read_run(self.cell(problem, algorithm), seed)
        except Damaged:
            run = None
        if run is None or run.result is None:
            why = "is not stored" if run is None else f"did not finish: {run.meta['error']}"
            raise InputError(f"seed {seed} of {algorithm} on {problem} {why}.")
        return run.result

    def runs(self, problem: str, algorithm: str) -> Iterator[StoredRun]:
        """A cell's stored runs, failed ones included, one at a time."""
        cell = self.cell(problem, algorithm)
        for seed in cell.seeds:
            try:
                run = self.store.read_run(cell, seed)
            except Damaged:
                continue
            if run is not None:
                yield run

    def fronts(self, problem: str, algorithm: str) -> Iterator[Floats]:
        """The feasible F of each finished run."""
        return (feasible_F(run.result) for run in self.runs(problem, algorithm) if run.result)

    def cell(self, problem: str, algorithm: str) -> CellRecord:
        if problem not in self.problems:
            raise unknown("problem", problem, self.problems)
        if (problem, algorithm) not in self.cells:
            raise unknown("algorithm", algorithm, self.algorithms_on(problem))
        return self.cells[problem, algorithm]

    def algorithms_on(self, problem: str) -> list[str]:
        return [label for label in self.algorithms if (problem, label) in self.cells]

    def indicators(self, problem: str) -> list[str]:
        return chosen_for(self.problems[problem], self.settings.indicators)

    def leading(self, problem: str) -> str:
        return leading(self.problems[problem], self.indicators(problem))

    @property
    def complete(self) -> bool:
        """Whether every run of the study is stored and finished."""
        return not any(s.missing or s.damaged or s.failures for s in self.scored.values())

    def yardstick(self, problem: str) -> Yardstick:
        if problem not in self._yardsticks:
            record = self.problems[problem]
            front = np.array(record.front) if record.front else self._pooled(record)
            self._yardsticks[problem] = Yardstick(record, front, pooled=not record.front)
        return self._yardsticks[problem]

    @cached_property
    def scored(self) -> dict[tuple[str, str], Scored]:
        return {pair: self._score(cell) for pair, cell in self.cells.items()}

    def _pooled(self, problem: ProblemRecord) -> Floats | None:
        front = np.empty((0, len(problem.objectives)))
        waiting: list[Floats] = []
        size = 0
        for algorithm in self.algorithms_on(problem.label):
            for F in self.fronts(problem.label, algorithm):
                waiting.append(F)
                size += len(F)
                if size > len(front):  # Merging only when the size doubles keeps this n log n.
                    front, waiting, size = _merged([front, *waiting]), [], 0
        front = _merged([front, *waiting])
        # Measured against a single point, the run that found it would be perfect.
        return front if len(front) >= min(len(problem.objectives), 2) else None

    def _score(self, cell: CellRecord) -> Scored:
        scored, yardstick = Scored(), self.yardstick(cell.problem)
        lead = self.leading(cell.problem)
        for seed in cell.seeds:
            try:
                run = self.store.read_run(cell, seed)
            except Damaged:
                scored.damaged.append(self.store.run_path(cell, seed))
                continue
            if run is None:
                scored.missing.append(seed)
                continue
            row = dict(zip(COLUMNS, (cell.problem, cell.algorithm, seed, run.status)))
            scored.rows.append(row)
            if run.result is None:
                scored.failures.append(run)
                continue
            row |= self._measured(cell, run.result, yardstick)
            trace = [(spent, score(lead, F, yardstick)) for spent, F in run.result.trace]
            scored.progress += [np.array(trace)] if trace else []
            scored.dominated += run.meta.get("dominated", 0)
            for library, version in run.meta.get("versions", {}).items():
                self.versions.setdefault(library, set()).add(version)
        return scored

    def _measured(self, cell: CellRecord, result: Result, yardstick: Yardstick) -> dict[str, Any]:
        F = feasible_F(result)
        row: dict[str, Any] = {
            "evaluations": result.evaluations or np.nan,
            "seconds": np.nan if cell.external else result.seconds,
            "last-improvement": result.last_improvement or np.nan,
            "feasible": result.feasible,
            "points": len(F),
            "non_finite": result.non_finite,
        }
        for name in (*self.indicators(cell.problem), self.leading(cell.problem)):
            if name not in row:
                row[name] = score(name, F, yardstick)
        return row


def feasible_F(result: Result) -> Floats:
    return result.F if result.feasible else result.F[:0]


def _merged(fronts: list[Floats]) -> Floats:
    points = np.vstack(fronts)
    return np.unique(points[is_nondominated(points)], axis=0)
