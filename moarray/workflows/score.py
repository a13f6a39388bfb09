"""A results folder made only of other tools' fronts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.results import Results
from ..base.errors import InputError, unknown, validated
from ..formats import read_runs
from ..function_problem import numbered
from ..indicators.named import check_names
from ..planning.entries import build_entries
from ..planning.external import external_cell
from ..planning.problem_records import problem_record
from ..records.keys import ReportSettings
from ..records.manifest import Manifest, ProblemRecord
from ..store.folder import MANIFEST, Store
from ..store.imported import store_external


def score_files(
    files: Sequence[Path],
    out: Path,
    problem: Mapping[str, Any] | None,
    reference: Path | None,
    settings: Mapping[str, Any],
    command: str,
) -> Results:
    """Each of `files` is one algorithm. `reference` replaces the problem's front."""
    report = validated(ReportSettings, {k: v for k, v in settings.items() if v is not None})
    check_names(report.indicators or [])
    if problem:
        entry = build_entries("problem", [problem], Path())[0]
        entry.label = entry.name
        record = problem_record(entry)
    else:
        n_obj = read_runs(reference or files[0])[0].shape[1]
        record = ProblemRecord(label="fronts", objectives=list(numbered("f", n_obj)))
    if reference:
        points = np.vstack(read_runs(reference, record.objectives))
        if not np.isfinite(points).all():
            raise InputError(f"{reference} holds NaN or infinity. Remove those rows.")
        record.front, record.continuous_front = points.tolist(), False

    labels = _labels(files)
    if report.baseline not in (None, *labels):
        raise unknown("baseline", report.baseline, labels)
    cells = [external_cell(file, label, record) for file, label in zip(files, labels)]
    store = Store(out)
    with store.locked():
        if (out / MANIFEST).exists() and not all(c.external for c in store.read_manifest().cells):
            raise InputError(f"{out} holds a study, whose report would be lost. Use another --out.")
        records = [cell for cell, _ in cells]
        store.write_manifest(
            Manifest(
                title="Scores", command=command, report=report, problems=[record], cells=records
            )
        )
        for cell, fronts in cells:
            store_external(store, cell, fronts)
    return Results(out)


def _labels(files: Sequence[Path]) -> list[str]:
    """The shortest form of the names that tells them all apart."""
    names = [file.absolute().name for file in files]
    stems = [Path(name.removesuffix(".xz").removesuffix(".gz")).stem for name in names]
    for labels in (stems, names, list(map(str, files))):
        if len(set(labels)) == len(files):
            return labels
    raise InputError("a file is named twice. Name each one once.")
