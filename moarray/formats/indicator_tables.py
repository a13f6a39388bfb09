"""Tables of indicator values that another tool computed."""

import re
from itertools import compress

from ..base.errors import InputError
from .column_options import Columns
from .column_roles import Roles, headed_roles
from .parsing.delimited import MISSING, Table
from .parsing.headings import Role, key
from .parsing.numbers import is_quantity
from .row_feasibility import refuse_summary
from .run_snapshots import grouped, labels_in

# By problem and algorithm, then by run, then by indicator.
Values = dict[tuple[str, str], dict[str, dict[str, float]]]

_NAME = re.compile("(quality)?(indicator|metric|measure)(name)?")
_VALUE = re.compile("(indicator|metric)?(value|score|result)")
_SURE = r"n?hv|hypervolume|igd(\+|plus)?|gd(\+|plus)?|(inverted)?generationaldistance"
_INDICATOR = re.compile(rf"{_SURE}|ep|eps\+?|epsilon(indicator)?|g?spread|spacing|r2")


def indicator_values(table: Table, given: Columns) -> tuple[Values, str] | None:
    """The values, and which columns gave them; None for a table of fronts."""
    if given.values_of:
        return _values_of_one_indicator(headed_roles(table, given), given.values_of)
    if not table.header or given.objectives:
        return None
    roles = headed_roles(table, given)
    names, wide = roles.matching(_NAME), roles.matching(_INDICATOR)
    values = [k for k, name in enumerate(table.header) if _VALUE.fullmatch(key(name))]
    if names and values:
        columns, named = values[:1], [[name] for name in labels_in(table, names[:1])]
        guess = f"indicator = {table.name(names[0])}; value = {table.name(values[0])}"
        used, unknown_numbers = [names[0], values[0]], []
    elif roles.matching(re.compile(_SURE)) and _has_no_front(roles, wide):
        asked = {key(str(name)) for name in (*given.indicators, *given.maximize)}
        columns = sorted({*wide, *(k for k in range(table.width) if key(table.name(k)) in asked)})
        named = [[table.name(k) for k in columns]] * len(table.rows)
        guess = f"indicators = {roles.listed(columns)}"
        used, unknown_numbers = columns, number_columns(roles)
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
    used = [*used, *clock, *(k for own in keys.values() for k in own)]
    guess += _ignored(roles, used)
    if set(unknown_numbers) - set(used):
        guess += " (to score such a column, name it in --indicators)"
    return _collected(table, columns, named, labels), guess


def number_columns(roles: Roles) -> list[int]:
    """The columns that hold numbers and have no role."""
    return [k for k in roles.having(Role.UNKNOWN) if any(map(is_quantity, roles.table.cells(k)))]


def names_indicator(file_name: str) -> bool:
    """Whether a name such as "igd_zdt1.csv" has a well-known indicator among its words."""
    return any(re.fullmatch(_SURE, word) for word in re.split(r"[^a-z+]+", file_name.lower()))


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
    if is_row_a_run or len(roles.having(Role.UNKNOWN)) - len(indicators) < 2:
        return True
    # The rows of one front would repeat their run's value. One column alone may be an objective.
    values = set(zip(*map(roles.table.cells, indicators)))
    labels = (Role.ALGORITHM, Role.PROBLEM, Role.EVALUATIONS, Role.GENERATION)
    has_labels = any(map(roles.having, labels))
    return 2 * len(values) > len(roles.table.rows) and (has_labels or len(indicators) > 1)


def _ignored(roles: Roles, used: list[int]) -> str:
    """The part of the printed line that names every column that was not used."""
    unused = [k for k, role in enumerate(roles.of_column) if k not in used and role != Role.INDEX]
    return f"; ignored = {', '.join(map(roles.table.name, unused))}" if unused else ""


def _values_of_one_indicator(roles: Roles, indicator: str) -> tuple[Values, str]:
    """Each column of numbers is an algorithm, or a run if another column names the algorithms."""
    table = roles.table
    refuse_summary(table)
    keys = {role: roles.having(role) for role in (Role.PROBLEM, Role.ALGORITHM, Role.RUN)}
    if keys[Role.ALGORITHM]:  # Headings such as "value_1" then number the runs.
        roles.give(Role.UNKNOWN, roles.having(Role.OBJECTIVE))
    roles.give(Role.INDEX, roles.matching(re.compile("trial|experiment")))
    columns = number_columns(roles)
    for k in roles.having(Role.UNKNOWN) + roles.having(Role.INDEX):
        if any(table.cells(k)) and not any(map(is_quantity, table.cells(k))):
            raise InputError(
                f"{table.path}: it is not clear what the text in {table.name(k)} names. Give that "
                "column the heading `problem`, `algorithm` or `run`, or pass it to --ignore."
            )
    if not columns or (keys[Role.ALGORITHM] and keys[Role.RUN] and len(columns) > 1):
        raise InputError(
            f"{table.path}: it is not clear which column holds the values of {indicator}. "
            "Pass the other columns to --ignore, or leave out --values-of."
        )
    problems, algorithms, runs = (labels_in(table, own) for own in keys.values())
    are_algorithms = not keys[Role.ALGORITHM] and (len(columns) > 1 or bool(table.header))
    found: Values = {}
    for k in columns:
        name, cells = table.name(k), table.cells(k)
        table.find(name)  # refuses two columns of one name
        for rows in grouped(zip(problems, algorithms)).values():
            # Empty cells at the end mean fewer runs. Those above a value are failed runs.
            while rows and not keys[Role.RUN] and not cells[rows[-1]]:
                rows.pop()
            labels = [
                [problems[row] for row in rows],
                [name if are_algorithms else algorithms[row] for row in rows],
                [runs[row] for row in rows],
            ]
            own = _collected(table.only(rows), [k], [[indicator]] * len(rows), labels)
            for pair, scores in own.items():
                found.setdefault(pair, {}).update({f"{name} {r}": v for r, v in scores.items()})
    guess = f"{'algorithms' if are_algorithms else 'values'} = {roles.listed(columns)}"
    guess += "".join(f"; {role} = {roles.listed(own)}" for role, own in keys.items() if own)
    used = [*columns, *(k for own in keys.values() for k in own)]
    return found, f"indicator = {indicator}; {guess}{_ignored(roles, used)}"


def _collected(
    table: Table, columns: list[int], named: list[list[str]], labels: list[list[str]]
) -> Values:
    found: Values = {}
    seen: dict[tuple[str, ...], int] = {}
    for row in table.rows:  # A failed run has no values.
        for k in columns:
            row[k] = "nan" if row[k] in MISSING else row[k]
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
