"""Where a line of a table parts into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from .headings import Role, role_of
from .numbers import is_number

# A spreadsheet's #N/A or #DIV/0! is a spoiled row, not a comment.
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]+[!?])#*|%+|//)")
_LINES_IN_CELL = 50
_NEEDS_CARE = re.compile("[#\"'=]")
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+#(?!N/A|[A-Z/0]+[!?]).*")
_COMMA_DECIMAL = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def comment_text(line: str) -> str:
    return _COMMENT.sub("", line, count=1).strip()


def find_separator(lines: list[str], one_column: bool) -> str:
    """`one_column` settles whether "1,5" is 1.5 or 1 and 5, where no header does."""
    content = (line for line in reversed(lines) if line.strip() and not is_comment(line))
    last = [_TRAILING_COMMENT.sub("", line) for line in islice(content, 400)][::-1]
    last = [line for line in last if re.search(r"\d", line)]
    return _from_header(lines[:50], last[-20:]) or _from_rows(last, one_column)


def _from_header(first: list[str], last: list[str]) -> str | None:
    """The one mark in a line of names, if it parts the rows into as many cells."""
    for line in map(comment_text, first):
        marks = [mark for mark in ",;|\t" if mark in line]
        if len(marks) != 1 or not last:
            continue
        names = split(line, marks[0])
        is_prose = " " in line.strip() and all(role_of(name) == Role.UNKNOWN for name in names)
        if len(names) < 2 or is_prose or any(is_number(n) or n[:1].isdigit() for n in names):
            continue
        if 2 * sum(len(split(row, marks[0])) == len(names) for row in last) > len(last):
            return marks[0]
    return None


def _from_rows(lines: list[str], one_column: bool) -> str:
    data = [line.strip() for line in lines if not re.search(r"[^\W\d_]{2}", line)]
    data = data[-200:] or lines[-1:]
    for mark in ";|":
        if any(mark in line for line in data):
            return mark
    tokens = [line.split() for line in data]
    spaced = " " if not any("\t" in line for line in data) else "\t"
    if not any("," in line for line in data):
        return spaced
    if all(_COMMA_DECIMAL.fullmatch(token) for line in tokens for token in line):
        leading_zero = any(re.search(r",0\d", line) for line in data)
        if one_column or leading_zero or any(len(line) > 1 for line in tokens):
            return spaced
    if spaced == "\t" and not any(re.search(r",\s|\s,", line) for line in data):
        return spaced
    return ","


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without empty ones at its end."""
    is_plain = _NEEDS_CARE.search(line) is None
    line = line if is_plain else _TRAILING_COMMENT.sub("", line)
    if separator == " " or (separator == "\t" and not _tabs_matter(line)):
        if is_plain:
            return line.split()
        cells = re.findall(r'"[^"]*"|\S+', line)
    elif is_plain:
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


def whole_rows(lines: list[str], separator: str) -> Iterator[tuple[int, str]]:
    """The lines with their numbers. Those that a quoted cell spans come as one."""
    opening, taken = re.compile(f'(^|{re.escape(separator)})"[^"]*$'), 0
    for number, line in enumerate(lines, 1):
        if number <= taken:
            continue
        if line.count('"') % 2 and separator != " " and opening.search(line):
            rest = lines[number : number + _LINES_IN_CELL]
            end = next((k + 1 for k, other in enumerate(rest) if other.count('"') % 2), 0)
            if end and re.match(f'(?:[^"]|"")*"({re.escape(separator)}|$)', rest[end - 1]):
                line, taken = " ".join([line, *rest[:end]]), number + end
        yield number, line


def _tabs_matter(line: str) -> bool:
    """Plain numbers may stand between any mix of blanks; words and "1 234" need their tabs."""
    words = line.split()
    numbered_header = line.startswith("\t") and words == list(map(str, range(len(words))))
    grouped = re.search(r"(^|\t)-?\d{1,3} \d{3}", line) is not None
    return "\t" in line and (numbered_header or grouped or not all(map(is_number, words)))
