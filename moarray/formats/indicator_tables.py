"""Reads tables of indicator values that another program computed.

Of values over time, each run's last counts. With `values_of`, a table may have a column for each
algorithm, in which empty cells at the end mean fewer runs; a row for each algorithm, under the
heading `algorithm`; or one column without a header. jMetal's `NHV` is minimized, because it is 1 −
HV/HV of the front.
"""

import re
from itertools import chain, compress

from ..base.errors import InputError
from .column_options import Columns
from .column_roles import Roles, roles_from_headings
from .parsing.cell_table import MISSING, Table, group_indices
from .parsing.column_headings import Role, normalize_heading
from .row_feasibility import refuse_summary

# By problem and algorithm, then by run, then by indicator.
Values = dict[tuple[str, str], dict[str, dict[str, float]]]

_NAME = re.compile("(quality)?(indicator|metric|measure)(name)?")
_TRIAL = re.compile("trial|experiment")
_VALUE = re.compile("(indicator|metric)?(value|score|result)")
_WELL_KNOWN = r"n?hv|hypervolume|igd(\+|plus)?|gd(\+|plus)?|(inverted)?generationaldistance"
_INDICATOR = re.compile(rf"{_WELL_KNOWN}|ep|eps\+?|epsilon(indicator)?|g?spread|spacing|r2")


def indicator_values(table: Table, options: Columns) -> tuple[Values, str] | None:
    """The values and a description of the columns, or None if the table contains fronts."""
    if options.values_of:
        return _values_of_one_indicator(roles_from_headings(table, options), options.values_of)
    if not table.header or options.objectives:
        return None
    roles = roles_from_headings(table, options)
    names, wide = roles.matching(_NAME), roles.matching(_INDICATOR)
    values = [k for k, name in enumerate(table.header) if _VALUE.fullmatch(normalize_heading(name))]
    if names and values:
        columns, named = values[:1], [[name] for name in table.labels(names[:1])]
        layout = f"indicator = {table.name(names[0])}; value = {table.name(values[0])}"
        used, unknown_numbers = [names[0], values[0]], []
    elif roles.matching(re.compile(_WELL_KNOWN)) and _has_no_front(roles, wide):
        requested = {normalize_heading(str(n)) for n in (*options.indicators, *options.maximize)}
        extra = [k for k in range(table.width) if normalize_heading(table.name(k)) in requested]
        columns = sorted({*wide, *extra})
        named = [[table.name(k) for k in columns]] * len(table.rows)
        layout = f"indicators = {roles.format_names(columns)}"
        used, unknown_numbers = columns, number_columns(roles)
    else:
        return None
    keys = _key_columns(roles)
    keys[Role.RUN] = keys[Role.RUN][:1] or roles.matching(_TRIAL)[:1]
    labels = list(map(table.labels, keys.values()))
    if time_column := roles.with_role(Role.EVALUATIONS, Role.GENERATION)[:1]:
        if not keys[Role.RUN]:
            raise roles.ambiguity_error("has indicator values over time, and no column of runs")
        times = table.numbers(time_column)[:, 0]
        runs = group_indices(zip(*labels, map(tuple, named))).values()
        last_rows = (compress(rows, ~(times[rows] < times[rows].max())) for rows in runs)
        last = sorted(chain(*last_rows))
        if len(last) < len(times):
            layout += f"; each run's last {table.name(time_column[0])}"
        table, named = table.only(last), [named[k] for k in last]
        labels = [[per_row[k] for k in last] for per_row in labels]
    layout += _describe_other_columns(roles, keys, [*used, *time_column])
    if set(unknown_numbers) - {*used, *keys[Role.RUN]}:
        layout += " (to score such a column, name it in --indicators)"
    return _collect_values(table, columns, named, labels), layout


def number_columns(roles: Roles) -> list[int]:
    """The columns that hold numbers and have no role."""
    return [k for k in roles.with_role(Role.UNKNOWN) if roles.table.has_numbers(k)]


def has_indicator_name(file_name: str) -> bool:
    """Whether a name such as "igd_zdt1.csv" has a well-known indicator among its words."""
    return any(re.fullmatch(_WELL_KNOWN, word) for word in re.split(r"[^a-z+]+", file_name.lower()))


def is_maximized(indicator: str) -> bool:
    """Whether higher values are better. jMetal's NHV, the missing fraction, is minimized."""
    return bool(re.fullmatch("(pisa|wfg)?(hv|hypervolume)(r|ratio)?", normalize_heading(indicator)))


def _has_no_front(roles: Roles, indicators: list[int]) -> bool:
    """Whether the table is not a front that repeats its run's indicator values in every row."""
    if roles.with_role(Role.OBJECTIVE):
        return False
    problems = roles.table.labels(roles.with_role(Role.PROBLEM))
    runs = set(zip(problems, roles.run_labels()))
    is_row_a_run = bool(roles.with_role(Role.RUN)) and len(runs) == len(roles.table.rows)
    if is_row_a_run or len(roles.with_role(Role.UNKNOWN)) - len(indicators) < 2:
        return True
    # The rows of one front would repeat their run's value. One column alone may be an objective.
    values = set(zip(*map(roles.table.cells, indicators)))
    labels = roles.with_role(Role.ALGORITHM, Role.PROBLEM, Role.EVALUATIONS, Role.GENERATION)
    return 2 * len(values) > len(roles.table.rows) and (bool(labels) or len(indicators) > 1)


def _key_columns(roles: Roles) -> dict[Role, list[int]]:
    return {role: roles.with_role(role) for role in (Role.PROBLEM, Role.ALGORITHM, Role.RUN)}


def _describe_other_columns(roles: Roles, keys: dict[Role, list[int]], used: list[int]) -> str:
    """The part of the printed line that names the key columns and every unused column."""
    text = "".join(f"; {role} = {roles.format_names(keys[role])}" for role in keys if keys[role])
    excluded = {*used, *chain(*keys.values()), *roles.with_role(Role.INDEX)}
    unused = [roles.table.name(k) for k in range(roles.table.width) if k not in excluded]
    return f"{text}; ignored = {', '.join(unused)}" if unused else text


def _values_of_one_indicator(roles: Roles, indicator: str) -> tuple[Values, str]:
    """Each column of numbers is an algorithm, or a run if another column names the algorithms."""
    table = roles.table
    refuse_summary(table)
    keys = _key_columns(roles)
    if keys[Role.ALGORITHM]:  # Headings such as "value_1" then number the runs.
        roles.assign(Role.UNKNOWN, roles.with_role(Role.OBJECTIVE))
    roles.assign(Role.INDEX, roles.matching(_TRIAL))
    columns = number_columns(roles)
    for k in roles.with_role(Role.UNKNOWN, Role.INDEX):
        if any(table.cells(k)) and not table.has_numbers(k):
            raise InputError(
                f"{table.path}: it is not clear what the text in {table.name(k)} means. Give that "
                "column the heading `problem`, `algorithm` or `run`, or pass it to --ignore."
            )
    if not columns or (keys[Role.ALGORITHM] and keys[Role.RUN] and len(columns) > 1):
        raise InputError(
            f"{table.path}: it is not clear which column holds the values of {indicator}. "
            "Pass the other columns to --ignore, or leave out --values-of."
        )
    problems, algorithms, runs = map(table.labels, keys.values())
    are_algorithms = not keys[Role.ALGORITHM] and (len(columns) > 1 or bool(table.header))
    found: Values = {}
    for k in columns:
        name, cells = table.name(k), table.cells(k)
        table.find(name)  # raises an error for two columns of one name
        for rows in group_indices(zip(problems, algorithms)).values():
            # Empty cells at the end mean fewer runs. Those above a value are failed runs.
            while rows and not keys[Role.RUN] and not cells[rows[-1]]:
                rows.pop()
            labels = [
                [problems[row] for row in rows],
                [name if are_algorithms else algorithms[row] for row in rows],
                [runs[row] for row in rows],
            ]
            values = _collect_values(table.only(rows), [k], [[indicator]] * len(rows), labels)
            for pair, scores in values.items():
                found.setdefault(pair, {}).update({f"{name} {r}": v for r, v in scores.items()})
    layout = f"{'algorithms' if are_algorithms else 'values'} = {roles.format_names(columns)}"
    layout += _describe_other_columns(roles, keys, columns)
    return found, f"indicator = {indicator}; {layout}"


def _collect_values(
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
            scores = found.setdefault((problem, algorithm), {}).setdefault(run or str(count), {})
            if scores.setdefault(name, value) is not value and scores[name] != value:
                raise InputError(
                    f"{table.path}, line {line}: run {run} already has another value of {name}. "
                    "Keep one for each algorithm, problem and run."
                )
    return found
