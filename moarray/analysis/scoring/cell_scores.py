"""What is kept of a cell's runs once they are scored."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...records.stored_run import StoredRun
from ...search_loop import Result

COLUMNS = ("problem", "algorithm", "seed", "status", "evaluations", "seconds")
OF_THE_RUN = ("seconds", "last-improvement")  # No front tells these.
FINISHED = ("ok", "scored")  # A run that is only "scored" has values and no front.


@dataclass
class CellScores:
    """The runs' fronts stay on disk."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    progress: list[Floats] = field(default_factory=list)  # evaluations, leading indicator
    progress_seeds: list[int] = field(default_factory=list)  # of each curve in `progress`
    missing: list[int] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)
    failures: list[StoredRun] = field(default_factory=list)
    dominated: int = 0
    left_out: dict[str, int] = field(default_factory=dict)  # rows of another tool's files, by cause
    approximate: set[str] = field(default_factory=set)
    beating: list[int] = field(default_factory=list)  # seeds that do better than the reference
    errors: dict[int, list[str]] = field(default_factory=dict)  # of evaluations, by seed
    faults: dict[str, list[str]] = field(default_factory=dict)  # of own indicators, by name
    logs: list[str] = field(default_factory=list)
    versions: set[tuple[str, str]] = field(default_factory=set)

    def add_progress(self, seed: int, curve: Any) -> None:
        """Keep a run's rows of evaluations and the leading indicator, if it has any."""
        if curve:
            self.progress.append(np.array(curve, dtype=float))
            self.progress_seeds.append(seed)

    def values(self, name: str) -> Floats:
        """A column, over the runs that finished."""
        return np.array([r.get(name, np.nan) for r in self.rows if r["status"] in FINISHED], float)

    def sample(self, name: str) -> dict[int, float]:
        """By seed, what the tests see: NaN for a failed run, and nothing where none is known."""
        failed = 0.0 if name == "success" else np.nan
        return {
            row["seed"]: row.get(name, failed)
            for row in self.rows
            if name in row or row["status"] not in FINISHED
        }


def feasible_F(result: Result) -> Floats:
    return result.F if result.feasible else result.F[:0]
