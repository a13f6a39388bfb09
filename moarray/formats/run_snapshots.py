"""From a table's rows to runs, and from a run's snapshots in time to its result and progress."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ..base.array_types import Floats, Indices
from ..base.errors import InputError
from ..population import is_nondominated
from .column_roles import Roles
from .parsing.delimited import Table
from .parsing.headings import LOGGED_OBJECTIVE, Role, key
from .parsing.run_markers import marks_in
from .row_feasibility import Rows

# Only the plain multi-run format gives a blank line a meaning.
_ONE_RUN = re.compile(r"FUN\b.*|.*\.(csv|tsv|pf)(\.(xz|gz|bz2))?", re.IGNORECASE)
_TRACE_POINTS = 50
_SAME_BUDGET = 0.9  # Runs overshoot one budget by a little; snapshots span much more.

Label = TypeVar("Label", bound=Hashable)


@dataclass
class ImportedRun:
    """`F` is minimized, and lacks the rows that are counted as `infeasible` and `failed`."""

    F: Floats
    infeasible: int = 0
    failed: int = 0
    evaluations: int | None = None
    trace: list[tuple[int, Floats]] = field(default_factory=list)
    snapshots: int = 1
    signs: Sequence[int] = (1,)  # which turn F back into the file's values


@dataclass
class _Clock:
    times: Floats  # for each row
    name: str
    counts_evaluations: bool
    is_log: bool = False  # Each row is one more point found, not part of a whole population.


def grouped(labels: Iterable[Label]) -> dict[Label, list[int]]:
    """The positions of each label, in the order in which labels first come."""
    rows: dict[Label, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    return rows


def labels_in(table: Table, columns: list[int]) -> list[str]:
    """For each row, its cells in these columns as one name."""
    for k in columns:
        if "" in (cells := table.cells(k)):
            line = table.lines[cells.index("")]
            raise InputError(f"{table.path}, line {line}: {table.name(k)!r} has no value. Add it.")
        spellings: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            first = spellings.setdefault(cell.casefold().rstrip("."), cell)
            if first != cell:
                raise InputError(
                    f"{table.path}, line {table.lines[cells.index(cell)]}: {cell!r} is almost "
                    f"{first!r}. Spell them alike, or make them differ more."
                )
    return list(map(" ".join, zip(*map(table.cells, columns)))) or [""] * len(table.rows)


def split_runs(roles: Roles, rows: Rows) -> dict[str, list[ImportedRun]]:
    """The runs of each algorithm. Without a column of algorithms, the one name is ""."""
    table, clock = roles.table, _clock(roles)
    algorithms = _algorithms(roles)
    found: dict[str, list[Indices]] = {}
    runs = labels_in(table, roles.having(Role.RUN))
    for (algorithm, _), members in grouped(zip(algorithms, runs)).items():
        found.setdefault(algorithm, []).append(np.array(members))
    if not roles.having(Role.RUN):
        marks = _marks(table, Role.RUN)
        parts = _parts(table, len(roles.objectives), clock is not None or marks is not None)
        found = {name: _parted(own[0], parts, marks, clock) for name, own in found.items()}
    if clock and not clock.is_log:
        every = (members for own in found.values() for members in own)
        clock.is_log = all(len(np.unique(clock.times[m])) == len(m) for m in every)
    return {name: [_run(table, rows, m, clock) for m in own] for name, own in found.items()}


def front_of(F: Floats) -> Floats:
    F = F[np.isfinite(F).all(axis=1)]
    return np.unique(F[is_nondominated(F)], axis=0)


def _marks(table: Table, role: Role) -> np.ndarray | None:
    """For each row, what the last comment above it says of this role."""
    marks = [(n, found[role]) for n, text in table.comments if role in (found := marks_in(text))]
    if not marks or marks[0][0] > table.lines[0]:
        return None
    lines, values = zip(*marks)
    return np.array(values, dtype=object)[np.searchsorted(lines, table.lines) - 1]


def _algorithms(roles: Roles) -> list[str]:
    table, columns = roles.table, roles.having(Role.ALGORITHM)
    problems, names = _marks(table, Role.PROBLEM), _marks(table, Role.ALGORITHM)
    if problems is not None and len(set(problems)) > 1:
        raise InputError(
            f"{table.path} names several problems in its comments, such as {problems[0]}. "
            "Give each its own file, or add a column `problem`."
        )
    if not columns and names is not None and len(set(names)) > 1:
        return list(names)
    return labels_in(table, columns)


def _clock(roles: Roles) -> _Clock | None:
    """Evaluations come first, unless they are a budget or the count of one generation."""
    evaluations, generation = (_count(roles, role) for role in (Role.EVALUATIONS, Role.GENERATION))
    if evaluations and generation:
        goes_on = np.diff(generation.times) > 0
        if goes_on.any() and (np.diff(evaluations.times)[goes_on] <= 0).mean() > 0.25:
            return generation
    return evaluations or generation


def _count(roles: Roles, role: Role) -> _Clock | None:
    table = roles.table
    is_log = any(key(name) in LOGGED_OBJECTIVE for name in table.header or ())
    for k in roles.having(role):
        times = table.numbers([k])[:, 0]
        if (wrong := ~np.isfinite(times) | (times < 0) | (times > 2**62)).any():
            raise InputError(
                f"{table.path}, line {table.lines[int(wrong.argmax())]}: {table.name(k)!r} "
                f"is no count. Mend it, or pass --ignore {table.name(k)}."
            )
        return _Clock(times, table.name(k), role == Role.EVALUATIONS, is_log)
    marked = _marks(table, role)
    return None if marked is None else _Clock(marked.astype(float), role, role == Role.EVALUATIONS)


def _parts(table: Table, n_obj: int, is_explained: bool) -> Indices:
    """A number for each row that changes at a repeated header, and where gaps part runs."""
    parts = np.searchsorted(table.restarts, table.lines)
    if table.separator not in " \t" or _ONE_RUN.fullmatch(table.path.name):
        return parts + np.searchsorted([n for n, text in table.comments if not text], table.lines)
    if len(set(table.blocks)) == len(table.blocks) > 2 and n_obj > 1:
        if table.restarts or (is_explained and not table.has_inner_comments):
            return parts
        if not table.has_inner_comments:
            raise InputError(
                f"{table.path}, line {table.lines[0] + 1}: a blank line follows every point, so "
                "this could be one run or many. Remove the blank lines, or add a header with a "
                "column `run`."
            )
    return parts + np.cumsum(np.diff(table.blocks, prepend=table.blocks[0]) != 0)


def _parted(
    members: Indices, parts: Indices, marks: np.ndarray | None, clock: _Clock | None
) -> list[Indices]:
    """A new part is a new run, unless time goes on across the gap."""
    starts = np.diff(parts[members]) != 0
    if clock and not clock.is_log:
        times = clock.times[members]
        steps = np.diff(times)
        falls = np.flatnonzero(steps < 0)
        # Runs of unequal lengths rise and fall too, but not back to one start.
        restarts = np.append(times[0], times[falls + 1])
        is_cyclic = restarts.min() >= _SAME_BUDGET * restarts.max()
        if (is_cyclic and times.min() < _SAME_BUDGET * times.max()) or steps[~starts].any():
            starts &= steps <= 0
        # A count that falls back to its start after each steady rise begins another run.
        if (times[falls + 1] == times[0]).all() and times[0] == times.min():
            starts[falls] = True
    if marks is not None:
        starts |= marks[members[1:]] != marks[members[:-1]]
    return np.split(members, np.flatnonzero(starts) + 1)


def _run(table: Table, rows: Rows, members: Indices, clock: _Clock | None) -> ImportedRun:
    if clock is None:
        return _result(rows, members)
    times = clock.times[members]
    moments, sizes = np.unique(times, return_counts=True)
    is_mixed = np.count_nonzero(np.diff(times)) >= len(moments)
    if is_mixed and not clock.is_log:
        if len(front_of(rows.F[members])) == len(members):
            return _result(rows, members)  # One front, which says when each point was found.
        if len(set(sizes.tolist())) > 1:
            raise InputError(
                f"{table.path}: the rows of a run are not in the order of {clock.name!r}, so they "
                "may be snapshots, several runs, or one population. Sort them, name the runs with "
                f"--run-column, or pass --ignore {clock.name}."
            )
    ordered = members[np.argsort(times, kind="stable")]
    ends = np.cumsum(sizes)
    run = _result(rows, members if clock.is_log else ordered[-sizes[-1] :])
    if not clock.is_log:
        run.snapshots = len(moments)
        run.evaluations = int(moments[-1]) if clock.counts_evaluations else None
    if clock.counts_evaluations and len(moments) > 1:
        front, done = rows.F[:0], 0
        for k in _thinned(moments):
            start = done if clock.is_log else ends[k] - sizes[k]
            new = rows.F[ordered[start : ends[k]]]
            front, done = front_of(np.vstack([front, new]) if clock.is_log else new), ends[k]
            run.trace.append((int(moments[k]), front))
    return run


def _thinned(moments: Floats) -> Indices:
    if len(moments) <= _TRACE_POINTS:
        return np.arange(len(moments))
    wanted = np.linspace(moments[0], moments[-1], _TRACE_POINTS)
    return np.unique(np.searchsorted(moments, wanted, side="right") - 1)


def _result(rows: Rows, members: Indices) -> ImportedRun:
    infeasible, failed = rows.infeasible[members], rows.failed[members]
    F = rows.F[members[~infeasible & ~failed]]
    return ImportedRun(F, int(infeasible.sum()), int(failed.sum()), signs=rows.signs)
