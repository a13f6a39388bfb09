"""Detects the separator of a text table, recognizes comments, and splits lines into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from .column_headings import Role, role_of
from .numbers import is_number

# A spreadsheet's #N/A or #DIV/0! starts a row with an error, not a comment.
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]+[!?])#*|%+|//)")
_MAX_LINES_IN_CELL = 50
_SPECIAL_CHARACTER = re.compile("[#\"'=]")
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+#(?!N/A|[A-Z/0]+[!?]).*")
_COMMA_DECIMAL = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


def is_comment(line: str) -> bool:
    """Whether the line starts with #, % or //."""
    return _COMMENT.match(line) is not None


def comment_text(line: str) -> str:
    """The line without its comment sign."""
    return _COMMENT.sub("", line, count=1).strip()


def find_separator(lines: list[str], one_column: bool) -> str:
    """Detect the separator. With `one_column`, an ambiguous "1,5" is 1.5, and not 1 and 5."""
    content = (line for line in reversed(lines) if line.strip() and not is_comment(line))
    last = [_TRAILING_COMMENT.sub("", line) for line in islice(content, 400)][::-1]
    last = [line for line in last if re.search(r"\d", line)]
    return _separator_in_header(lines[:50], last[-20:]) or _separator_in_rows(last, one_column)


def _separator_in_header(first: list[str], last: list[str]) -> str | None:
    """The only separator in a header line, if it splits the rows into equally many cells."""
    for line in map(comment_text, first):
        separators = [separator for separator in ",;|\t" if separator in line]
        if len(separators) != 1 or not last:
            continue
        names = split_cells(line, separators[0])
        is_prose = " " in line.strip() and all(role_of(name) == Role.UNKNOWN for name in names)
        if len(names) < 2 or is_prose or any(is_number(n) or n[:1].isdigit() for n in names):
            continue
        if 2 * sum(len(split_cells(row, separators[0])) == len(names) for row in last) > len(last):
            return separators[0]
    return None


def _separator_in_rows(lines: list[str], one_column: bool) -> str:
    data = [line.strip() for line in lines if not re.search(r"[^\W\d_]{2}", line)]
    data = data[-200:] or lines[-1:]
    for separator in ";|":
        if any(separator in line for line in data):
            return separator
    tokens = [line.split() for line in data]
    whitespace = " " if not any("\t" in line for line in data) else "\t"
    if not any("," in line for line in data):
        return whitespace
    if all(_COMMA_DECIMAL.fullmatch(token) for line in tokens for token in line):
        leading_zero = any(re.search(r",0\d", line) for line in data)
        if one_column or leading_zero or any(len(line) > 1 for line in tokens):
            return whitespace
    if whitespace == "\t" and not any(re.search(r",\s|\s,", line) for line in data):
        return whitespace
    return ","


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of a line, without empty ones at its end."""
    is_simple = _SPECIAL_CHARACTER.search(line) is None
    line = line if is_simple else _TRAILING_COMMENT.sub("", line)
    if separator == " " or (separator == "\t" and not _tabs_matter(line)):
        if is_simple:
            return line.split()
        cells = re.findall(r'"[^"]*"|\S+', line)
    elif is_simple:
        cells = line.split(separator)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip().lstrip("=").strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def numbered_rows(lines: list[str], separator: str) -> Iterator[tuple[int, str]]:
    """The line number and text of each row. The lines of a quoted cell are joined."""
    opening, last_joined = re.compile(f'(^|{re.escape(separator)})"[^"]*$'), 0
    for number, line in enumerate(lines, 1):
        if number <= last_joined:
            continue
        if line.count('"') % 2 and separator != " " and opening.search(line):
            rest = lines[number : number + _MAX_LINES_IN_CELL]
            end = next((k + 1 for k, other in enumerate(rest) if other.count('"') % 2), 0)
            if end and re.match(f'(?:[^"]|"")*"({re.escape(separator)}|$)', rest[end - 1]):
                line, last_joined = " ".join([line, *rest[:end]]), number + end
        for row in line.split("\n"):
            yield number, row


def _tabs_matter(line: str) -> bool:
    """Whether to split only at tabs, which is needed for words and for numbers such as "1 234"."""
    words = line.split()
    numbered_header = line.startswith("\t") and words == list(map(str, range(len(words))))
    group_indices = re.search(r"(^|\t)-?\d{1,3} \d{3}", line) is not None
    return "\t" in line and (numbered_header or group_indices or not all(map(is_number, words)))
