"""Fronts from other tools, stored like runs so that a report treats both alike."""

import hashlib
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..formats import read_runs
from ..population import Population
from ..run import Result
from .fingerprint import short_hash
from .manifest import CellRecord, ProblemRecord
from .run_file import encode_run
from .store import Store


def external_cell(
    path: Path, label: str, problem: ProblemRecord, evaluations: int | None = None
) -> tuple[CellRecord, list[Floats]]:
    fronts = read_runs(path, problem.objectives)
    content = [hashlib.sha256(F.tobytes()).hexdigest() for F in fronts]
    record = CellRecord(
        problem=problem.label,
        algorithm=label,
        source=path.name,
        evaluations=evaluations,
        runs=len(fronts),
        external=True,
        folder=f"{short_hash([path.name, problem.label, evaluations])}-{short_hash(content)}",
    )
    return record, fronts


def store_external(store: Store, cell: CellRecord, fronts: list[Floats]) -> None:
    """Each run keeps its finite, nondominated rows, as a live run does."""
    for seed, F in enumerate(fronts, 1):
        rows = Population(np.empty((len(F), 0)), F)
        kept = rows.best() if F.shape[1] == 1 else rows.nondominated()
        result = Result(
            X=kept.X,
            F=kept.F,
            G=kept.G,
            feasible=bool(kept.feasible.all()),
            evaluations=cell.evaluations or 0,
            seconds=0.0,
            non_finite=int((~rows.feasible).sum()),
        )
        dominated = int(rows.feasible.sum() - kept.feasible.sum())
        store.write_run(cell, seed, encode_run({"seed": seed, "dominated": dominated}, result))
