"""The one step that gives each column of a table its role, or refuses to guess."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError, unknown
from .column_options import Column, Columns
from .parsing.comment_metadata import is_label
from .parsing.delimited import Table
from .parsing.headings import (
    FAMILIES,
    LOGGED_OBJECTIVE,
    Role,
    is_setting,
    key,
    objective_number,
    role_of,
)
from .parsing.numbers import is_number, is_quantity

_FLAGS = (
    "Name the columns with --objectives, --constraints, --run-column, --algorithm-column, "
    "--maximize or --ignore (in a study: objectives, constraints, run_column, algorithm_column, "
    "maximize, ignore). They take headings, or positions from 1, as in --objectives {example}."
)
_LONE_OBJECTIVE = re.compile("(best|min|final)?(f|fx|fval|y|obj|objective|fitness|value)|best|min")
# These are objectives in some files, and bookkeeping in others.
_TIME = re.compile("(run|exec|execution|computing)?time(s|ms|sec)?|duration|seconds|secs")
_BESIDE_OBJECTIVE = re.compile("x|(mean|avg|average|median|std|worst|max)(f|fitness|value)?")
_TRIAL = re.compile("(trial|experiment|exp)(id|no|nr|number|index)?")
_UNNAMED = re.compile(r"(X|Var)\d+")  # how R and MATLAB head the columns of a matrix


class NoObjectives(InputError):
    """A table of variables alone, which a folder may hold beside its fronts."""


@dataclass(frozen=True)
class Expected:
    """The problem that a file should hold. `names` are others that a table may call it by."""

    label: str
    objectives: Sequence[str]
    maximize: Sequence[str] = ()
    constraints: Sequence[str] = ()
    names: Sequence[str] = ()


@dataclass
class Roles:
    table: Table
    of_column: list[Role]
    objectives: list[int]  # in the problem's order
    unexplained: Sequence[int] = ()  # ignored only for want of a role
    problem_constraints: Sequence[int] = ()  # headed by the problem's own names

    def having(self, role: Role) -> list[int]:
        return [k for k, own in enumerate(self.of_column) if own == role]

    def give(self, role: Role, columns: Sequence[int]) -> None:
        for k in columns:
            self.of_column[k] = role

    def matching(self, pattern: re.Pattern[str]) -> list[int]:
        names = {k: key(self.table.name(k)) for k in self.having(Role.UNKNOWN)}
        return [k for k, name in names.items() if pattern.fullmatch(name)]

    def run_labels(self) -> list[tuple[str, ...]]:
        columns = self.having(Role.ALGORITHM) + self.having(Role.RUN)
        return list(zip(*map(self.table.cells, columns))) or [()] * len(self.table.rows)

    def unclear(self, cause: str) -> InputError:
        last = self.table.width
        example = f"{last - 1},{last}" if last > 1 else "1"
        return InputError(f"{self.table.path} {cause}. {_FLAGS.format(example=example)}")

    def listed(self, columns: Sequence[int]) -> str:
        names = [self.table.name(k) for k in columns]
        return ", ".join(names) if len(names) <= 5 else f"{names[0]} … {names[-1]}"

    def __str__(self) -> str:
        parts = [f"objective{'s' * (len(self.objectives) > 1)} = {self.listed(self.objectives)}"]
        for role in Role:
            if role != Role.OBJECTIVE and (columns := self.having(role)):
                plural = role in (Role.VARIABLE, Role.CONSTRAINT) and len(columns) > 1
                parts.append(f"{role}{'s' * plural} = {self.listed(columns)}")
        return "; ".join(parts)


def find_columns(table: Table, wanted: Sequence[Column]) -> list[int]:
    """Headings come before positions, since pandas heads its columns 0, 1 and so on."""
    found: list[int] = []
    for column in map(str, wanted):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", column)
        if (named := table.find(column)) is not None:
            found.append(named)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= table.width:
            found += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif table.header and not span:
            raise InputError(f"{table.path}: {unknown('column', column, table.header)}")
        else:
            raise InputError(
                f"{table.path} has no column {column!r}. Give a position from 1 to {table.width}."
            )
    return found


def headed_roles(table: Table, given: Columns, expected: Expected | None = None) -> Roles:
    """What the headings and the user say. The objectives may still be open."""
    roles = Roles(table, [Role.UNKNOWN] * table.width, [])
    if table.header and not all(_UNNAMED.fullmatch(name) for name in table.header if name):
        roles.of_column = [role_of(name) for name in table.header]
    elif table.header and not table.header[0]:
        roles.give(Role.INDEX, [0])
    if expected:
        roles.problem_constraints = _found(table, expected.constraints)
        roles.give(Role.CONSTRAINT, roles.problem_constraints)
        own = _found(table, expected.objectives)
        roles.give(Role.UNKNOWN, [k for k in own if roles.of_column[k] != Role.OBJECTIVE])
    for role, column in ((Role.RUN, given.run_column), (Role.ALGORITHM, given.algorithm_column)):
        if column is not None:
            roles.give(Role.IGNORED, roles.having(role))
            roles.give(role, find_columns(table, [column]))
    constraints = find_columns(table, given.constraints)
    roles.give(Role.CONSTRAINT, constraints)
    roles.give(Role.IGNORED, find_columns(table, given.ignore))
    is_bare = not table.header and table.width == len(given.objectives)
    if is_bare and not any(str(name)[:1].isdigit() for name in given.objectives):
        roles.objectives = list(range(table.width))  # The names are those of another file.
    else:
        roles.objectives = find_columns(table, given.objectives)
    if both := [k for k in roles.objectives if k in constraints]:
        raise InputError(
            f"{table.path}: {roles.listed(both)} is named as an objective and as a constraint. "
            "Name it once."
        )
    roles.give(Role.OBJECTIVE, roles.objectives)
    return roles


def assign_roles(
    table: Table,
    given: Columns,
    expected: Expected | None,
    earlier: Sequence[str] = (),
    n_obj: int | None = None,
) -> Roles:
    """`earlier` are the objectives' headings in a file read before, whose order must hold."""
    roles = headed_roles(table, given, expected)
    n_obj = len(expected.objectives) if expected else n_obj
    spare_runs = sorted(roles.having(Role.RUN), key=lambda k: _rank(table, k))[1:]
    roles.give(Role.IGNORED, spare_runs)
    for role in (Role.EVALUATIONS, Role.GENERATION):
        roles.give(Role.IGNORED, roles.having(role)[1:])
    trials = roles.matching(_TRIAL)
    roles.give(Role.INDEX, trials)
    if not roles.objectives:
        names = [expected.objectives if expected else (), earlier]
        roles.objectives = _named(roles, names) or _numbered(roles) or _remaining(roles, n_obj)
    if len(set(roles.objectives)) < len(roles.objectives):
        raise InputError(f"{table.path}: a column is named twice as an objective. Name it once.")
    if n_obj and len(roles.objectives) != n_obj:
        wanted = f" ({', '.join(expected.objectives)})" if expected else ""
        found = f" ({roles.listed(roles.objectives)})" if table.header else " and no header"
        raise roles.unclear(
            f"has {len(roles.objectives)} column{'s' * (len(roles.objectives) > 1)}{found}, "
            f"where {n_obj} objective{'s are' if n_obj > 1 else ' is'} expected{wanted}"
        )
    roles.give(Role.IGNORED, roles.having(Role.OBJECTIVE))
    roles.give(Role.OBJECTIVE, roles.objectives)
    if trials and not roles.having(Role.RUN):
        _settle_trial(roles, trials[0])
    for k in roles.matching(re.compile(r"c\d+")):  # Constraints, or the settings of a swarm.
        if any(cell.startswith("-") or not cell.strip("0.,") for cell in table.cells(k)):
            roles.give(Role.CONSTRAINT, [k])
    if not given.objectives and (wide := [k for k in roles.objectives if _names_run(table, k)]):
        raise roles.unclear(
            f"may hold several runs side by side, in {roles.listed(wide)}. If these are one "
            "indicator's values, say which with --values-of"
        )
    roles.unexplained = roles.having(Role.UNKNOWN) + spare_runs
    roles.give(Role.IGNORED, roles.unexplained)
    return roles


def _found(table: Table, names: Sequence[str]) -> list[int]:
    return [k for name in names if (k := table.find(name)) is not None]


def _names_run(table: Table, column: int) -> bool:
    return re.search(r"(^|[\W_\d])(run|seed)[\W_]?\d", table.name(column).lower()) is not None


def _rank(table: Table, column: int) -> int:
    name = key(table.name(column))
    return 2 if name.startswith("set") else int("seed" in name)


def _named(roles: Roles, candidates: Sequence[Sequence[str]]) -> list[int]:
    """Names such as f1 are left to the numbering, which also sees an f0 or an f3."""
    for names in candidates:
        found = _found(roles.table, names)
        if len(found) == len(names) and not all(role_of(n) == Role.OBJECTIVE for n in names):
            return found
        if len(found) == len(names) > 0 and sorted(found) == sorted(_numbered(roles)):
            return found
    return []


def _numbered(roles: Roles) -> list[int]:
    names = {k: roles.table.name(k) for k in roles.having(Role.OBJECTIVE)}
    members = [(*number, k) for k, name in names.items() if (number := objective_number(name))]
    family = min((family for family, _, _ in members), key=FAMILIES.index, default=None)
    if any(key(name) in LOGGED_OBJECTIVE for name in names.values()):
        # A log may give the first objective twice, as raw_y and as F1.
        own = [m for m in members if key(names[m[2]]) not in LOGGED_OBJECTIVE]
        if any(number <= 1 and other != "y" for other, number, _ in own):
            members = own
            family = min((family for family, _, _ in own), key=FAMILIES.index)
    chosen = sorted((number, k) for other, number, k in members if other == family)
    for _, k in chosen:
        roles.table.find(names[k])  # refuses two columns of one name
    return [k for _, k in chosen]


def _remaining(roles: Roles, n_obj: int | None) -> list[int]:
    """Where no heading says "objective", they are the numbers that have no other role."""
    table = roles.table
    left = [k for k in roles.having(Role.UNKNOWN) if not _is_set(table, k)]
    if table.header:
        left = [k for k in left if any(map(is_quantity, table.cells(k)))]
    elif texts := [k for k in left if not any(map(is_quantity, table.cells(k)))]:
        raise roles.unclear(f"has text in {roles.listed(texts)}, and no header to say what it is")
    lone = [k for k in roles.matching(_LONE_OBJECTIVE) if k in left]
    times = [k for k in roles.matching(_TIME) if k in left]
    beside = roles.matching(_BESIDE_OBJECTIVE)
    if not lone or [key(table.name(k)) for k in lone] == ["y"]:
        beside = []
    sure = [k for k in left if k not in times and k not in beside]
    if n_obj:
        fitting = [option for option in (sure, left, lone) if len(option) == n_obj]
        chosen = fitting[0] if fitting else left
    else:
        is_log = any(roles.having(r) for r in (Role.EVALUATIONS, Role.GENERATION, Role.STATE))
        varying = [k for k in times if not is_log and _varies_within_runs(roles, k)]
        chosen = sorted(sure + varying) or left
        if len(chosen) > 2 and (counting := [k for k in chosen if _counts(table, k, chosen)]):
            raise roles.unclear(f"may number its runs or rows in {roles.listed(counting)}")
    if not chosen:
        refusal = roles.unclear(
            f"has no column of objectives among {', '.join(table.header or ())}"
        )
        raise NoObjectives(str(refusal)) if roles.having(Role.VARIABLE) else refusal
    return chosen


def _is_set(table: Table, column: int) -> bool:
    """A budget that differs in every row is an objective."""
    return is_setting(table.name(column)) and len(set(table.cells(column))) < len(table.rows)


def _varies_within_runs(roles: Roles, column: int) -> bool:
    runs = roles.run_labels()
    return len(set(zip(runs, roles.table.cells(column)))) > len(set(runs))


def _counts(table: Table, column: int, among: Sequence[int]) -> bool:
    """Whether the column goes 1, 1, 2, 2 or 1, 2, 3, beside others that hold fractions."""
    if len(table.rows) < 4 or not all(is_number(c) and is_label(c) for c in table.cells(column)):
        return False
    values = table.numbers([column])[:, 0]
    has_fractions = not all(is_label(row[k]) for row in table.rows for k in among)
    steps = set(np.diff(values).tolist())
    return has_fractions and values[0] in (0, 1) and steps in ({0, 1}, {1})


def _settle_trial(roles: Roles, column: int) -> None:
    """A trial is a run to some tools, and one evaluation to others."""
    pairs = list(zip(roles.run_labels(), roles.table.cells(column)))
    if len(set(pairs)) < len(pairs):
        roles.give(Role.RUN, [column])
    elif len(roles.objectives) == 1 and len(pairs) > 1 and not roles.having(Role.STATE):
        raise roles.unclear(f"may number runs or evaluations in {roles.table.name(column)}")
