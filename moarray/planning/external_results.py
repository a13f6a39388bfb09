"""The cells of algorithms that another tool ran."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictInt, StrictStr

from ..base.array_types import Floats
from ..base.errors import InputError, unknown
from ..formats import Columns, Expected, FrontReader, ImportedRun, read_runs
from ..plugins.fingerprint import short_hash
from ..records.manifest import CellRecord, ProblemRecord
from ..records.report_settings import Keys


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


_Column = StrictStr | StrictInt
_Columns = Annotated[tuple[_Column, ...], BeforeValidator(_as_list)]


class ReadingKeys(Keys):
    """How to read the files of a `results` entry. A column is a heading, or a position from 1."""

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
    """An entry's cells by algorithm and problem, and a line for each file on how it was read.

    The algorithms of a long table keep their own names, after the `label` if the user gave one.
    """
    records = {problem.label: problem for problem in problems}
    sources = [(results, list(problems))] if isinstance(results, Path) else []
    for name, path in () if isinstance(results, Path) else results.items():
        if name not in records:
            raise InputError(f"results: {unknown('problem', name, records)}")
        sources.append((path, [records[name]]))
    given = Columns(**dict(reading))
    files = [FrontReader(given, list(map(expected, own))).read(path) for path, own in sources]
    is_split = any(len(file.algorithms) > 1 for file in files)
    cells: dict[str, dict[str, ExternalCell]] = {}
    for file in files:
        if file.values:
            raise InputError(
                f"{file.path} holds indicator values, and a study needs fronts. "
                "Give it to `moarray score`."
            )
        for (problem, name), runs in file.runs.items():
            own = label
            if name and (is_split or (reading.algorithm_column is not None and not is_named)):
                own = f"{label} {name}" if is_named else name
            record = cell_record(file.path, own, problem, [run.F for run in runs], evaluations, own)
            cells.setdefault(own, {})[problem] = ExternalCell(record, runs)
    return cells, [file.guess for file in files]


def expected(problem: ProblemRecord) -> Expected:
    names = [name for name in (problem.name, problem.use) if name]
    return Expected(problem.label, problem.objectives, problem.maximize, problem.constraints, names)


def cell_record(
    path: Path,
    label: str,
    problem: str,
    content: Sequence[Floats],
    evaluations: int | None = None,
    *distinct: str,
) -> CellRecord:
    """`distinct` keeps apart the folders of cells that hold the same values."""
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


def external_cell(
    path: Path, label: str, problem: ProblemRecord, evaluations: int | None = None
) -> tuple[CellRecord, list[Floats]]:
    """The cell of a file that holds one algorithm, with its minimized fronts."""
    fronts = [F * problem.signs for F in read_runs(path, problem.objectives)]
    return cell_record(path, label, problem.label, fronts, evaluations), fronts
