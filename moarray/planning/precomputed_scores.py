"""Create the cells and indicator settings for tables of values that another tool computed."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.errors import InputError, unknown_name_error
from ..formats import ImportSummary
from ..formats.indicator_tables import is_maximized
from ..formats.parsing.column_headings import normalize_heading
from ..records.manifest import CellRecord
from ..records.report_settings import RESERVED, CustomIndicator, ReportKeys, ReportSettings
from .external_results import external_cell_record

Scores = dict[str, float]


def precomputed_settings(
    files: Sequence[ImportSummary], keys: ReportKeys, maximize: Sequence[str | int]
) -> ReportSettings:
    """Return report settings for the indicators in the files, each under its first spelling.

    `maximize` names the indicators for which higher values are better.
    """
    names: dict[str, str] = {}
    for file in files:
        for name in (n for runs in file.values.values() for run in runs.values() for n in run):
            if name in RESERVED:
                raise InputError(f"{file.path}: {name!r} cannot name an indicator. Rename it.")
            names.setdefault(normalize_heading(name), name)

    def first_spellings(given: Sequence[object]) -> list[str]:
        for name in given:
            if normalize_heading(str(name)) not in names:
                raise unknown_name_error("indicator", name, names.values())
        return [names[normalize_heading(str(name))] for name in given]

    higher = first_spellings(maximize)
    custom = {
        name: CustomIndicator(
            higher_is_better=name in higher or is_maximized(name), precomputed=True
        )
        for name in names.values()
    }
    values = dict(keys) | {"indicators": first_spellings(keys.indicators or []) or list(custom)}
    return ReportSettings(**values, own_indicators=custom)


def precomputed_cells(
    files: Sequence[ImportSummary], labels: Sequence[Mapping[str, str]], indicators: Sequence[str]
) -> list[tuple[CellRecord, list[Scores]]]:
    """Return each cell's record, with the indicator values of each of its runs.

    `labels` has, for each file, the label of each of its algorithms.
    """
    names = {normalize_heading(name): name for name in indicators}
    problems: dict[str, str] = {}
    cells = []
    for file, file_labels in zip(files, labels):
        for (problem, algorithm), runs in file.values.items():
            scores = [
                {names[normalize_heading(name)]: v for name, v in run.items()}
                for run in runs.values()
            ]
            content = [np.array([run.get(name, np.nan) for name in indicators]) for run in scores]
            problem_label = problems.setdefault(problem.lower(), problem or "values")
            label = file_labels[algorithm]
            record = external_cell_record(
                file.path, label, problem_label, content, None, label, *indicators
            )
            cells.append((record, scores))
    return cells
