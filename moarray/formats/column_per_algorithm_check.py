"""Detects a table of indicator values with a column for each algorithm, which is not a front.

A table is refused if its headings are names of well-known algorithms. It is also refused if it has
5 to 101 rows that are not a front, or are each a run, and all values lie within a factor of two or
the file is named after an indicator. `--values-of` or `--objectives` says which it is.
"""

import re
from collections.abc import Sequence

import numpy as np

from ..base.errors import InputError
from ..population import is_nondominated
from .column_options import Columns
from .column_roles import Roles, roles_from_headings
from .indicator_tables import has_indicator_name, number_columns
from .parsing.cell_table import Table
from .parsing.column_headings import Role, normalize_heading
from .parsing.numbers import is_number

_ALGORITHM = re.compile(
    r"nsga|moea|emoa|spea(2|ii)|smpso|mopso|mocell|gde3|cmaes|^(ibea|rvea|paes|pesa|ccmo|ctaea)"
    r"|^(ours|proposed|baseline|randomsearch)|^(alg|algo|algorithm|method|optimi[sz]er|solver)\w$"
)
# One such heading alone may be a physical quantity.
_SHORT_ALGORITHM = re.compile("ga|de|es|sa|pso|abc|aco|gwo|woa|tpe|hype|mode|jade|l?shade|random")
_USUAL_RUN_COUNTS = range(5, 102)


def refuse_algorithm_columns(
    table: Table, options: Columns, objective_names: Sequence[Sequence[str]]
) -> None:
    """Stop at a table whose columns are probably algorithms and not objectives.

    `objective_names` are the lists of headings that are already known to be objectives.
    """
    if not table.header or options.objectives:
        return
    if any(names and None not in map(table.find, names) for names in objective_names):
        return
    roles = roles_from_headings(table, options)
    if roles.with_role(Role.OBJECTIVE, Role.VARIABLE, Role.ALGORITHM):
        return
    columns = number_columns(roles)
    if len(columns) > 1 and (_are_algorithms(table, columns) or _are_samples(roles, columns)):
        raise InputError(
            f"{table.path} seems to hold one indicator's values, with a column for each algorithm "
            f"({roles.format_names(columns)}), and not a front. Name the indicator with "
            "--values-of, as in --values-of HV. If the columns are objectives, name them with "
            "--objectives (in a study: objectives)."
        )


def _are_algorithms(table: Table, columns: list[int]) -> bool:
    names = [normalize_heading(table.name(k)) for k in columns]
    short = [name for name in names if _SHORT_ALGORITHM.fullmatch(name)]
    return len(short) > 1 or any(map(_ALGORITHM.search, names))


def _are_samples(roles: Roles, columns: list[int]) -> bool:
    """Whether each row may be a run, and all columns seem to measure the same quantity."""
    table = roles.table
    if len(table.rows) not in _USUAL_RUN_COUNTS or table.name(columns[0]).isdigit():
        return False
    has_runs = bool(roles.with_role(Role.RUN))
    problems = map(table.cells, roles.with_role(Role.PROBLEM))
    if has_runs and len(set(zip(roles.run_labels(), *problems))) < len(table.rows):
        return False
    is_complete = np.array([all(is_number(row[k]) for k in columns) for row in table.rows])
    values = table.numbers_where(is_complete, columns)
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2:
        return False
    is_front = is_nondominated(values).all() or is_nondominated(-values).all()
    if is_front and not has_runs:
        return False
    return has_indicator_name(table.path.name) or bool(0 < values.max() <= 2 * values.min())
