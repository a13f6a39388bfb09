"""Reads and writes the fronts of one algorithm's runs as arrays."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..base.array_types import Floats
from ..base.file_writing import write_atomically
from .column_options import Columns
from .column_roles import Expected
from .front_reader import FrontReader

_EMPTY_RUN = "nan"


def read_runs(
    path: str | Path, objectives: Sequence[str] | None = None, *, feasible_if: str | None = None
) -> list[Floats]:
    """An array of objectives for each run of one algorithm, in the signs that the file has.

    Args:
        path: A file, or a folder with a file for each run.
        objectives: The names of the objectives. They pick columns by heading, and give their count.
        feasible_if: "nonnegative" if a constraint is met at 0 or above, as in jMetal, or
            "nonpositive" if it is met at 0 or below.

    Returns:
        An array for each run, without the rows that the file marks as infeasible or failed.
    """
    problems = [Expected("", objectives)] if objectives else []
    reader = FrontReader(Columns(feasible_if=feasible_if), problems)
    return [run.F * run.signs for run in reader.read(Path(path)).only_runs()]


def write_runs(path: str | Path, runs: Iterable[Floats]) -> None:
    """Write the multi-run format: a row for each point, and a blank line between runs.

    Args:
        path: The file to write.
        runs: An array of shape (points, objectives) for each run.

    Examples:
        >>> import numpy as np
        >>> write_runs("runs.txt", [np.array([[1.0, 2.0]]), np.array([[3.0, 0.5]])])
        >>> [F.tolist() for F in read_runs("runs.txt")]
        [[[1.0, 2.0]], [[3.0, 0.5]]]
    """
    blocks = []
    for number, F in enumerate(runs, 1):
        # A run without a feasible point must still count as a run.
        rows = [list(map(repr, row)) for row in F.tolist()] or [[_EMPTY_RUN] * F.shape[1]]
        blocks.append(f"# run {number}\n" + "".join(" ".join(row) + "\n" for row in rows))
    write_atomically(Path(path), "\n".join(blocks))
