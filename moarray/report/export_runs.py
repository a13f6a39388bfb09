"""Stored runs as text or MATLAB files for other tools, in the problem's own signs."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..analysis.results import StoredResults
from ..base.file_writing import file_stems, write_atomically
from ..formats import write_runs
from .tables.table_formats import to_csv


def export_runs(
    results: StoredResults, target: Path, designs: bool = False, as_mat: bool = False
) -> Iterator[str]:
    """Write a file for each problem and algorithm in `target`, and yield a message for each.

    The files have the fronts, or with `designs` the variables, objectives and constraints. They
    are text, or with `as_mat` MATLAB files.
    """
    problems, algorithms = file_stems(results.problems), file_stems(results.algorithms)
    extension = "mat" if as_mat else "csv" if designs else "txt"
    write = _write_designs if designs else _write_fronts
    for (problem, algorithm), cell in results.cells.items():
        if cell.shipped_with:
            continue
        path = target / problems[problem] / f"{algorithms[algorithm]}.{extension}"
        if sizes := write(results, problem, algorithm, path):
            how = "with no row" if designs else "as a row of nan"
            remarks = f"; {sizes.count(0)} failed or infeasible, {how}" * (0 in sizes)
            remarks += f"; {cell.runs - len(sizes)} are missing" * (len(sizes) < cell.runs)
            yield f"{path}: {len(sizes)} runs of {algorithm} on {problem}{remarks}"
        else:
            yield f"{algorithm} on {problem} has no stored {'design' if designs else 'front'}."


def _write_fronts(results: StoredResults, problem: str, algorithm: str, path: Path) -> list[int]:
    """A failed run keeps its place as an empty one, so that it ranks last in any tool."""
    signs = results.problems[problem].signs
    if fronts := [F * signs + 0.0 for F in results.fronts(problem, algorithm, failed=True)]:
        if path.suffix == ".mat":
            blocks = [F if len(F) else np.full((1, len(signs)), np.nan) for F in fronts]
            run = np.repeat(np.arange(1.0, len(blocks) + 1), list(map(len, blocks)))
            _write_mat(path, F=np.vstack(blocks), run=run)
        else:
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
    if path.suffix == ".mat":
        edges = [1, table.shape[1] - len(named), table.shape[1] - len(record.constraints)]
        seed, X, F, G = np.split(table, edges, axis=1)
        _write_mat(path, seed=seed, X=X, F=F, G=G)
        return sizes
    header = ["seed", *(f"x{k}" for k in range(1, table.shape[1] - len(named))), *named]
    columns = [
        (column.astype(int) if _is_integer(column) else column).tolist() for column in table.T
    ]
    write_atomically(path, to_csv(header, zip(*columns)))
    return sizes


def _write_mat(path: Path, **matrices: np.ndarray) -> None:
    from scipy.io import savemat

    buffer = io.BytesIO()
    savemat(buffer, {name: m for name, m in matrices.items() if m.size}, oned_as="column")
    write_atomically(path, buffer.getvalue())


def _is_integer(column: np.ndarray) -> bool:
    return bool(((column == np.rint(column)) & (np.abs(column) < 2**53)).all())
