"""Splits the rows of a table into algorithms and runs.

Blocks of rows with a count of evaluations are runs, and not snapshots of one run, if their counts
lie within 10 % of each other, or rise and fall without returning to one start.
"""

import re

import numpy as np

from ..base.array_types import Indices
from ..base.errors import InputError
from .column_roles import Roles
from .parsing.cell_table import Table, group_indices
from .parsing.column_headings import Role
from .parsing.run_markers import marker_values
from .row_feasibility import Rows
from .run_snapshots import ImportedRun, TimeColumn, build_run, find_time_column

# In these files a blank line does not separate runs.
_ONE_RUN = re.compile(r"FUN\b.*|.*\.(csv|tsv|pf)(\.(xz|gz|bz2))?", re.IGNORECASE)
_SAME_BUDGET = 0.9  # Runs exceed one budget only slightly, but snapshots differ much more.


def split_runs(roles: Roles, rows: Rows) -> dict[str, list[ImportedRun]]:
    """The runs of each algorithm. Without a column of algorithms, the one name is ""."""
    table, time_column = roles.table, find_time_column(roles)
    algorithms = _algorithm_of_rows(roles)
    found: dict[str, list[Indices]] = {}
    runs = table.labels(roles.with_role(Role.RUN))
    for (algorithm, _), indices in group_indices(zip(algorithms, runs)).items():
        found.setdefault(algorithm, []).append(np.array(indices))
    if not roles.with_role(Role.RUN):
        markers = marker_values(table, Role.RUN)
        has_markers = time_column is not None or markers is not None
        sections = _section_numbers(table, len(roles.objectives), has_markers)
        found = {
            name: _split_at_sections(groups[0], sections, markers, time_column)
            for name, groups in found.items()
        }
    if time_column and not time_column.is_log:
        all_runs = (indices for groups in found.values() for indices in groups)
        times = time_column.times
        time_column.is_log = all(len(np.unique(times[run])) == len(run) for run in all_runs)
    return {
        name: [build_run(table, rows, indices, time_column) for indices in groups]
        for name, groups in found.items()
    }


def _algorithm_of_rows(roles: Roles) -> list[str]:
    table, columns = roles.table, roles.with_role(Role.ALGORITHM)
    problems, names = marker_values(table, Role.PROBLEM), marker_values(table, Role.ALGORITHM)
    if problems is not None and len(set(problems)) > 1:
        raise InputError(
            f"{table.path} names several problems in its comments, such as {problems[0]}. "
            "Use one file for each problem, or add a column `problem`."
        )
    if not columns and names is not None and len(set(names)) > 1:
        return list(names)
    return table.labels(columns)


def _section_numbers(table: Table, n_obj: int, has_markers: bool) -> Indices:
    """For each row, a number that changes at a repeated header or at a gap between runs."""
    sections = np.searchsorted(table.restarts, table.lines)
    if table.separator not in " \t" or _ONE_RUN.fullmatch(table.path.name):
        empty_comments = [line for line, text in table.comments if not text]
        return sections + np.searchsorted(empty_comments, table.lines)
    if len(set(table.blocks)) == len(table.blocks) > 2 and n_obj > 1:
        if table.restarts or (has_markers and not table.has_inner_comments):
            return sections
        if not table.has_inner_comments:
            raise InputError(
                f"{table.path}, line {table.lines[0] + 1}: a blank line follows every point, so "
                "this could be one run or many. Remove the blank lines, or add a header with a "
                "column `run`."
            )
    return sections + np.cumsum(np.diff(table.blocks, prepend=table.blocks[0]) != 0)


def _split_at_sections(
    indices: Indices, sections: Indices, markers: np.ndarray | None, time_column: TimeColumn | None
) -> list[Indices]:
    """Start a run at each new section, unless the time continues from the previous section."""
    starts = np.diff(sections[indices]) != 0
    if time_column and not time_column.is_log:
        times = time_column.times[indices]
        steps = np.diff(times)
        decreases = np.flatnonzero(steps < 0)
        # With runs of unequal length the count also decreases, but not to the same start.
        restarts = np.append(times[0], times[decreases + 1])
        is_cyclic = restarts.min() >= _SAME_BUDGET * restarts.max()
        if (is_cyclic and times.min() < _SAME_BUDGET * times.max()) or steps[~starts].any():
            starts &= steps <= 0
        # A count that falls back to its start after each steady rise begins another run.
        if (times[decreases + 1] == times[0]).all() and times[0] == times.min():
            starts[decreases] = True
    if markers is not None:
        starts |= markers[indices[1:]] != markers[indices[:-1]]
    return np.split(indices, np.flatnonzero(starts) + 1)
