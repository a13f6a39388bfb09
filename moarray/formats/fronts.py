"""Fronts that other tools wrote: the runs of their algorithms, from a file or a folder."""

import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.writing import write_atomically
from .findings import Imported
from .hidden_groups import refuse_hidden_groups
from .indicator_tables import Values, indicator_values
from .parsing.delimited import Table, read_array
from .parsing.headings import Role, role_of
from .parsing.stated import Stated, read_stated, without_pandas_header
from .roles import Columns, Expected, NoObjectives, Roles, assign_roles, find_columns, headed_roles
from .run_folders import front_files, moment_of
from .snapshots import ImportedRun, front_of, grouped, labels_in, split_runs
from .usable_rows import usable_rows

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

    @_without_garbage_collection()
    def read(self, path: Path) -> Imported:
        imported = Imported(path)
        files, skipped = front_files(path)
        by_file: dict[tuple[str, str], list[tuple[Path, ImportedRun]]] = {}
        refusal = None
        for file in files:
            try:
                for pair, runs in self._runs(self._stated(file), imported, len(files) == 1):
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
        imported.runs = {pair: _joined_snapshots(runs) for pair, runs in by_file.items()}
        if skipped:
            imported.remarks.append(f"Passed over: {_few([file.name for file in skipped])}")
        return imported

    def read_reference(self, path: Path, problem: Expected) -> Imported:
        """A front for the files read so far, which may or may not have their other columns."""
        plain, alike = (
            FrontReader(given, [problem])
            for given in (Columns(), Columns(objectives=self.given.objectives))
        )
        plain._headings = self._headings
        try:
            return plain.read(path)
        except InputError:
            return alike.read(path)

    def _stated(self, file: Path) -> Stated:
        if file.suffix == ".npy":
            return Stated(_array_table(file))
        stated = read_stated(file, self._n_obj == 1, self._n_obj)
        if headed := without_pandas_header(stated.table):
            return Stated(headed, "pandas' header; if that is a point, write 0.0 in it")
        return stated

    def _runs(
        self, stated: Stated, imported: Imported, is_alone: bool
    ) -> Iterator[tuple[tuple[str, str], list[ImportedRun]]]:
        if computed := indicator_values(stated.table, self.given):
            self._add_values(imported, *computed, stated.table.path)
            return
        tables, others = _by_problem(stated.table, self.given), []
        for name, table in tables.items():
            expected = self._expected(name, table.path, is_alone and len(tables) == 1)
            if self.problems and expected is None:
                others.append(name)
                continue
            label = expected.label if expected else name
            given = self.given if len(tables) == 1 else _without_empty_columns(table, self.given)
            roles = assign_roles(table, given, expected, self._headings.get(label, ()), self._n_obj)
            flipped = self._maximized(roles, stated, expected)
            self._remember(label, roles, flipped, expected)
            rows = usable_rows(roles, flipped, stated.allowed)
            refuse_hidden_groups(roles, rows.F)
            layout = str(roles) + (f"; maximized = {roles.listed(flipped)}" if flipped else "")
            imported.layouts.append(layout + (f" (by {stated.source})" if stated.source else ""))
            if name and self.problems and not _is_called(self.found[label], name):
                imported.remarks.append(f"Its problem {name} is scored as {label}")
            for algorithm, found in split_runs(roles, rows).items():
                yield (label, algorithm), found
        if others:
            imported.remarks.append(f"Other problems, not scored: {_few(others)}")

    def _add_values(self, imported: Imported, values: Values, layout: str, file: Path) -> None:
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

    def _maximized(self, roles: Roles, stated: Stated, expected: Expected | None) -> list[int]:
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


def read_runs(path: Path, objectives: Sequence[str] | None = None) -> list[Floats]:
    """An array of objectives for each run of one algorithm, in the signs that the file has.

    `objectives` picks columns by name, and counts them. Rows that the file marks as infeasible or
    failed are left out.
    """
    reader = FrontReader(Columns(), [Expected("", objectives)] if objectives else ())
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


def _joined_snapshots(runs: list[tuple[Path, ImportedRun]]) -> list[ImportedRun]:
    """Files whose names differ only in a count of generations or evaluations are one run."""
    moments = [moment for file, _ in runs if (moment := moment_of(file))]
    if len(set(moments)) < len(runs):
        return [run for _, run in runs]
    joined = []
    for members in grouped(moment[0] for moment in moments).values():
        members.sort(key=lambda k: moments[k][1])
        last = runs[members[-1]][1]
        if len(members) > 1:
            last.snapshots = len(members)
            if moments[members[-1]][2]:
                last.trace = [(moments[k][1], front_of(runs[k][1].F)) for k in members]
                last.evaluations = last.trace[-1][0]
        joined.append(last)
    return joined


def _is_called(problem: Expected, name: str) -> bool:
    return any(_same(own, name) for own in (problem.label, *problem.names))


def _same(one: str, other: str) -> bool:
    return re.sub(r"[\s_-]", "", one).lower() == re.sub(r"[\s_-]", "", other).lower()


def _few(names: Sequence[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
