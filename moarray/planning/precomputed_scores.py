"""The problems, cells and indicators of tables of values that another tool computed."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.errors import InputError, unknown
from ..formats import ImportSummary
from ..formats.indicator_tables import is_maximized
from ..formats.parsing.headings import key
from ..records.manifest import CellRecord
from ..records.report_settings import RESERVED, CustomIndicator, ReportKeys, ReportSettings
from .external_results import cell_record

Scores = dict[str, float]


def precomputed_settings(
    files: Sequence[ImportSummary], keys: ReportKeys, maximize: Sequence[str | int]
) -> ReportSettings:
    """An indicator goes by its first spelling in the files."""
    names: dict[str, str] = {}
    for file in files:
        for name in (n for runs in file.values.values() for run in runs.values() for n in run):
            if name in RESERVED:
                raise InputError(f"{file.path}: {name!r} cannot name an indicator. Rename it.")
            names.setdefault(key(name), name)

    def spelled(given: Sequence[object]) -> list[str]:
        for name in given:
            if key(str(name)) not in names:
                raise unknown("indicator", name, names.values())
        return [names[key(str(name))] for name in given]

    higher = spelled(maximize)
    own = {
        name: CustomIndicator(
            higher_is_better=name in higher or is_maximized(name), precomputed=True
        )
        for name in names.values()
    }
    values = dict(keys) | {"indicators": spelled(keys.indicators or []) or list(own)}
    return ReportSettings(**values, own_indicators=own)


def precomputed_cells(
    files: Sequence[ImportSummary], labels: Sequence[Mapping[str, str]], indicators: Sequence[str]
) -> list[tuple[CellRecord, list[Scores]]]:
    """`labels` has, for each file, the label of each of its algorithms."""
    names, problems, cells = {key(name): name for name in indicators}, dict[str, str](), []
    for file, own in zip(files, labels):
        for (problem, algorithm), runs in file.values.items():
            scores = [{names[key(name)]: v for name, v in run.items()} for run in runs.values()]
            content = [np.array([run.get(name, np.nan) for name in indicators]) for run in scores]
            place, label = problems.setdefault(problem.lower(), problem or "values"), own[algorithm]
            record = cell_record(file.path, label, place, content, None, label, *indicators)
            cells.append((record, scores))
    return cells
