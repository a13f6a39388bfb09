"""Create the cells of algorithms whose results come from another tool's files."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictInt, StrictStr

from ..base.array_types import Floats
from ..base.errors import InputError, unknown_name_error
from ..formats import Columns, Expected, FrontReader, ImportedRun
from ..plugins.fingerprint import short_hash
from ..records.manifest import CellRecord, ProblemRecord
from ..records.report_settings import Keys


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


_Column = StrictStr | StrictInt
_Columns = Annotated[tuple[_Column, ...], BeforeValidator(_as_list)]


class ReadingKeys(Keys):
    """The keys that say how to read a `results` entry. A column is a heading or a number from 1.

    Attributes:
        objectives: The columns of the objectives, in the problem's order.
        run_column: The column that identifies the run.
        algorithm_column: The column that names the algorithm.
        maximize: The columns in which larger values are better.
        ignore: The columns to skip.
        constraints: The columns of constraint values.
        feasible_if: The sign of a constraint value that is satisfied.
        file_names: A pattern that reads the algorithm, problem and run from the names of files.
    """

    objectives: _Columns = ()
    run_column: _Column | None = None
    algorithm_column: _Column | None = None
    maximize: _Columns = ()
    ignore: _Columns = ()
    constraints: _Columns = ()
    feasible_if: Literal["nonpositive", "nonnegative"] | None = None
    file_names: StrictStr | None = None


@dataclass
class ExternalCell:
    """The imported runs of one algorithm on one problem, with their manifest record."""

    record: CellRecord
    runs: list[ImportedRun]


def expand_results(
    results: Path | Mapping[str, Path],
    reading: ReadingKeys,
    label: str,
    is_named: bool,
    evaluations: int | None,
    problems: Sequence[ProblemRecord],
) -> tuple[dict[str, dict[str, ExternalCell]], list[str]]:
    """Read the files of a `results` entry.

    Args:
        results: A file or folder, or one for each problem's label.
        reading: How to read them.
        label: The entry's label.
        is_named: Whether the user gave the label. If the files hold several algorithms, it is
            then put before their names.
        evaluations: The budget that the other tool used, if known.
        problems: The problems to read results for.

    Returns:
        The cells by algorithm and problem, and for each file a line on how it was read.
    """
    records = {problem.label: problem for problem in problems}
    sources = [(results, list(problems))] if isinstance(results, Path) else []
    for name, path in () if isinstance(results, Path) else results.items():
        if name not in records:
            raise InputError(f"results: {unknown_name_error('problem', name, records)}")
        sources.append((path, [records[name]]))
    given = Columns(**dict(reading))
    files = [
        FrontReader(given, list(map(expected_names, wanted))).read(path) for path, wanted in sources
    ]
    is_split = any(len(file.algorithms) > 1 for file in files)
    cells: dict[str, dict[str, ExternalCell]] = {}
    for file in files:
        if file.values:
            raise InputError(
                f"{file.path} holds indicator values, and a study needs fronts. "
                "Give it to `moarray score`."
            )
        for (problem, name), runs in file.runs.items():
            algorithm = label
            if name and (is_split or (reading.algorithm_column is not None and not is_named)):
                algorithm = f"{label} {name}" if is_named else name
            fronts = [run.F for run in runs]
            record = external_cell_record(
                file.path, algorithm, problem, fronts, evaluations, algorithm
            )
            cells.setdefault(algorithm, {})[problem] = ExternalCell(record, runs)
    return cells, [file.guess for file in files]


def expected_names(problem: ProblemRecord) -> Expected:
    """Return the names that a reader should look for in a file of results on this problem."""
    names = [name for name in (problem.name, problem.use) if name]
    return Expected(
        problem.label,
        problem.objectives,
        problem.maximize,
        problem.constraints,
        names,
        problem.n_var,
    )


def external_cell_record(
    path: Path,
    label: str,
    problem: str,
    content: Sequence[Floats],
    evaluations: int | None = None,
    *distinct: str,
) -> CellRecord:
    """Create the manifest record of imported runs, with one array in `content` for each run.

    The `distinct` strings give different folders to cells that hold the same values.
    """
    hashes = [hashlib.sha256(F.tobytes()).hexdigest() for F in content]
    return CellRecord(
        problem=problem,
        algorithm=label,
        source=path.name,
        evaluations=evaluations,
        runs=len(content),
        external=True,
        folder=f"{short_hash([path.name, problem, evaluations, *distinct])}-{short_hash(hashes)}",
    )
