"""Builds a run's result and progress from its snapshots at several generations."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.array_types import Floats, Indices
from ..base.errors import InputError
from ..population import is_nondominated
from .column_roles import Roles
from .parsing.cell_table import Table
from .parsing.column_headings import LOGGED_OBJECTIVE, Role, normalize_heading
from .parsing.run_markers import marker_values
from .row_feasibility import Rows

_TRACE_POINTS = 50


@dataclass
class ImportedRun:
    """One run that was read from a file.

    Attributes:
        F: The minimized objective values, without the infeasible and the failed rows.
        infeasible: The number of infeasible rows.
        failed: The number of failed rows.
        evaluations: The number of evaluations at the last snapshot, if the file gives it.
        trace: Pairs of a number of evaluations and the front at that time.
        snapshots: The number of snapshots. `F` is the last one.
        signs: The factors that turn `F` back into the file's values.
    """

    F: Floats
    infeasible: int = 0
    failed: int = 0
    evaluations: int | None = None
    trace: list[tuple[int, Floats]] = field(default_factory=list)
    snapshots: int = 1
    signs: Sequence[int] = (1,)


@dataclass
class TimeColumn:
    """The number of evaluations or generations at which each row was written."""

    times: Floats  # for each row
    name: str
    counts_evaluations: bool
    is_log: bool = False  # Each row is one more point found, not part of a whole population.


def nondominated_points(F: Floats) -> Floats:
    """The distinct, finite, nondominated points."""
    F = F[np.isfinite(F).all(axis=1)]
    return np.unique(F[is_nondominated(F)], axis=0)


def find_time_column(roles: Roles) -> TimeColumn | None:
    """Prefer evaluations to generations, unless they do not increase with the generations."""
    evaluations = _time_column_of(roles, Role.EVALUATIONS)
    generation = _time_column_of(roles, Role.GENERATION)
    if evaluations and generation:
        steps = np.diff(evaluations.times)[np.diff(generation.times) > 0]
        if len(steps) and (steps <= 0).mean() > 0.25:
            return generation
    return evaluations or generation


def _time_column_of(roles: Roles, role: Role) -> TimeColumn | None:
    table = roles.table
    is_log = any(normalize_heading(name) in LOGGED_OBJECTIVE for name in table.header or ())
    for k in roles.with_role(role):
        times = table.numbers([k])[:, 0]
        if (is_invalid := ~np.isfinite(times) | (times < 0) | (times > 2**62)).any():
            raise InputError(
                f"{table.path}, line {table.lines[int(is_invalid.argmax())]}: {table.name(k)!r} "
                f"is not a count. Fix it, or pass --ignore {table.name(k)}."
            )
        return TimeColumn(times, table.name(k), role == Role.EVALUATIONS, is_log)
    if (markers := marker_values(table, role)) is None:
        return None
    return TimeColumn(markers.astype(float), role, role == Role.EVALUATIONS)


def build_run(
    table: Table, rows: Rows, indices: Indices, time_column: TimeColumn | None
) -> ImportedRun:
    """The run that consists of the rows at `indices`."""
    if time_column is None:
        return _run_of_rows(rows, indices)
    times = time_column.times[indices]
    snapshot_times, sizes = np.unique(times, return_counts=True)
    is_unsorted = np.count_nonzero(np.diff(times)) >= len(snapshot_times)
    if is_unsorted and not time_column.is_log:
        if len(nondominated_points(rows.F[indices])) == len(indices):
            return _run_of_rows(
                rows, indices
            )  # One front, with the time when each point was found.
        if len(set(sizes.tolist())) > 1:
            raise InputError(
                f"{table.path}: the rows of a run are not sorted by {time_column.name!r}, so "
                "they may be snapshots, several runs, or one population. Sort them, name the runs "
                f"with --run-column, or pass --ignore {time_column.name}."
            )
    ordered = indices[np.argsort(times, kind="stable")]
    ends = np.cumsum(sizes)
    run = _run_of_rows(rows, indices if time_column.is_log else ordered[-sizes[-1] :])
    if not time_column.is_log:
        run.snapshots = len(snapshot_times)
        run.evaluations = int(snapshot_times[-1]) if time_column.counts_evaluations else None
    if time_column.counts_evaluations and len(snapshot_times) > 1:
        front, done = rows.F[:0], 0
        for k in _trace_indices(snapshot_times):
            start = done if time_column.is_log else ends[k] - sizes[k]
            new = rows.F[ordered[start : ends[k]]]
            front = nondominated_points(np.vstack([front, new]) if time_column.is_log else new)
            done = ends[k]
            run.trace.append((int(snapshot_times[k]), front))
    return run


def _trace_indices(snapshot_times: Floats) -> Indices:
    """The positions of a limited number of snapshots that are evenly spaced in time."""
    if len(snapshot_times) <= _TRACE_POINTS:
        return np.arange(len(snapshot_times))
    wanted = np.linspace(snapshot_times[0], snapshot_times[-1], _TRACE_POINTS)
    return np.unique(np.searchsorted(snapshot_times, wanted, side="right") - 1)


def _run_of_rows(rows: Rows, indices: Indices) -> ImportedRun:
    infeasible, failed = rows.infeasible[indices], rows.failed[indices]
    F = rows.F[indices[~infeasible & ~failed]]
    return ImportedRun(F, int(infeasible.sum()), int(failed.sum()), signs=rows.signs)
