"""Finds the runs in the folder of a whole experiment of jMetal, jMetalPy or PlatEMO.

The layout of PlatEMO's files follows its `ALGORITHM.m` and `SOLUTION.m`. A file belongs to a given
problem only if the numbers of objectives and variables match too.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from .column_roles import Expected
from .labels_from_file_names import FileLabel
from .run_folders import fronts_among, is_run_folder, visible_entries

_PLATEMO_NAME = re.compile(r"(?P<names>.+_.+)(?P<size>_M(?P<M>\d+)_D(?P<D>\d+))_\d+\.mat")
_JMETAL_SUMMARY = "QualityIndicatorSummary"


def experiment_files(folder: Path, problems: Sequence[Expected]) -> dict[Path, FileLabel]:
    """The file of each run with its labels. It is empty if the folder is no such experiment."""
    entries = visible_entries(folder)
    if found := _platemo_files(entries, problems):
        return found
    own_files = fronts_among([entry for entry in entries if entry.is_file()])
    if any(not file.name.startswith(_JMETAL_SUMMARY) for file in own_files):
        return {}
    subfolders = _subfolders(folder)
    data = [entry for entry in subfolders if entry.name.lower() == "data"]
    algorithms = _subfolders(data[0]) if data else subfolders
    inner = [entry for algorithm in algorithms for entry in visible_entries(algorithm)]
    if found := _platemo_files(inner, problems) or _jmetal_files(algorithms):
        return found
    # Only these signs show that the subfolders are problems, and not algorithms.
    has_problem = any(p.has_name(entry.name) for p in problems for entry in subfolders)
    return _jmetal_files([folder]) if has_problem or folder.resolve().parent.name == "data" else {}


def _subfolders(folder: Path) -> list[Path]:
    return [
        entry for entry in visible_entries(folder) if entry.is_dir() and not is_run_folder(entry)
    ]


def _jmetal_files(algorithms: list[Path]) -> dict[Path, FileLabel]:
    """The files ALGORITHM/PROBLEM/FUN*."""
    return {
        file: FileLabel(problem.name, algorithm.resolve().name)
        for algorithm in algorithms
        for problem in _subfolders(algorithm)
        for file in visible_entries(problem)
        if file.name.startswith("FUN") and file.is_file()
    }


def _platemo_files(files: list[Path], problems: Sequence[Expected]) -> dict[Path, FileLabel]:
    """The files ALGORITHM_PROBLEM_M2_D30_1.mat. Each size of a problem is a problem of its own."""
    labels = {}
    for file in files:
        if match := _PLATEMO_NAME.fullmatch(file.name):
            # Both names may have underscores, so the name of the algorithm's folder decides.
            algorithm = file.resolve().parent.name
            if not match["names"].startswith(f"{algorithm}_"):
                algorithm = match["names"].partition("_")[0]
            name = match["names"].removeprefix(f"{algorithm}_")
            fitting = [
                problem.label
                for problem in problems
                if problem.has_name(name)
                and len(problem.objectives) == int(match["M"])
                and problem.n_var in (None, int(match["D"]))
            ]
            label = fitting[0] if len(fitting) == 1 else name if fitting else name + match["size"]
            labels[file] = FileLabel(label, algorithm)
    return labels
