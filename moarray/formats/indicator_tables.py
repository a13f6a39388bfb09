"""Tables of indicator values that another tool computed."""

import re
from itertools import compress

from ..base.errors import InputError
from .parsing.delimited import Table
from .parsing.headings import Role, key
from .roles import Columns, Roles, headed_roles
from .snapshots import grouped, labels_in

# By problem and algorithm, then by run, then by indicator.
Values = dict[tuple[str, str], dict[str, dict[str, float]]]

_NAME = re.compile("(quality)?(indicator|metric|measure)(name)?")
_VALUE = re.compile("(indicator|metric)?(value|score|result)")
_SURE = r"n?hv|hypervolume|igd(\+|plus)?|gd(\+|plus)?|(inverted)?generationaldistance"
_INDICATOR = re.compile(rf"{_SURE}|ep|eps\+?|epsilon(indicator)?|g?spread|spacing|r2")


def indicator_values(table: Table, given: Columns) -> tuple[Values, str] | None:
    """The values, and which columns gave them; None for a table of fronts."""
    if not table.header or given.objectives:
        return None
    roles = headed_roles(table, given)
    names, wide = roles.matching(_NAME), roles.matching(_INDICATOR)
    values = [k for k, name in enumerate(table.header) if _VALUE.fullmatch(key(name))]
    if names and values:
        columns, named = values[:1], [[name] for name in labels_in(table, names[:1])]
        guess = f"indicator = {table.name(names[0])}; value = {table.name(values[0])}"
    elif roles.matching(re.compile(_SURE)) and _has_no_front(roles, wide):
        columns, named = wide, [[table.name(k) for k in wide]] * len(table.rows)
        guess = f"indicators = {roles.listed(wide)}"
    else:
        return None
    run = roles.having(Role.RUN)[:1] or roles.matching(re.compile("trial|experiment"))[:1]
    keys = {Role.PROBLEM: roles.having(Role.PROBLEM), Role.ALGORITHM: roles.having(Role.ALGORITHM)}
    keys[Role.RUN] = run
    guess += "".join(f"; {role} = {roles.listed(own)}" for role, own in keys.items() if own)
    labels = [labels_in(table, own) for own in keys.values()]
    if clock := (roles.having(Role.EVALUATIONS) + roles.having(Role.GENERATION))[:1]:
        if not run:
            raise roles.unclear("has indicator values over time, and no column of runs")
        times = table.numbers(clock)[:, 0]
        runs = grouped(zip(*labels, map(tuple, named))).values()
        last = sorted(
            k for rows in runs for k in compress(rows, ~(times[rows] < times[rows].max()))
        )
        if len(last) < len(times):
            guess += f"; each run's last {table.name(clock[0])}"
        table, named = table.only(last), [named[k] for k in last]
        labels = [[own[k] for k in last] for own in labels]
    return _collected(table, columns, named, labels), guess


def is_maximized(indicator: str) -> bool:
    """Not so for jMetal's NHV, which is the share of the front's hypervolume that is missing."""
    return re.fullmatch("(pisa|wfg)?(hv|hypervolume)(r|ratio)?", key(indicator)) is not None


def _has_no_front(roles: Roles, indicators: list[int]) -> bool:
    """A front may carry its run's hypervolume beside it, in every row."""
    if roles.having(Role.OBJECTIVE):
        return False
    problems = labels_in(roles.table, roles.having(Role.PROBLEM))
    runs = set(zip(problems, roles.run_labels()))
    is_row_a_run = bool(roles.having(Role.RUN)) and len(runs) == len(roles.table.rows)
    return is_row_a_run or len(roles.having(Role.UNKNOWN)) - len(indicators) < 2


def _collected(
    table: Table, columns: list[int], named: list[list[str]], labels: list[list[str]]
) -> Values:
    found: Values = {}
    seen: dict[tuple[str, ...], int] = {}
    for row in table.rows:  # A failed run has no values.
        for k in columns:
            row[k] = row[k] or "nan"
    rows = zip(table.lines, table.numbers(columns).tolist(), named, *labels)
    for line, values, names, problem, algorithm, run in rows:
        for name, value in zip(names, values):
            count = seen[problem, algorithm, name] = seen.get((problem, algorithm, name), 0) + 1
            own = found.setdefault((problem, algorithm), {}).setdefault(run or str(count), {})
            if own.setdefault(name, value) is not value and own[name] != value:
                raise InputError(
                    f"{table.path}, line {line}: run {run} already has another value of {name}. "
                    "Keep one for each algorithm, problem and run."
                )
    return found
