"""What a file says outside a plain header: names and sizes in comments, and pandas' 0,1."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...base.array_types import Floats, Mask
from ...base.errors import InputError
from .coco_logs import coco_archive
from .delimited import Table, are_units, fitted_header, parse_table, read_lines
from .headings import Role, role_of
from .numbers import is_number
from .run_markers import marks_in, with_marks_commented
from .separators import comment_text, find_separator, is_comment, split
from .text_decoding import read_text

_SIZE = re.compile(
    r"(?:^|# ?)(?:number ?of ?|of )?(objectives|variables|real_var|bits of bin_var|constraints)"
    r"\s*[=:]\s*(\d{1,7})\b",
    re.IGNORECASE,
)
_DEFINITION = re.compile(r"(Objective|Constraint)\.(\d+)\.Definition\s*=\s*(?:\w+\.)*(\w+)(.*)")
_PROSE = re.compile(
    r"the|of|for|from|by|on|in|and|my|first|second|last|final|pareto|reference|results?|objectives"
    r"|only|data|points|solutions|\W.*|.*[-.]\w*"
)
_BRACKETED = re.compile(r"\s*[\[(]+[^][()]*\d[^][()]*[\])]+,?\s*")
_WHOLE = re.compile(r"[-+]?\d+")
_COUNTERS = (Role.RUN, Role.EVALUATIONS, Role.GENERATION, Role.INDEX)
_EQUALITY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Interval:
    """The values that meet a constraint: those from `low` to `high`, or those `outside` of that."""

    low: float
    high: float
    outside: bool = False

    def allows(self, values: Floats) -> Mask:
        """Which of the values meet the constraint. NaN never does."""
        if self.outside:
            return (values < self.low) | (values > self.high)
        return (self.low <= values) & (values <= self.high)


@dataclass
class FileMetadata:
    """A table with the best header that its file gives, and what else the file says of it."""

    table: Table
    source: str = ""  # Where the header comes from, if that is not plain.
    maximized: list[int] = field(default_factory=list)
    allowed: dict[int, Interval] = field(default_factory=dict)  # by constraint column


def read_metadata(
    path: Path,
    one_column: bool,
    n_obj: int | None = None,
    rewrite: Callable[[str], str] | None = None,
) -> FileMetadata:
    """The table in a file, with what the file states about it.

    Args:
        path: The file.
        one_column: Whether "1,5" is 1.5, and not 1 and 5.
        n_obj: The number of objectives, if it is known.
        rewrite: Changes each line before it is parsed.
    """
    lines = read_lines(path, keeps_words=True)
    lines = _without_brackets(with_marks_commented(list(map(rewrite, lines)) if rewrite else lines))
    first = next((k for k, line in enumerate(lines) if line.strip() and not is_comment(line)), 0)
    top = [comment_text(line) for line in lines[:first]]
    sizes = {name.lower(): int(size) for line in top for name, size in _SIZE.findall(line)}
    headers = _sized_headers(sizes) if "objectives" in sizes else {}
    # Variables such as permutations hold commas, so the stated width settles the separator.
    is_spaced = len(lines[first].split()) in headers and "variables" in sizes
    is_spaced = is_spaced and not re.search(r"[,;|]\s", lines[first])
    table = parse_table(path, lines, " " if is_spaced else find_separator(lines, one_column))
    if archive := coco_archive(table):
        return FileMetadata(archive, "the layout of COCO's archives")
    if is_spaced:
        table = _with_empty_entries(table, lines)
    if table.header and not are_units(table.header):
        if "raw_y" in table.header and _maximized_in_ioh(path):
            return FileMetadata(table, "its experiment's JSON file", [table.header.index("raw_y")])
        return FileMetadata(table)
    if table.width in headers:
        return _defined(replace(table, header=headers[table.width]), top)
    if named := _comment_header(table, n_obj):
        return FileMetadata(named)
    if len(sizes) > 1 and headers:
        raise InputError(
            f"{path}, line {table.lines[0]}: {table.width} values, but the sizes in the comments "
            f"above it call for {max(headers)}. Mend those comments, or remove them."
        )
    return FileMetadata(table)


def without_pandas_header(table: Table) -> Table | None:
    """The table under a first row 0,1,..., if that is pandas' header and not a point."""
    names = list(map(str, range(table.width)))
    if table.header or table.rows[0] != names:
        return None
    kept = [k for k, row in enumerate(table.rows) if row != names]
    if not kept:
        return None
    body = table.only(kept)
    # pandas gives every float a point, so a second bare 1 or 0 tells of another writer.
    all_floats = not any(_WHOLE.fullmatch(cell) for row in body.rows for cell in row)
    is_spaced = table.separator == " " or table.path.suffix == ".pf"
    if is_spaced or not all_floats:
        are_numbers = all(is_number(cell) for row in body.rows for cell in row)
        if table.width == 1 and not (all_floats and table.path.suffix == ".csv"):
            return None
        # A point that beats all the others in every column is no member of their front.
        if not (are_numbers and (body.numbers() > np.arange(table.width)).all()):
            return None
    restarts = [line for line, row in zip(table.lines, table.rows) if row == names]
    return replace(body, header=names, restarts=restarts[1:])


def _without_brackets(lines: list[str]) -> list[str]:
    """The rows of a printed array or list, one to a line."""
    rows = (line for line in lines if line.strip() and not is_comment(line))
    if not all(_BRACKETED.fullmatch(line) for line in rows):
        return lines
    return [line if is_comment(line) else re.sub(r"[][(),]", " ", line) for line in lines]


def _maximized_in_ioh(path: Path) -> bool:
    """IOHexperimenter states the direction beside the folder of its logs, not in them."""
    folder = path.absolute().parent
    about = folder.parent / f"IOHprofiler_{folder.name.removeprefix('data_')}.json"
    return about.is_file() and re.search(r'"maximization":\s*true', read_text(about)) is not None


def _sized_headers(sizes: dict[str, int]) -> dict[int, list[str]]:
    """The headers that the stated sizes allow, by their width."""

    def numbered(stem: str, *names: str) -> list[str]:
        return [f"{stem}{k + 1}" for k in range(sum(sizes.get(name, 0) for name in names))]

    f = numbered("f", "objectives")
    if "real_var" in sizes:
        # Deb's constraints are met above 0, and constr_violation sums them up.
        x = numbered("x", "real_var", "bits of bin_var")
        start = [*f, *numbered("margin", "constraints"), *x, "constr_violation", "rank"]
        options = [start, [*start, "crowding_distance"]]
    else:
        x, g = numbered("x", "variables"), numbered("constraint", "constraints")
        options = [f + g, x + f + g, f, x + f]
    return {len(option): option for option in options}


def _with_empty_entries(table: Table, lines: list[str]) -> Table:
    """MOEA Framework closes an entry with #, also one without a feasible point. It must count."""
    rows, previous = list(zip(table.lines, table.rows, table.blocks)), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        if line == "#" and (previous == "#" or previous.startswith("//")):
            rows.append((number, ["nan"] * table.width, -number))
        previous = line or previous
    numbers, cells, blocks = map(list, zip(*sorted(rows)))
    return replace(table, lines=numbers, rows=cells, blocks=blocks, has_inner_comments=True)


def _defined(table: Table, top: Sequence[str]) -> FileMetadata:
    """MOEA Framework 5 states each objective's direction and each constraint's kind."""
    stated, header = FileMetadata(table, "the sizes in its comments"), table.header or []
    for k, name in enumerate(header):
        if name.startswith("constraint"):
            stated.allowed[k] = Interval(0.0, 0.0)
    for match in filter(None, map(_DEFINITION.match, top)):
        subject, number, kind, arguments = match.groups()
        name = f"{'f' if subject == 'Objective' else 'constraint'}{number}"
        if name not in header:
            continue
        if kind == "Maximize":
            stated.maximized.append(header.index(name))
        elif subject == "Constraint":
            stated.allowed[header.index(name)] = _interval(table.path, kind, arguments)
    return stated


def _interval(path: Path, kind: str, arguments: str) -> Interval:
    """The arguments are an optional name, one threshold or two bounds, and a tolerance."""
    without_name = re.sub(r"""(["']).*\1""", "", arguments)
    words = re.split(r"[\s(),;]+", without_name)
    numbers = [float(word) for word in words if is_number(word)]
    first, second, third = [*numbers, 0.0, 0.0, 0.0][:3]
    equality_tolerance = second if len(numbers) > 1 else _EQUALITY_TOLERANCE
    intervals = {
        "LessThan": Interval(first - second, np.inf, outside=True),
        "LessThanOrEqual": Interval(-np.inf, first + second),
        "GreaterThan": Interval(-np.inf, first + second, outside=True),
        "GreaterThanOrEqual": Interval(first - second, np.inf),
        "Equal": Interval(first - equality_tolerance, first + equality_tolerance),
        "NotEqual": Interval(first - second, first + second, outside=True),
        "Between": Interval(first - third, second + third),
        "Outside": Interval(first - third, second + third, outside=True),
    }
    if kind not in intervals:
        raise InputError(
            f"{path} has a constraint of the kind {kind}, which moarray cannot judge. "
            "Save only the objectives of the feasible solutions."
        )
    return intervals[kind]


def _comment_header(table: Table, n_obj: int | None) -> Table | None:
    above = [text for line, text in table.comments if line < table.lines[0]]
    for text in reversed(above):
        if set(marks_in(text)) & set(_COUNTERS) and not re.search(r"\b(f|obj\w*)[_ ]?\d", text):
            continue
        words = re.sub(r"^(columns?|fields|header)\s*:", "", text, flags=re.IGNORECASE)
        # np.savetxt does not make a header use the separator of the rows.
        for separator in dict.fromkeys((",", ";", table.separator, " ")):
            cells = split(words, separator)
            names = fitted_header(cells, table.rows[:1]) if len(cells) >= table.width else None
            if names and _are_names(names, table, n_obj, separator):
                again = [n for n, other in table.comments if other == text and n > table.lines[0]]
                return replace(table, header=names, restarts=again)
            roles = set(map(role_of, cells))
            if separator != " " and len(cells) > table.width and _are_sure(roles):
                raise InputError(
                    f"{table.path}, line {table.lines[0]}: {table.width} values, but the comment "
                    f"above names {len(cells)} columns. Add the values, or mend the comment."
                )
    return None


def _are_sure(roles: set[Role]) -> bool:
    return Role.OBJECTIVE in roles and Role.UNKNOWN not in roles


def _are_names(names: list[str], table: Table, n_obj: int | None, separator: str) -> bool:
    """A remark such as "first run" may have as many words as the table has columns."""
    roles = [role_of(name) for name in names]
    if any(is_number(name) or re.search("[=:]", name) for name in names):
        return False
    if Role.OBJECTIVE in roles or set(roles) == {Role.VARIABLE}:
        return True
    if table.width == 1 or (separator == " " and any(_PROSE.fullmatch(n.lower()) for n in names)):
        return False
    if separator == " " and table.width == n_obj and set(roles) != {Role.UNKNOWN}:
        return False
    counts = [row[k] for row in table.rows[:50] for k, r in enumerate(roles) if r in _COUNTERS]
    labels = [table.rows[0][k] for k, r in enumerate(roles) if r in (Role.ALGORITHM, Role.PROBLEM)]
    return all(map(is_label, counts + labels))


def is_label(cell: str) -> bool:
    """Text or a whole number, however it is spelled."""
    try:
        return float(cell.replace(",", ".")).is_integer()
    except ValueError:
        return True
