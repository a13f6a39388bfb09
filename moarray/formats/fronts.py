"""Fronts that other tools wrote: the runs of their algorithms, from a file or a folder."""

import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..base.array_types import Floats
from ..base.errors import InputError
from ..base.safe_files import write_atomically
from .column_options import Columns
from .column_roles import Expected, NoObjectives, Roles, assign_roles, find_columns, headed_roles
from .constraint_columns import SignCounts
from .file_names import (
    FileLabel,
    check_one_algorithm,
    joined_snapshots,
    labels_by_convention,
    labels_by_pattern,
)
from .grouping_columns import refuse_hidden_groups
from .import_summary import ImportSummary
from .indicator_tables import Values, indicator_values
from .parsing.coco_logs import refuse_coco_log
from .parsing.comment_metadata import FileMetadata, read_metadata, without_pandas_header
from .parsing.delimited import Table, read_array
from .parsing.headings import Role, role_of
from .row_feasibility import usable_rows
from .run_folders import front_files
from .run_snapshots import ImportedRun, grouped, labels_in, split_runs
from .wide_table_check import refuse_algorithm_columns

_EMPTY_RUN = "nan"
_IOH_PROBLEM = re.compile(r"IOHprofiler_(f\d+_DIM\d+).*")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would walk a large table's rows again and again, and find no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class FrontReader:
    """Reads files that belong together. Without `problems`, the first file sets the objectives."""

    def __init__(
        self, given: Columns, problems: Sequence[Expected] = (), n_obj: int | None = None
    ) -> None:
        self.given, self.problems, self.found = given, problems, dict[str, Expected]()
        sizes = {len(problem.objectives) for problem in problems}
        self._n_obj = sizes.pop() if len(sizes) == 1 else n_obj
        self._headings: dict[str, list[str]] = {}
        self._is_reference = False

    @_without_garbage_collection()
    def read(self, path: Path) -> ImportSummary:
        imported = ImportSummary(path)
        files, skipped = front_files(path)
        labels = self._file_labels(path, files)
        skipped += [file for file in files if file not in labels]
        named_problems = {label.problem for label in labels.values()}
        is_one_problem = len(labels) == 1 or (len(named_problems) == 1 and all(named_problems))
        by_file: dict[tuple[str, str], list[tuple[Path, ImportedRun]]] = {}
        refusal, counts = None, SignCounts()
        for file, label in labels.items():
            try:
                stated = self._stated(file)
                for pair, runs in self._runs(stated, label, imported, is_one_problem, counts):
                    by_file.setdefault(pair, []).extend((file, run) for run in runs)
            except NoObjectives as error:
                refusal, skipped = error, [*skipped, file]
        if not by_file and not imported.values:
            wanted = ", ".join(problem.label for problem in self.problems)
            raise refusal or InputError(
                f"{path} holds nothing for {wanted}. {'. '.join(imported.remarks)}. "
                "Use the same names in both places."
            )
        if by_file and imported.values:
            raise InputError(f"{path} mixes fronts and indicator values. Score them apart.")
        counts.check_convention(path, self.given.feasible_if)
        if counts.rows:
            side = "above" if self.given.feasible_if == "nonnegative" else "below"
            imported.remarks.append(f"Constraints are taken as met at 0 or {side}")
        if path.is_dir() and not self.given.file_names:
            for own in by_file.values():
                check_one_algorithm(path, [file for file, _ in own])
        imported.runs = {pair: joined_snapshots(runs) for pair, runs in by_file.items()}
        if skipped:
            imported.remarks.append(f"Passed over: {_few([file.name for file in skipped])}")
        return imported

    def read_reference(self, path: Path, problem: Expected) -> ImportSummary:
        """A front for the files read so far, which may or may not have their other columns."""
        plain, alike = (
            FrontReader(Columns(objectives, feasible_if=self.given.feasible_if), [problem])
            for objectives in ((), self.given.objectives)
        )
        plain._is_reference = alike._is_reference = True
        plain._headings = self._headings
        try:
            return plain.read(path)
        except InputError:
            return alike.read(path)

    def _file_labels(self, path: Path, files: list[Path]) -> dict[Path, FileLabel]:
        """The files to read, each with the problem and the algorithm that its name gives."""
        if not path.is_dir():
            return {path: FileLabel()}
        if self.given.file_names:
            return labels_by_pattern(path, files, self.given.file_names)
        return labels_by_convention(
            files, lambda word: any(_is_called(problem, word) for problem in self.problems)
        )

    def _stated(self, file: Path) -> FileMetadata:
        if file.suffix == ".npy":
            return FileMetadata(_array_table(file))
        stated = read_metadata(file, self._n_obj == 1, self._n_obj)
        if not self.given.objectives:
            refuse_coco_log(stated.table)
        if headed := without_pandas_header(stated.table):
            return FileMetadata(headed, "pandas' header; if that is a point, write 0.0 in it")
        return stated

    def _runs(
        self,
        stated: FileMetadata,
        named: FileLabel,
        imported: ImportSummary,
        is_alone: bool,
        counts: SignCounts,
    ) -> Iterator[tuple[tuple[str, str], list[ImportedRun]]]:
        if computed := indicator_values(stated.table, self.given):
            values = {
                (problem or named.problem, algorithm or named.algorithm): runs
                for (problem, algorithm), runs in computed[0].items()
            }
            self._add_values(imported, values, computed[1], stated.table.path)
            return
        tables, others = _by_problem(stated.table, self.given), []
        for name_in_table, table in tables.items():
            name = name_in_table or named.problem
            expected = self._expected(name, table.path, is_alone and len(tables) == 1)
            if self.problems and expected is None:
                others.append(name)
                continue
            label = expected.label if expected else name
            given = self.given if len(tables) == 1 else _without_empty_columns(table, self.given)
            earlier = self._headings.get(label, ())
            refuse_algorithm_columns(
                table, given, [expected.objectives if expected else (), earlier]
            )
            roles = assign_roles(table, given, expected, earlier, self._n_obj)
            flipped = self._maximized(roles, stated, expected)
            self._remember(label, roles, flipped, expected)
            rows = usable_rows(roles, flipped, stated.allowed, given.feasible_if, counts)
            refuse_hidden_groups(roles, rows.F)
            if not self._is_reference:
                imported.report_missing_feasibility(roles, expected, given.feasible_if)
            layout = str(roles) + (f"; maximized = {roles.listed(flipped)}" if flipped else "")
            imported.layouts.append(layout + (f" (by {stated.source})" if stated.source else ""))
            if name and self.problems and not _is_called(self.found[label], name):
                imported.remarks.append(f"Its problem {name} is scored as {label}")
            for algorithm, found in split_runs(roles, rows).items():
                yield (label, algorithm or named.algorithm), found
        if others:
            imported.remarks.append(f"Other problems, not scored: {_few(others)}")

    def _add_values(self, imported: ImportSummary, values: Values, layout: str, file: Path) -> None:
        names = list(dict.fromkeys(name for name, _ in values))
        found = {name: self._expected(name, file, not name) for name in names}
        if others := [name for name in names if self.problems and not found[name]]:
            imported.remarks.append(f"Other problems, not scored: {_few(others)}")
        for (name, algorithm), runs in values.items():
            if name not in others:
                label = problem.label if (problem := found[name]) else name
                own = imported.values.setdefault((label, algorithm), {})
                own |= {f"{file} {run}": scores for run, scores in runs.items()}
        imported.layouts.append(layout)

    def _expected(self, name: str, file: Path, is_alone: bool) -> Expected | None:
        if not self.problems:
            return next((p for p in self.found.values() if _same(p.label, name)), None)
        if len(self.problems) == 1 and (is_alone or not name):
            return self.problems[0]
        if not name:
            raise InputError(
                f"{file} has no column `problem`, so with several problems, give a file for "
                f'each, as in results = {{ "{self.problems[0].label}" = "FILE" }}.'
            )
        fitting = [problem for problem in self.problems if _same(problem.label, name)]
        fitting = fitting or [problem for problem in self.problems if _is_called(problem, name)]
        if len(fitting) > 1:
            labels = " or ".join(problem.label for problem in fitting)
            raise InputError(f"{file}: {name!r} could be {labels}. Use the problem's label there.")
        return fitting[0] if fitting else None

    def _maximized(
        self, roles: Roles, stated: FileMetadata, expected: Expected | None
    ) -> list[int]:
        """The columns in which more is better. Saying so twice turns no sign twice."""
        table, columns = roles.table, set(stated.maximized)
        own = dict(zip(expected.objectives if expected else (), roles.objectives))
        columns |= {own[name] for name in (expected.maximize if expected else ())}
        own = {f"f{number}": k for number, k in enumerate(roles.objectives, 1)} | own
        for name in map(str, self.given.maximize):
            is_own = name in own and table.find(name) is None
            found = [own[name]] if is_own else find_columns(table, [name])
            if not set(found) <= set(roles.objectives):
                raise InputError(
                    f"{table.path}: {roles.listed(found)} is to be maximized, but the objectives "
                    f"are {roles.listed(roles.objectives)}. Name one of those."
                )
            columns |= set(found)
        return [k for k in roles.objectives if k in columns]

    def _remember(
        self, label: str, roles: Roles, flipped: list[int], expected: Expected | None
    ) -> None:
        names = [roles.table.name(k) for k in roles.objectives]
        are_telling = roles.table.header and all(role_of(n) == Role.UNKNOWN for n in names)
        if are_telling and len(set(names)) == len(names) and not any(map(str.isdigit, names)):
            self._headings.setdefault(label, names)
        else:
            names = [f"f{number + 1}" for number in range(len(names))]
        maximize = [name for name, k in zip(names, roles.objectives) if k in flipped]
        self.found.setdefault(label, expected or Expected(label, names, maximize))


def read_runs(
    path: Path, objectives: Sequence[str] | None = None, *, feasible_if: str | None = None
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
    return [run.F * run.signs for run in reader.read(path).only_runs()]


def write_runs(path: Path, runs: Iterable[Floats]) -> None:
    """Write the multi-run format: a row for each point, and a blank line between runs."""
    blocks = []
    for number, F in enumerate(runs, 1):
        # A run without a feasible point must still count as a run.
        rows = [list(map(repr, row)) for row in F.tolist()] or [[_EMPTY_RUN] * F.shape[1]]
        blocks.append(f"# run {number}\n" + "".join(" ".join(row) + "\n" for row in rows))
    write_atomically(path, "\n".join(blocks))


def _array_table(path: Path) -> Table:
    array = read_array(path)
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"{path} has the shape {array.shape}. "
            "Save (points, objectives) or (runs, points, objectives)."
        )
    rows = [list(map(repr, row)) for row in array.reshape(-1, array.shape[-1]).tolist()]
    lines, starts = list(range(1, len(rows) + 1)), list(range(0, len(rows), array.shape[-2]))
    return Table(path, None, rows, lines, [0] * len(rows), ",", False, restarts=starts)


def _by_problem(table: Table, given: Columns) -> dict[str, Table]:
    columns = headed_roles(table, given).having(Role.PROBLEM)
    if not columns:
        logged = _IOH_PROBLEM.fullmatch(table.path.name)
        return {logged[1] if logged else "": table}
    return {name: table.only(rows) for name, rows in grouped(labels_in(table, columns)).items()}


def _without_empty_columns(table: Table, given: Columns) -> Columns:
    """In a long table, a problem with fewer objectives than another leaves columns empty."""
    empty = [k for k in range(table.width) if all(row[k] in ("", "NA") for row in table.rows)]
    names = [table.name(k) for k in empty if table.header and table.header[k]]
    objectives = [name for name in given.objectives if table.find(str(name)) not in empty]
    return replace(given, objectives=objectives, ignore=[*given.ignore, *names])


def _is_called(problem: Expected, name: str) -> bool:
    return any(_same(own, name) for own in (problem.label, *problem.names))


def _same(one: str, other: str) -> bool:
    return re.sub(r"[\s_-]", "", one).lower() == re.sub(r"[\s_-]", "", other).lower()


def _few(names: Sequence[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
