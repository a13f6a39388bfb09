"""The cell of an algorithm that another tool ran."""

import hashlib
from pathlib import Path

from ..base.arrays import Floats
from ..formats import read_runs
from ..plugins.fingerprint import short_hash
from ..records.manifest import CellRecord, ProblemRecord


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
