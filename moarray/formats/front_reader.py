"""Turns tables into the runs of each problem and algorithm.

Each file is first parsed into tables with optional column names (`FrontReader._read_file`).
All formats then share one step from a table to fronts (`FrontReader._runs_in_table`).
"""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError
from .column_options import Columns
from .column_per_algorithm_check import refuse_algorithm_columns
from .column_roles import (
    Expected,
    NoObjectives,
    Roles,
    assign_roles,
    find_columns,
    roles_from_headings,
)
from .constraint_columns import SignCounts
from .containers.contents import Contents
from .containers.file_types import read_container
from .experiment_folders import experiment_files
from .grouping_columns import refuse_hidden_groups
from .import_summary import ImportSummary
from .indicator_tables import Values, indicator_values
from .labels_from_file_names import (
    FileLabel,
    check_one_algorithm,
    join_snapshot_files,
    labels_by_convention,
    labels_by_pattern,
    labels_of_tables,
)
from .parsing.cell_table import Table, group_indices, same_name
from .parsing.coco_logs import refuse_coco_log
from .parsing.column_headings import Role, role_of
from .parsing.header_detection import with_pandas_header
from .parsing.npy_files import read_array_table
from .parsing.parsed_file import FileMetadata
from .parsing.text_tables import read_text_table
from .row_feasibility import usable_rows
from .run_folders import front_files
from .run_snapshots import ImportedRun
from .run_splitting import split_runs

_IOH_PROBLEM = re.compile(r"IOHprofiler_(f\d+_DIM\d+).*")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Save the time in which the collector repeatedly scans a large table's rows for cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class FrontReader:
    """Reads files of fronts or indicator values that are scored together.

    Args:
        given: The user's options for the columns.
        problems: The problems to read. Without them, the first file sets the objectives.
        n_obj: The number of objectives, if only that is known.

    Attributes:
        found: The problems in the files read so far, by label.
    """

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
        """Read a file or a folder, and return its runs and a description of its layout."""
        summary = ImportSummary(path)
        labels, skipped = self._file_labels(path)
        named_problems = {label.problem for label in labels.values()}
        is_one_problem = len(labels) == 1 or (len(named_problems) == 1 and all(named_problems))
        by_file: dict[tuple[str, str], list[tuple[Path, ImportedRun]]] = {}
        files: dict[tuple[str, str], list[Path]] = {}
        last_error, counts = None, SignCounts()
        for file, file_label in labels.items():
            tables = self._read_tables(file, file_label, summary, skipped)
            is_only = is_one_problem and len({label.problem for _, label in tables}) == 1
            label_of_pair: dict[tuple[str, str], FileLabel] = {}
            for metadata, label in tables:
                place = metadata.table.path
                try:
                    if computed := indicator_values(metadata.table, self.given):
                        for problem, algorithm in computed[0]:
                            pair = problem or label.problem, algorithm or label.algorithm
                            _check_not_merged(file, label_of_pair, pair, label)
                        self._add_values(summary, place, label, *computed)
                        continue
                    for pair, runs in self._runs_in_table(
                        metadata, label, summary, is_only, counts
                    ):
                        _check_not_merged(file, label_of_pair, pair, label)
                        by_file.setdefault(pair, []).extend((place, run) for run in runs)
                        files.setdefault(pair, []).append(file)
                except NoObjectives as error:
                    last_error, skipped = error, [*skipped, place.name]
        summary.add_list_remark("Other problems, not scored", summary.other_problems)
        if not by_file and not summary.values:
            wanted = ", ".join(problem.label for problem in self.problems)
            raise last_error or InputError(
                f"{path} holds nothing for {wanted}. {'. '.join(summary.remarks)}. "
                "Use the same problem names in both places."
            )
        if by_file and summary.values:
            raise InputError(f"{path} mixes fronts and indicator values. Score them separately.")
        counts.check_convention(path, self.given.feasible_if)
        if counts.rows:
            side = "above" if self.given.feasible_if == "nonnegative" else "below"
            summary.remarks.append(f"Constraints are taken as met at 0 or {side}")
        if path.is_dir() and not self.given.file_names:
            for files_of_pair in files.values():
                check_one_algorithm(path, files_of_pair)
        summary.runs = {pair: join_snapshot_files(runs) for pair, runs in by_file.items()}
        summary.add_list_remark("Skipped", skipped)
        return summary

    def read_reference(self, path: Path, problem: Expected) -> ImportSummary:
        """Read a reference front of `problem`, which may have fewer columns than the runs."""
        without_options, with_objectives = (
            FrontReader(Columns(objectives, feasible_if=self.given.feasible_if), [problem])
            for objectives in ((), self.given.objectives)
        )
        without_options._is_reference = with_objectives._is_reference = True
        without_options._headings = self._headings
        try:
            return without_options.read(path)
        except InputError:
            return with_objectives.read(path)

    def _file_labels(self, path: Path) -> tuple[dict[Path, FileLabel], list[str]]:
        """The files to read with the labels that their names give, and the names of the others."""
        if not path.is_dir():
            return {path: FileLabel()}, []
        if not self.given.file_names and (labels := experiment_files(path, self.problems)):
            return labels, []
        files, skipped = front_files(path)
        if self.given.file_names:
            labels = labels_by_pattern(path, files, self.given.file_names)
        else:
            labels = labels_by_convention(files, self._is_problem)
        return labels, [file.name for file in (*skipped, *files) if file not in labels]

    def _is_problem(self, name: str) -> bool:
        return any(problem.has_name(name) for problem in self.problems)

    def _read_tables(
        self, file: Path, file_label: FileLabel, summary: ImportSummary, skipped: list[str]
    ) -> list[tuple[FileMetadata, FileLabel]]:
        """The file's tables with their labels. The names of unused parts are added to `skipped`."""
        contents = self._read_file(file)
        names = list(contents.tables)
        pattern = self.given.file_names if file == summary.path and names != [""] else None
        labels = labels_of_tables(file, names, pattern, self._is_problem)
        skipped += [*contents.skipped, *(name for name in names if name not in labels)]
        if len(set(labels.values())) > 1 and self._is_reference:
            raise InputError(f"{file} holds {', '.join(labels)}. Save the reference front alone.")
        if len(labels) > 1:
            named = [
                f"{f}s" for f in FileLabel._fields if any(getattr(x, f) for x in labels.values())
            ]
            summary.add_list_remark(f"Tables read as {' and '.join(named) or 'runs'}", labels)
        return [
            (
                contents.tables[name],
                FileLabel(
                    problem or file_label.problem, f"{file_label.algorithm} {algorithm}".strip()
                ),
            )
            for name, (problem, algorithm) in labels.items()
        ]

    def _read_file(self, file: Path) -> Contents:
        contents = Contents(file, self._n_obj)
        if file.suffix == ".npy":
            contents.tables[""] = FileMetadata(read_array_table(file))
        elif not read_container(contents):
            metadata = read_text_table(file, self._n_obj == 1, self._n_obj)
            if not self.given.objectives:
                refuse_coco_log(metadata.table)
            contents.tables[""] = with_pandas_header(metadata)
        return contents

    def _runs_in_table(
        self,
        metadata: FileMetadata,
        file_label: FileLabel,
        summary: ImportSummary,
        is_only_problem: bool,
        counts: SignCounts,
    ) -> Iterator[tuple[tuple[str, str], list[ImportedRun]]]:
        """Yield the runs of each problem and algorithm, and describe the table in `summary`."""
        tables = _split_by_problem(metadata.table, self.given)
        for name_in_table, table in tables.items():
            name = name_in_table or file_label.problem
            expected = self._find_problem(name, table.path, is_only_problem and len(tables) == 1)
            if self.problems and expected is None:
                summary.other_problems.append(name)
                continue
            label = expected.label if expected else name
            given = self.given if len(tables) == 1 else _without_empty_columns(table, self.given)
            earlier = self._headings.get(label, ())
            known_names = [expected.objectives if expected else (), earlier]
            refuse_algorithm_columns(table, given, known_names)
            roles = assign_roles(table, given, expected, earlier, self._n_obj)
            maximized = self._maximized_columns(roles, metadata, expected)
            self._record_objectives(label, roles, maximized, expected)
            rows = usable_rows(roles, maximized, metadata.allowed, given.feasible_if, counts)
            refuse_hidden_groups(roles, rows.F)
            if not self._is_reference:
                summary.report_missing_feasibility(roles, expected, given.feasible_if)
            layout = str(roles)
            if maximized:
                layout += f"; maximized = {roles.format_names(maximized)}"
            summary.layouts.append(layout + (f" (by {metadata.source})" if metadata.source else ""))
            if name and self.problems and not self.found[label].has_name(name):
                summary.remarks.append(f"Its problem {name} is scored as {label}")
            for algorithm, found in split_runs(roles, rows).items():
                yield (label, algorithm or file_label.algorithm), found

    def _add_values(
        self, summary: ImportSummary, file: Path, file_label: FileLabel, values: Values, layout: str
    ) -> None:
        for (name_in_table, algorithm), runs in values.items():
            name = name_in_table or file_label.problem
            expected = self._find_problem(name, file, not name)
            if self.problems and expected is None:
                summary.other_problems.append(name)
                continue
            pair = expected.label if expected else name, algorithm or file_label.algorithm
            stored = summary.values.setdefault(pair, {})
            stored |= {f"{file} {run}": scores for run, scores in runs.items()}
        summary.layouts.append(layout)

    def _find_problem(self, name: str, file: Path, is_only_problem: bool) -> Expected | None:
        if not self.problems:
            return next((p for p in self.found.values() if same_name(p.label, name)), None)
        if len(self.problems) == 1 and (is_only_problem or not name):
            return self.problems[0]
        if not name:
            raise InputError(
                f"{file} has no column `problem`. Add one, or give a file for each "
                f'problem, as in results = {{ "{self.problems[0].label}" = "FILE" }}.'
            )
        matching = [problem for problem in self.problems if same_name(problem.label, name)]
        matching = matching or [problem for problem in self.problems if problem.has_name(name)]
        if len(matching) > 1:
            labels = " or ".join(problem.label for problem in matching)
            raise InputError(f"{file}: {name!r} could be {labels}. Use the problem's label there.")
        return matching[0] if matching else None

    def _maximized_columns(
        self, roles: Roles, metadata: FileMetadata, expected: Expected | None
    ) -> list[int]:
        """The columns that the file, the problem or the user marks as maximized."""
        table, columns = roles.table, set(metadata.maximized)
        by_name = dict(zip(expected.objectives if expected else (), roles.objectives))
        columns |= {by_name[name] for name in (expected.maximize if expected else ())}
        by_name = {f"f{number}": k for number, k in enumerate(roles.objectives, 1)} | by_name
        for name in map(str, self.given.maximize):
            is_problem_name = name in by_name and table.find(name) is None
            found = [by_name[name]] if is_problem_name else find_columns(table, [name])
            if not set(found) <= set(roles.objectives):
                raise InputError(
                    f"{table.path}: {roles.format_names(found)} is to be maximized, but the "
                    f"objectives are {roles.format_names(roles.objectives)}. Name one of those."
                )
            columns |= set(found)
        return [k for k in roles.objectives if k in columns]

    def _record_objectives(
        self, label: str, roles: Roles, maximized: list[int], expected: Expected | None
    ) -> None:
        names = [roles.table.name(k) for k in roles.objectives]
        are_descriptive = roles.table.header and all(role_of(n) == Role.UNKNOWN for n in names)
        if are_descriptive and len(set(names)) == len(names) and not any(map(str.isdigit, names)):
            self._headings.setdefault(label, names)
        else:
            names = [f"f{number + 1}" for number in range(len(names))]
        maximize = [name for name, k in zip(names, roles.objectives) if k in maximized]
        self.found.setdefault(label, expected or Expected(label, names, maximize))


def _check_not_merged(
    file: Path, seen: dict[tuple[str, str], FileLabel], pair: tuple[str, str], label: FileLabel
) -> None:
    """A column of algorithms replaces a sheet's name, which may be that of a problem."""
    if (first := seen.setdefault(pair, label)) != label:
        raise InputError(
            f"{file}: the tables {''.join(first)} and {''.join(label)} both hold "
            f"{' '.join(pair).strip()}. Say what their names mean with --file-names "
            "(in a study: file_names), as in '{problem}' or '{run}'."
        )


def _split_by_problem(table: Table, given: Columns) -> dict[str, Table]:
    columns = roles_from_headings(table, given).with_role(Role.PROBLEM)
    if not columns:
        logged = _IOH_PROBLEM.fullmatch(table.path.name)
        return {logged[1] if logged else "": table}
    return {name: table.only(rows) for name, rows in group_indices(table.labels(columns)).items()}


def _without_empty_columns(table: Table, given: Columns) -> Columns:
    """In a long table, a problem with fewer objectives than another leaves columns empty."""
    empty = [k for k in range(table.width) if all(row[k] in ("", "NA") for row in table.rows)]
    names = [table.name(k) for k in empty if table.header and table.header[k]]
    objectives = [name for name in given.objectives if table.find(str(name)) not in empty]
    return replace(given, objectives=objectives, ignore=[*given.ignore, *names])
