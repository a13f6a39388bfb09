"""To ignore a column that tells algorithms, settings or runs apart would merge their rows."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..base.array_types import Floats
from .column_roles import Roles
from .parsing.headings import Role, is_setting, key, role_of
from .parsing.numbers import is_quantity
from .run_snapshots import front_of, grouped


def refuse_hidden_groups(roles: Roles, F: Floats) -> None:
    table = roles.table
    if not roles.unexplained:
        return
    runs = roles.run_labels()
    clocks = map(table.cells, roles.having(Role.EVALUATIONS) + roles.having(Role.GENERATION))
    populations = list(zip(runs, *clocks))
    for column in roles.unexplained:
        name, cells = table.name(column), table.cells(column)
        if "" in cells or not _varies(runs, cells):
            continue
        is_telling = is_setting(name) or key(name) in ("objective", "objectivename")
        if role_of(name) == Role.RUN:  # A noisy simulation may have a seed for each point.
            is_telling = len(set(cells)) < len(cells)
        if (
            (is_telling and _varies(populations, cells))
            or (not is_setting(name) and _looks_like_labels(runs, cells))
            or _parts_fronts(populations, cells, F)
        ):
            shown = ", ".join(list(dict.fromkeys(cells))[:3])
            raise roles.unclear(f"groups its rows by {name} ({shown})")


def _varies(groups: Sequence[object], cells: list[str]) -> bool:
    return len(set(zip(groups, cells))) > len(set(groups))


def _looks_like_labels(runs: Sequence[object], cells: list[str]) -> bool:
    """Each value has one stretch of rows in a run, and is a word, a count, or parts the runs."""
    pairs, values = list(zip(runs, cells)), set(cells)
    stretches = [len(list(rows)) for _, rows in groupby(pairs)]
    if len(stretches) > len(set(pairs)):
        return False
    runs_recur = len(stretches) == sum(1 for _ in groupby(runs)) and 2 * len(values) <= len(cells)
    is_numbering = any(values == set(map(str, range(k, k + len(values)))) for k in (0, 1))
    return runs_recur or (
        min(stretches) > 1 and (is_numbering or not any(map(is_quantity, values)))
    )


def _parts_fronts(populations: Sequence[object], cells: list[str], F: Floats) -> bool:
    """The rows of each value are a front, and together they are none."""

    def is_front(rows: list[int]) -> bool:
        points = F[rows][np.isfinite(F[rows]).all(axis=1)]
        return len(front_of(points)) == len(np.unique(points, axis=0))

    if 2 * len(set(cells)) > len(cells):
        return False
    parts = grouped(zip(populations, cells)).values()
    if F.shape[1] == 1 or not all(len(rows) > 1 and is_front(rows) for rows in parts):
        return False
    return not all(map(is_front, grouped(populations).values()))
