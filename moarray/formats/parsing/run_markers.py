"""Reads lines that label the rows below: "# run 2, gen = 50", "//NFE=100" or "Run 2"."""

import re
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .cell_table import Table
from .column_headings import Role, role_of

_NUMBERED_ROLES = (Role.RUN, Role.EVALUATIONS, Role.GENERATION)
_INTEGER = r"(\d{1,18})(?:\.0*)?(?![\w.]|,\d{3})"
_ONLY_MARKER = re.compile(rf"([^\W\d][\w ]{{0,30}}?)\s*[=:#]?\s*{_INTEGER}:?")
_WORD_FIRST = re.compile(rf"(?<!\w)([^\W\d]{{1,30}})\s*[=:#]?\s*{_INTEGER}")
_COUNT_FIRST = re.compile(r"(?<![\w.,])(\d{1,18}) (?:function )?([^\W\d]{1,30})")
_NAMED = re.compile(r"(?<!\w)([^\W\d]{1,30})\s*[=:]\s*([^\s,;]+)")
_ENDING = re.compile("finish|converg|stop|terminat|final|total|max|budget", re.IGNORECASE)


@lru_cache(maxsize=1024)
def parse_markers(comment: str) -> dict[Role, str]:
    """The run, the counts, the algorithm and the problem that a comment gives."""
    only_marker = _ONLY_MARKER.fullmatch(comment)
    pairs = [only_marker.groups()] if only_marker else []
    markers: dict[Role, str] = {}
    for word, count in dict.fromkeys(pairs + _WORD_FIRST.findall(comment)):
        if (role := role_of(word)) == Role.RUN:
            markers[role] = f"{markers.get(role, '')} {int(count)}".strip()  # a run, and its seed
        elif role in _NUMBERED_ROLES:
            markers.setdefault(role, count)
    for count, word in _COUNT_FIRST.findall(comment):
        if (role := role_of(word)) in (Role.EVALUATIONS, Role.GENERATION):
            markers.setdefault(role, count)
    if _ENDING.search(comment):  # Such a count describes the end of a run, and is not a snapshot.
        markers = {role: count for role, count in markers.items() if role == Role.RUN}
    for word, name in _NAMED.findall(comment):
        if (role := role_of(word)) in (Role.ALGORITHM, Role.PROBLEM):
            markers.setdefault(role, name)
    return markers


def comment_out_markers(lines: list[str]) -> list[str]:
    """Lines such as "Run 2" as comments, if the file starts with one and has rows of numbers."""

    def is_marker(line: str) -> bool:
        match = _ONLY_MARKER.fullmatch(line.strip(" \t-=*"))
        return match is not None and role_of(match[1]) in _NUMBERED_ROLES

    start = [line for line in lines[:20] if line.strip()]
    if not any(is_marker(one) and not is_marker(two) for one, two in pairwise(start[:6])):
        return lines
    return [f"# {line.strip(' -=*')}" if is_marker(line) else line for line in lines]


def marker_values(table: Table, role: Role) -> np.ndarray | None:
    """For each row, the value for this role in the last comment above it, or None."""
    parsed = ((line, parse_markers(text)) for line, text in table.comments)
    markers = [(line, found[role]) for line, found in parsed if role in found]
    if not markers or markers[0][0] > table.lines[0]:
        return None
    lines, values = zip(*markers)
    return np.array(values, dtype=object)[np.searchsorted(lines, table.lines) - 1]
