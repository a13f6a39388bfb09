"""The one reader of numeric tables: fronts, designs and element patterns."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from .numbers import decimal_mark, is_number, parse, plain
from .text import read_bytes, read_text

_SPOILED_NUMBER = re.compile(
    r"[-+]?\w?[.,]\d\S*|[-+]?\d\S*|n/?a|null|none|#\w+\S*|-?", re.IGNORECASE
)
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+#(?!N/A|[A-Z/0]+[!?]).*")
_COMMA_DECIMAL = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Table:
    """Rows of equal length. `blocks` numbers the groups between blank or comment lines."""

    path: Path
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    blocks: list[int]
    separator: str
    has_inner_comments: bool

    def numbers(self, columns: Sequence[int] | None = None) -> Floats:
        chosen = range(len(self.rows[0])) if columns is None else columns
        marks = (decimal_mark(row[k]) for row in self.rows for k in chosen)
        mark = next(filter(None, marks), None)
        if mark is None and self.separator == ";":  # Semicolons exist to free the comma.
            mark = "," if any("," in row[k] for row in self.rows for k in chosen) else "."
        values = np.empty((len(self.rows), len(chosen)))
        for i, row in enumerate(self.rows):
            try:
                values[i] = [parse(row[k], mark) for k in chosen]
            except ValueError as error:
                raise InputError(f"{self.path}, line {self.lines[i]}: {error}.") from None
        return values

    def find(self, name: str) -> int | None:
        """The column with this heading, whatever its case and spacing."""
        found = [k for k, cell in enumerate(self.header or []) if _key(cell) == _key(name)]
        if len(found) > 1:
            raise InputError(f"{self.path} has two columns called {name!r}. Remove one.")
        return found[0] if found else None

    def data_columns(self) -> list[int]:
        """All but the unnamed first column in which pandas and R number their rows."""
        counted = self.header is not None and self.header[0] in ("", "Unnamed: 0")
        return list(range(counted, len(self.rows[0])))


def read_table(path: Path, *, one_column: bool = False) -> Table:
    """Read text with any usual separator. `one_column` settles whether "1,5" is 1.5 or 1 and 5."""
    lines = [plain(line) for line in read_text(path).split("\n")]
    content = [line for line in lines if line.strip() and not _is_comment(line)]
    separator = _separator(content, one_column)
    rows, numbers, blocks, block = [], [], [], 0
    for number, line in enumerate(lines, 1):
        cells = [] if _is_comment(line) else _split(line, separator)
        if cells:
            rows.append(cells)
            numbers.append(number)
            blocks.append(block)
        else:
            block += 1
    start = next((k for k in range(len(rows)) if _starts_data(rows[k : k + 2])), None)
    if start is None:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    width = len(rows[start])
    header = rows[start - 1] if start else None
    if start > 1 and separator != " " and len(rows[start - 2]) == width and _are_units(header):
        header = rows[start - 2]
    if (
        header
        and width < len(header) == lines[numbers[start] - 1].count(separator) + 1
        and separator != " "
    ):
        raise InputError(f"{path}, line {numbers[start]}: {header[-1]!r} has no value. Add it.")
    if header and len(header) == width - 1 and rows[start][0] == "1" and width > 2:
        header = ["", *header]  # R names no column for its row numbers.
    kept = [k for k in range(start, len(rows)) if rows[k] != header]  # Joined files repeat it.
    for k in kept:
        if len(rows[k]) != width:
            raise InputError(
                f"{path}, line {numbers[k]}: {len(rows[k])} values, where line {numbers[start]} "
                f"has {width}. Give every row the same columns, or start the line with #."
            )
    return Table(
        path,
        header if header and len(header) == width else None,
        [rows[k] for k in kept],
        [numbers[k] for k in kept],
        [blocks[k] for k in kept],
        separator,
        any(map(_is_comment, lines[numbers[start] : numbers[-1]])),
    )


def read_array(path: Path) -> Floats:
    """The numbers in a .npy file, read without pickle."""
    data = read_bytes(path)
    try:
        return np.load(io.BytesIO(data), allow_pickle=False).astype(float, casting="same_kind")
    except (ValueError, TypeError, EOFError, AttributeError, MemoryError, OSError):
        raise InputError(f"{path} holds no array of real numbers. Save it with np.save.") from None


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]", "", heading).lower()


def _is_comment(line: str) -> bool:
    # A spreadsheet's #N/A or #DIV/0! is a spoiled row, not a comment.
    return re.match(r"\s*\"?(#(?!N/A|[A-Z/0]+[!?])|%|//)", line) is not None


def _separator(lines: list[str], one_column: bool) -> str:
    lines = [_TRAILING_COMMENT.sub("", line) for line in lines]
    data = [line.strip() for line in lines if not re.search(r"[^\W\d_]{2}", line)] or lines[-1:]
    data = [line for line in data if re.search(r"\d", line)][-200:]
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


def _split(line: str, separator: str) -> list[str]:
    line = _TRAILING_COMMENT.sub("", line)
    if separator == " " or (separator == "\t" and not _tabs_matter(line)):
        cells = re.findall(r'"[^"]*"|\S+', line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip().lstrip("=").strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _tabs_matter(line: str) -> bool:
    """Plain numbers may stand between any mix of blanks; words and "1 234" need their tabs."""
    words = line.split()
    numbered_header = line.startswith("\t") and words == list(map(str, range(len(words))))
    grouped = re.search(r"(^|\t)-?\d{1,3} \d{3}", line) is not None
    return "\t" in line and (numbered_header or grouped or not all(map(is_number, words)))


def _starts_data(rows: list[list[str]]) -> bool:
    """A first row with a typing error must count as data, or it would pass for a header."""
    first = rows[0]
    numeric = [is_number(cell) for cell in first]
    if not any(numeric) or first == ["", *map(str, range(len(first) - 1))]:
        return False
    if all(known or _SPOILED_NUMBER.fullmatch(cell) for known, cell in zip(numeric, first)):
        return True
    if len(rows) == 1 or numeric == [is_number(cell) for cell in rows[1]]:
        return True
    has_decimals = any(known and not cell.isdigit() for known, cell in zip(numeric, first))
    return len(first) == len(rows[1]) and (
        has_decimals or numeric[0] or 2 * sum(numeric) > len(first)
    )


def _are_units(cells: list[str] | None) -> bool:
    return all(
        re.fullmatch(r"|-|[(\[].*|deg\w*|°|dBi?|mm|[kg]?m|kg|s|%", cell) for cell in cells or ()
    )
