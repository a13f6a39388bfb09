"""Assigns a role to each column of a table, and raises an error if the roles are ambiguous."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError, unknown_name_error
from .column_options import Column, Columns
from .parsing.cell_table import Table, same_name, varies_within
from .parsing.column_headings import (
    LOGGED_OBJECTIVE,
    OBJECTIVE_PREFIXES,
    Role,
    is_setting,
    normalize_heading,
    objective_number,
    role_of,
)
from .parsing.numbers import is_label, is_number

_HOW_TO_NAME_COLUMNS = (
    "Name the columns with --objectives, --constraints, --run-column, --algorithm-column, "
    "--maximize or --ignore (in a study: objectives, constraints, run_column, algorithm_column, "
    "maximize, ignore). They take headings, or positions from 1, as in --objectives {example}."
)
_SINGLE_OBJECTIVE = re.compile(
    "(best|min|final)?(f|fx|fval|y|obj|objective|fitness|value)|best|min"
)
# These are objectives in some files, and only a measured time in others.
_TIME = re.compile("(run|exec|execution|computing)?time(s|ms|sec)?|duration|seconds|secs")
_NOT_THE_SINGLE_OBJECTIVE = re.compile(
    "x|(mean|avg|average|median|std|worst|max)(f|fitness|value)?"
)
_TRIAL = re.compile("(trial|experiment|exp)(id|no|nr|number|index)?")
_DEFAULT_NAME = re.compile(r"(X|Var)\d+")  # the default column names of R and MATLAB


class NoObjectives(InputError):
    """The error for a table of only variables. In a folder, such a file is skipped."""


@dataclass(frozen=True)
class Expected:
    """The problem whose fronts a file should contain.

    Attributes:
        label: The label of the problem.
        objectives: The names of its objectives.
        maximize: The names of the objectives that are maximized.
        constraints: The names of its constraints.
        names: Other names that a file may use for the problem.
        n_var: The number of its variables, if that is known.
    """

    label: str
    objectives: Sequence[str]
    maximize: Sequence[str] = ()
    constraints: Sequence[str] = ()
    names: Sequence[str] = ()
    n_var: int | None = None

    def has_name(self, name: str) -> bool:
        """Whether `name` is its label or another of its names, whatever the case and spacing."""
        return any(same_name(known, name) for known in (self.label, *self.names))


@dataclass
class Roles:
    """The role of each column of a table. Columns are given by their positions from 0.

    Attributes:
        table: The table.
        of_column: The role of each column.
        objectives: The objective columns, in the problem's order.
        unexplained: The columns that are ignored only because no role was found.
        problem_constraints: The columns that have the name of one of the problem's constraints.
    """

    table: Table
    of_column: list[Role]
    objectives: list[int]
    unrecognized: Sequence[int] = ()
    problem_constraints: Sequence[int] = ()

    def with_role(self, *roles: Role) -> list[int]:
        """The columns that have one of the roles, in the order of `roles`."""
        return [k for role in roles for k, other in enumerate(self.of_column) if other == role]

    def assign(self, role: Role, columns: Sequence[int]) -> None:
        """Assign the role to the columns."""
        for k in columns:
            self.of_column[k] = role

    def matching(self, pattern: re.Pattern[str]) -> list[int]:
        """The columns without a role whose normalized heading matches the pattern."""
        names = {k: normalize_heading(self.table.name(k)) for k in self.with_role(Role.UNKNOWN)}
        return [k for k, name in names.items() if pattern.fullmatch(name)]

    def run_labels(self) -> list[tuple[str, ...]]:
        """For each row, the cells that identify its algorithm and its run."""
        columns = self.with_role(Role.ALGORITHM, Role.RUN)
        return list(zip(*map(self.table.cells, columns))) or [()] * len(self.table.rows)

    def ambiguity_error(self, cause: str) -> InputError:
        """An error that gives the file, the `cause`, and the options that name columns."""
        last = self.table.width
        example = f"{last - 1},{last}" if last > 1 else "1"
        advice = _HOW_TO_NAME_COLUMNS.format(example=example)
        return InputError(f"{self.table.path} {cause}. {advice}")

    def format_names(self, columns: Sequence[int]) -> str:
        """The names of the columns for a message, shortened if there are many."""
        names = [self.table.name(k) for k in columns]
        return ", ".join(names) if len(names) <= 5 else f"{names[0]} … {names[-1]}"

    def __str__(self) -> str:
        plural = len(self.objectives) > 1
        parts = [f"objective{'s' * plural} = {self.format_names(self.objectives)}"]
        for role in Role:
            if role != Role.OBJECTIVE and (columns := self.with_role(role)):
                plural = role in (Role.VARIABLE, Role.CONSTRAINT) and len(columns) > 1
                parts.append(f"{role}{'s' * plural} = {self.format_names(columns)}")
        return "; ".join(parts)


def find_columns(table: Table, wanted: Sequence[Column]) -> list[int]:
    """Look up headings, positions and ranges. Headings come first, as pandas uses 0, 1, 2."""
    found: list[int] = []
    for column in map(str, wanted):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", column)
        if (named := table.find(column)) is not None:
            found.append(named)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= table.width:
            found += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif table.header and not span:
            raise InputError(f"{table.path}: {unknown_name_error('column', column, table.header)}")
        else:
            raise InputError(
                f"{table.path} has no column {column!r}. Give a position from 1 to {table.width}."
            )
    return found


def roles_from_headings(table: Table, options: Columns, expected: Expected | None = None) -> Roles:
    """The roles that the headings and the options give. The objectives may still be unknown."""
    roles = Roles(table, [Role.UNKNOWN] * table.width, [])
    if table.header and not all(_DEFAULT_NAME.fullmatch(name) for name in table.header if name):
        roles.of_column = [role_of(name) for name in table.header]
    elif table.header and not table.header[0]:
        roles.assign(Role.INDEX, [0])
    if expected:
        roles.problem_constraints = _existing_columns(table, expected.constraints)
        roles.assign(Role.CONSTRAINT, roles.problem_constraints)
        objectives = _existing_columns(table, expected.objectives)
        roles.assign(Role.UNKNOWN, [k for k in objectives if roles.of_column[k] != Role.OBJECTIVE])
    named = {Role.RUN: options.run_column, Role.ALGORITHM: options.algorithm_column}
    for role, column in named.items():
        if column is not None:
            roles.assign(Role.IGNORED, roles.with_role(role))
            roles.assign(role, find_columns(table, [column]))
    constraints = find_columns(table, options.constraints)
    roles.assign(Role.CONSTRAINT, constraints)
    roles.assign(Role.IGNORED, find_columns(table, options.ignore))
    is_unnamed = not table.header and table.width == len(options.objectives)
    if is_unnamed and not any(str(name)[:1].isdigit() for name in options.objectives):
        roles.objectives = list(range(table.width))  # The names are those of another file.
    else:
        roles.objectives = find_columns(table, options.objectives)
    if both := roles.format_names([k for k in roles.objectives if k in constraints]):
        raise InputError(
            f"{table.path}: {both} is named as an objective and as a constraint. Name it once."
        )
    roles.assign(Role.OBJECTIVE, roles.objectives)
    return roles


def assign_roles(
    table: Table,
    options: Columns,
    expected: Expected | None,
    earlier: Sequence[str] = (),
    n_obj: int | None = None,
) -> Roles:
    """Assign a role to every column.

    Args:
        table: A table, with or without column names.
        options: The user's options.
        expected: The problem, if it is known.
        earlier: The objectives' headings in a file read before. Their order is kept.
        n_obj: The number of objectives, if only that is known.
    """
    roles = roles_from_headings(table, options, expected)
    n_obj = len(expected.objectives) if expected else n_obj
    run_columns = sorted(roles.with_role(Role.RUN), key=lambda k: _run_column_priority(table, k))
    other_run_columns = run_columns[1:]
    roles.assign(Role.IGNORED, other_run_columns)
    for role in (Role.EVALUATIONS, Role.GENERATION):
        roles.assign(Role.IGNORED, roles.with_role(role)[1:])
    trials = roles.matching(_TRIAL)
    roles.assign(Role.INDEX, trials)
    if not roles.objectives:
        names = [expected.objectives if expected else (), earlier]
        roles.objectives = (
            _objectives_by_name(roles, names)
            or _objectives_by_number(roles)
            or _objectives_by_elimination(roles, n_obj)
        )
    if len(set(roles.objectives)) < len(roles.objectives):
        raise InputError(f"{table.path}: a column is named twice as an objective. Name it once.")
    if n_obj and len(roles.objectives) != n_obj:
        wanted = f" ({', '.join(expected.objectives)})" if expected else ""
        found = f" ({roles.format_names(roles.objectives)})" if table.header else " and no header"
        raise roles.ambiguity_error(
            f"has {len(roles.objectives)} column{'s' * (len(roles.objectives) > 1)}{found}, "
            f"where {n_obj} objective{'s are' if n_obj > 1 else ' is'} expected{wanted}"
        )
    roles.assign(Role.IGNORED, roles.with_role(Role.OBJECTIVE))
    roles.assign(Role.OBJECTIVE, roles.objectives)
    if trials and not roles.with_role(Role.RUN):
        _assign_trial_column(roles, trials[0])
    for k in roles.matching(re.compile(r"c\d+")):  # Constraints, or the settings of a swarm.
        if any(cell.startswith("-") or not cell.strip("0.,") for cell in table.cells(k)):
            roles.assign(Role.CONSTRAINT, [k])
    wide = [k for k in roles.objectives if _has_run_number(table, k)]
    if wide and not options.objectives:
        raise roles.ambiguity_error(
            f"may hold several runs side by side, in {roles.format_names(wide)}. If these are one "
            "indicator's values, name the indicator with --values-of"
        )
    roles.unrecognized = roles.with_role(Role.UNKNOWN) + other_run_columns
    roles.assign(Role.IGNORED, roles.unrecognized)
    return roles


def _existing_columns(table: Table, names: Sequence[str]) -> list[int]:
    return [k for name in names if (k := table.find(name)) is not None]


def _has_run_number(table: Table, column: int) -> bool:
    return re.search(r"(^|[\W_\d])(run|seed)[\W_]?\d", table.name(column).lower()) is not None


def _run_column_priority(table: Table, column: int) -> int:
    name = normalize_heading(table.name(column))
    return 2 if name.startswith("set") else int("seed" in name)


def _objectives_by_name(roles: Roles, candidates: Sequence[Sequence[str]]) -> list[int]:
    """Find the objectives by name. Names such as f1 must agree with the numbered columns."""
    for names in candidates:
        found = _existing_columns(roles.table, names)
        if names and len(found) == len(names):
            are_numbered = all(role_of(name) == Role.OBJECTIVE for name in names)
            if not are_numbered or sorted(found) == sorted(_objectives_by_number(roles)):
                return found
    return []


def _objectives_by_number(roles: Roles) -> list[int]:
    names = {k: roles.table.name(k) for k in roles.with_role(Role.OBJECTIVE)}
    members = [(*number, k) for k, name in names.items() if (number := objective_number(name))]
    # A log may give the first objective twice, as raw_y and as F1.
    explicit = [m for m in members if normalize_heading(names[m[2]]) not in LOGGED_OBJECTIVE]
    if any(number <= 1 and other != "y" for other, number, _ in explicit):
        members = explicit
    family = min((family for family, _, _ in members), key=OBJECTIVE_PREFIXES.index, default=None)
    chosen = sorted((number, k) for other, number, k in members if other == family)
    for _, k in chosen:
        roles.table.find(names[k])  # raises an error for two columns of one name
    return [k for _, k in chosen]


def _objectives_by_elimination(roles: Roles, n_obj: int | None) -> list[int]:
    """If no heading marks an objective, use the numeric columns that have no other role."""
    table = roles.table
    # A setting, such as a budget, is an objective only if it differs in every row.
    candidates = [
        k
        for k in roles.with_role(Role.UNKNOWN)
        if not is_setting(table.name(k)) or len(set(table.cells(k))) == len(table.rows)
    ]
    if table.header:
        candidates = [k for k in candidates if table.has_numbers(k)]
    elif texts := [k for k in candidates if not table.has_numbers(k)]:
        raise roles.ambiguity_error(
            f"has text in {roles.format_names(texts)}, and no header that names the columns"
        )
    single = [k for k in roles.matching(_SINGLE_OBJECTIVE) if k in candidates]
    times = [k for k in roles.matching(_TIME) if k in candidates]
    statistics = roles.matching(_NOT_THE_SINGLE_OBJECTIVE)
    if not single or [normalize_heading(table.name(k)) for k in single] == ["y"]:
        statistics = []
    likely = [k for k in candidates if k not in times and k not in statistics]
    if n_obj:
        matching = [option for option in (likely, candidates, single) if len(option) == n_obj]
        chosen = matching[0] if matching else candidates
    else:
        is_log = bool(roles.with_role(Role.EVALUATIONS, Role.GENERATION, Role.STATE))
        runs = roles.run_labels() if times else []
        varying = [k for k in times if not is_log and varies_within(runs, table.cells(k))]
        chosen = sorted(likely + varying) or candidates
        if len(chosen) > 2 and (counting := [k for k in chosen if _is_counter(table, k, chosen)]):
            raise roles.ambiguity_error(
                f"may number its runs or rows in {roles.format_names(counting)}"
            )
    if not chosen:
        headings = ", ".join(table.header or ())
        error = roles.ambiguity_error(f"has no column of objectives among {headings}")
        raise NoObjectives(str(error)) if roles.with_role(Role.VARIABLE) else error
    return chosen


def _is_counter(table: Table, column: int, among: Sequence[int]) -> bool:
    """Whether the column counts like 1, 1, 2, 2 or 1, 2, 3, while others have non-integers."""
    if len(table.rows) < 4 or not all(is_number(c) and is_label(c) for c in table.cells(column)):
        return False
    values = table.numbers([column])[:, 0]
    has_fractions = not all(is_label(row[k]) for row in table.rows for k in among)
    steps = set(np.diff(values).tolist())
    return has_fractions and values[0] in (0, 1) and steps in ({0, 1}, {1})


def _assign_trial_column(roles: Roles, column: int) -> None:
    """A "trial" is a run in some programs, and one evaluation in others."""
    pairs = list(zip(roles.run_labels(), roles.table.cells(column)))
    if len(set(pairs)) < len(pairs):
        roles.assign(Role.RUN, [column])
    elif len(roles.objectives) == 1 and len(pairs) > 1 and not roles.with_role(Role.STATE):
        raise roles.ambiguity_error(
            f"may number either runs or evaluations in {roles.table.name(column)}"
        )
