"""Stored runs as text for other tools, in the problem's own signs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..analysis.results import StoredResults
from ..base.safe_files import file_stems, write_atomically
from ..formats import write_runs
from .tables.table_formats import to_csv


def export_runs(results: StoredResults, target: Path, designs: bool = False) -> Iterator[str]:
    """Write a file for each problem and algorithm in `target`, and yield a message for each.

    The files have the fronts, or with `designs` the variables, objectives and constraints.
    """
    problems, algorithms = file_stems(results.problems), file_stems(results.algorithms)
    write, extension = (_write_designs, "csv") if designs else (_write_fronts, "txt")
    for (problem, algorithm), cell in results.cells.items():
        path = target / problems[problem] / f"{algorithms[algorithm]}.{extension}"
        if sizes := write(results, problem, algorithm, path):
            how = "with no row" if designs else "as a row of nan"
            remarks = f"; {sizes.count(0)} failed or infeasible, {how}" * (0 in sizes)
            remarks += f"; {cell.runs - len(sizes)} are missing" * (len(sizes) < cell.runs)
            yield f"{path}: {len(sizes)} runs of {algorithm} on {problem}{remarks}"
        else:
            yield f"{algorithm} on {problem} has no stored {'design' if designs else 'front'}."


def _write_fronts(results: StoredResults, problem: str, algorithm: str, path: Path) -> list[int]:
    """A failed run keeps its how as an empty one, so that it ranks last in any tool."""
    signs = results.problems[problem].signs
    if fronts := [F * signs + 0.0 for F in results.fronts(problem, algorithm, failed=True)]:
        write_runs(path, fronts)
    return [len(F) for F in fronts]


def _write_designs(results: StoredResults, problem: str, algorithm: str, path: Path) -> list[int]:
    record, sizes, blocks = results.problems[problem], [], []
    for run in results.runs(problem, algorithm):
        found = run.result
        if found and found.feasible and found.X.size:
            seeds = np.full(len(found.X), run.seed)
            blocks.append(np.column_stack([seeds, found.X, found.F * record.signs + 0.0, found.G]))
        sizes.append(len(found.X) if found and found.feasible else 0)
    if not blocks:
        return []
    table, named = np.vstack(blocks), [*record.objectives, *record.constraints]
    header = ["seed", *(f"x{k}" for k in range(1, table.shape[1] - len(named))), *named]
    columns = [
        (column.astype(int) if _is_integer(column) else column).tolist() for column in table.T
    ]
    write_atomically(path, to_csv(header, zip(*columns)))
    return sizes


def _is_integer(column: np.ndarray) -> bool:
    return bool(((column == np.rint(column)) & (np.abs(column) < 2**53)).all())
