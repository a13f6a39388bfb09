"""Reads the sizes and definitions that MOEA Framework and Deb's NSGA-II write in comments."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from .cell_table import Table
from .numbers import is_number
from .parsed_file import FileMetadata, Interval

_SIZE = re.compile(
    r"(?:^|# ?)(?:number ?of ?|of )?(objectives|variables|real_var|bits of bin_var|constraints)"
    r"\s*[=:]\s*(\d{1,7})\b",
    re.IGNORECASE,
)
_DEFINITION = re.compile(r"(Objective|Constraint)\.(\d+)\.Definition\s*=\s*(?:\w+\.)*(\w+)(.*)")
_EQUALITY_TOLERANCE = 1e-6


def stated_sizes(comments: Sequence[str]) -> dict[str, int]:
    """The numbers of objectives, variables and constraints that the comments state."""
    return {name.lower(): int(size) for line in comments for name, size in _SIZE.findall(line)}


def headers_by_width(sizes: dict[str, int]) -> dict[int, list[str]]:
    """The headers that the stated sizes allow, by their width."""
    if "objectives" not in sizes:
        return {}

    def numbered(stem: str, *names: str) -> list[str]:
        return [f"{stem}{k + 1}" for k in range(sum(sizes.get(name, 0) for name in names))]

    f = numbered("f", "objectives")
    if "real_var" in sizes:
        # Deb's constraints are met at 0 or above, and constr_violation is their total.
        x = numbered("x", "real_var", "bits of bin_var")
        start = [*f, *numbered("margin", "constraints"), *x, "constr_violation", "rank"]
        options = [start, [*start, "crowding_distance"]]
    else:
        x, g = numbered("x", "variables"), numbered("constraint", "constraints")
        options = [f + g, x + f + g, f, x + f]
    return {len(option): option for option in options}


def with_empty_entries(table: Table, lines: list[str]) -> Table:
    """Add a row of NaN for each MOEA Framework entry without points, so that it is counted."""
    rows, previous = list(zip(table.lines, table.rows, table.blocks)), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        if line == "#" and (previous == "#" or previous.startswith("//")):
            rows.append((number, ["nan"] * table.width, -number))
        previous = line or previous
    numbers, cells, blocks = map(list, zip(*sorted(rows)))
    return replace(table, lines=numbers, rows=cells, blocks=blocks, has_inner_comments=True)


def with_definitions(table: Table, comments: Sequence[str]) -> FileMetadata:
    """Read the objective directions and the constraint types that MOEA Framework 5 gives."""
    metadata, header = FileMetadata(table, "the sizes in its comments"), table.header or []
    for k, name in enumerate(header):
        if name.startswith("constraint"):
            metadata.allowed[k] = Interval(0.0, 0.0)
    for match in filter(None, map(_DEFINITION.match, comments)):
        subject, number, kind, arguments = match.groups()
        name = f"{'f' if subject == 'Objective' else 'constraint'}{number}"
        if name not in header:
            continue
        if kind == "Maximize":
            metadata.maximized.append(header.index(name))
        elif subject == "Constraint":
            metadata.allowed[header.index(name)] = _feasible_interval(table.path, kind, arguments)
    return metadata


def _feasible_interval(path: Path, kind: str, arguments: str) -> Interval:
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
            f"{path} has a constraint of the kind {kind}, which moarray does not support. "
            "Save only the objectives of the feasible solutions."
        )
    return intervals[kind]
