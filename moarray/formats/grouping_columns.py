"""Detects ignored columns that separate algorithms, settings or runs."""

from collections.abc import Hashable, Sequence
from itertools import groupby

import numpy as np

from ..base.array_types import Floats
from .column_roles import Roles
from .parsing.cell_table import group_indices, varies_within
from .parsing.column_headings import Role, is_setting, normalize_heading, role_of
from .parsing.numbers import is_quantity
from .run_snapshots import nondominated_points


def refuse_hidden_groups(roles: Roles, F: Floats) -> None:
    """Raise an error if ignoring a column would merge different groups of rows."""
    table = roles.table
    if not roles.unrecognized:
        return
    runs = roles.run_labels()
    times = map(table.cells, roles.with_role(Role.EVALUATIONS, Role.GENERATION))
    populations = list(zip(runs, *times))
    for column in roles.unrecognized:
        name, cells = table.name(column), table.cells(column)
        if "" in cells or not varies_within(runs, cells):
            continue
        names_objective = normalize_heading(name) in ("objective", "objectivename")
        names_a_group = is_setting(name) or names_objective
        if role_of(name) == Role.RUN:  # A noisy simulation may have a seed for each point.
            names_a_group = len(set(cells)) < len(cells)
        if (
            (names_a_group and varies_within(populations, cells))
            or (not is_setting(name) and _looks_like_labels(runs, cells))
            or _separates_fronts(populations, cells, F)
        ):
            shown = ", ".join(list(dict.fromkeys(cells))[:3])
            raise roles.ambiguity_error(f"groups its rows by {name} ({shown})")


def _looks_like_labels(runs: Sequence[Hashable], cells: list[str]) -> bool:
    """Whether each value covers consecutive rows of a run, and looks like a group's label."""
    pairs, values = list(zip(runs, cells)), set(cells)
    block_sizes = [len(list(rows)) for _, rows in groupby(pairs)]
    if len(block_sizes) > len(set(pairs)):
        return False
    runs_recur = len(block_sizes) == sum(1 for _ in groupby(runs)) and 2 * len(values) <= len(cells)
    is_numbering = any(values == set(map(str, range(k, k + len(values)))) for k in (0, 1))
    are_labels = is_numbering or not any(map(is_quantity, values))
    return runs_recur or (min(block_sizes) > 1 and are_labels)


def _separates_fronts(populations: Sequence[Hashable], cells: list[str], F: Floats) -> bool:
    """Whether the rows of each value are nondominated, but all rows together are not."""

    def is_front(rows: list[int]) -> bool:
        points = F[rows][np.isfinite(F[rows]).all(axis=1)]
        return len(nondominated_points(points)) == len(np.unique(points, axis=0))

    if 2 * len(set(cells)) > len(cells):
        return False
    groups = group_indices(zip(populations, cells)).values()
    if F.shape[1] == 1 or not all(len(rows) > 1 and is_front(rows) for rows in groups):
        return False
    return not all(map(is_front, group_indices(populations).values()))
