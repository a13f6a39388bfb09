"""The scores of the runs of one cell (one algorithm on one problem)."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...records.stored_run import StoredRun
from ...search_loop import SearchResult

COLUMNS = ("problem", "algorithm", "seed", "status", "evaluations", "seconds")
# These cannot be computed from a front.
NOT_FROM_FRONT = ("seconds", "last-improvement", "feasible-rate")
FINISHED = ("ok", "scored")  # A run that is only "scored" has values and no front.


@dataclass
class CellScores:
    """One row of scores for each run of a cell, and what the report notes about the runs."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    progress: list[Floats] = field(default_factory=list)  # evaluations, leading indicator
    progress_seeds: list[int] = field(default_factory=list)  # of each curve in `progress`
    missing: list[int] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)
    failures: list[StoredRun] = field(default_factory=list)
    dominated: int = 0
    left_out: Counter[str] = field(default_factory=Counter)  # imported rows, by cause
    approximate: set[str] = field(default_factory=set)
    seeds_beating_reference: list[int] = field(default_factory=list)
    errors: dict[int, list[str]] = field(default_factory=dict)  # of evaluations, by seed
    indicator_errors: dict[str, list[str]] = field(default_factory=dict)  # by indicator
    logs: list[str] = field(default_factory=list)
    has_violations: bool = False  # whether a run has recorded them
    versions: set[tuple[str, str]] = field(default_factory=set)

    def add_progress(self, seed: int, curve: Any) -> None:
        """Keep a run's rows of evaluations and the leading indicator, if it has any."""
        if curve:
            self.progress.append(np.array(curve, dtype=float))
            self.progress_seeds.append(seed)

    def values(self, name: str) -> Floats:
        """Return the column `name`, for the runs that finished."""
        return np.array([r.get(name, np.nan) for r in self.rows if r["status"] in FINISHED], float)

    def sample(self, name: str) -> dict[int, float]:
        """Return the values for the tests, by seed. A failed run has NaN, or a `success` of 0."""
        failed = 0.0 if name == "success" else np.nan
        return {
            row["seed"]: row.get(name, failed)
            for row in self.rows
            if name in row or row["status"] not in FINISHED
        }


def feasible_F(result: SearchResult) -> Floats:
    """Return the objective values of a result, or an array without rows if it is infeasible."""
    return result.F if result.feasible else result.F[:0]
