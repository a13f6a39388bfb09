"""The one reader of numeric tables: fronts, designs and element patterns."""

import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...base.array_types import Floats, Mask
from ...base.errors import InputError
from .numbers import decimal_mark, is_number, parse, plain
from .separators import comment_text, find_separator, is_comment, split, whole_rows
from .text_decoding import read_bytes, read_text

MISSING = ("", "NA", "N/A", "n/a", "None", "null")
_PASTED = re.compile(r"\x1b\[[\d;]*m|^```\w*$", re.MULTILINE)  # a terminal's colours, and fences
_SPOILED_NUMBER = re.compile(
    r"[-+]?\w?[.,]\d\S*|[-+]?\d\S*|n/?a|null|none|#\w+\S*|-?", re.IGNORECASE
)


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
    comments: list[tuple[int, str]] = field(default_factory=list)  # line, text
    restarts: list[int] = field(default_factory=list)  # the lines that repeat the header

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def name(self, column: int) -> str:
        return (self.header and self.header[column]) or f"column {column + 1}"

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(
            self,
            rows=[self.rows[k] for k in rows],
            lines=[self.lines[k] for k in rows],
            blocks=[self.blocks[k] for k in rows],
        )

    def numbers(self, columns: Sequence[int] | None = None) -> Floats:
        chosen = range(len(self.rows[0])) if columns is None else columns
        cells = [row[k] for row in self.rows for k in chosen]
        if not re.search("[,_]", "".join(cells)):
            with suppress(ValueError):  # The slow way below names the line.
                return np.array(list(map(float, cells))).reshape(len(self.rows), len(chosen))
        marks = (decimal_mark(row[k]) for row in self.rows for k in chosen)
        mark = next(filter(None, marks), None)
        if mark is None and self.separator == ";":  # Semicolons exist to free the comma.
            mark = "," if any("," in row[k] for row in self.rows for k in chosen) else "."
        values = np.empty((len(self.rows), len(chosen)))
        for i, row in enumerate(self.rows):
            try:
                values[i] = [parse(row[k], mark) for k in chosen]
            except ValueError as error:
                empty = [self.name(k) for k in chosen if self.header and not row[k]]
                cause = f"{empty[0]!r} has no value. Add it" if empty else error
                raise InputError(f"{self.path}, line {self.lines[i]}: {cause}.") from None
        return values

    def numbers_where(self, wanted: Mask, columns: Sequence[int]) -> Floats:
        """The numbers of the `wanted` rows, and NaN in the other rows, which may hold anything."""
        if wanted.all():
            return self.numbers(columns)
        values = np.full((len(wanted), len(columns)), np.nan)
        if wanted.any():
            values[wanted] = self.only(np.flatnonzero(wanted).tolist()).numbers(columns)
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
    lines = read_lines(path)
    return parse_table(path, lines, find_separator(lines, one_column))


def read_lines(path: Path, keeps_words: bool = False) -> list[str]:
    text = read_text(path, keeps_words=keeps_words)
    if "\x1b" in text or "```" in text:
        text = _PASTED.sub("", text)
    return [plain(line) for line in text.split("\n")]


def parse_table(path: Path, lines: list[str], separator: str) -> Table:
    rows, numbers, blocks, comments, block = [], [], [], [], 0
    for number, line in whole_rows(lines, separator):
        if is_comment(line):
            comments.append((number, comment_text(line)))
            block += 1
        elif cells := split(line, separator):
            rows.append(cells)
            numbers.append(number)
            blocks.append(block)
        else:
            block += 1

    def reaches(row: int, width: int) -> bool:
        """Whether the row is short only because its last cells are empty."""
        return separator != " " and lines[numbers[row] - 1].count(separator) + 1 >= width

    start = next((k for k in range(len(rows)) if _starts_data(rows[k : k + 2])), None)
    if start is None:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    start = _before_failed_rows(rows, start, reaches)
    width = len(rows[start])
    heading = rows[start - 1] if start else None
    if start > 1 and separator != " " and len(rows[start - 2]) == width and are_units(heading):
        heading = rows[start - 2]
    if heading and width < len(heading) and reaches(start, len(heading)):
        width = len(heading)
    kept = [k for k in range(start, len(rows)) if rows[k] != heading]
    for k in kept:
        if len(rows[k]) < width and reaches(k, width):
            rows[k] += [""] * (width - len(rows[k]))
        if len(rows[k]) != width:
            raise InputError(
                f"{path}, line {numbers[k]}: {len(rows[k])} values, where line {numbers[start]} "
                f"has {width}. Give every row the same columns, or start the line with #."
            )
    return Table(
        path,
        heading and fitted_header(heading, [rows[k] for k in kept[:2]]),
        [rows[k] for k in kept],
        [numbers[k] for k in kept],
        [blocks[k] for k in kept],
        separator,
        any(numbers[start] < number < numbers[-1] for number, _ in comments),
        comments,
        [numbers[k] for k in range(start, len(rows)) if rows[k] == heading],
    )


def fitted_header(cells: list[str], first_rows: list[list[str]]) -> list[str] | None:
    """A name for each column, or None if the cells are no header of these rows."""
    width = len(first_rows[0])
    if len(cells) > width:  # Blanks also part "Objective 1".
        cells = re.sub(r"(?<=[^\W\d])\n(?=\d+(\n|$))", " ", "\n".join(cells)).split("\n")
    counts = [row[0] for row in first_rows]
    if len(cells) == width - 1 > 1 and (counts[0] == "1" or counts == ["0", "1"]):
        return ["", *cells]  # R and pandas may name no column for their row numbers.
    return cells if len(cells) == width else None


def read_array(path: Path) -> Floats:
    """The numbers in a .npy file, read without pickle."""
    data = read_bytes(path)
    try:
        return np.load(io.BytesIO(data), allow_pickle=False).astype(float, casting="same_kind")
    except (ValueError, TypeError, EOFError, AttributeError, MemoryError, OSError):
        raise InputError(f"{path} holds no array of real numbers. Save it with np.save.") from None


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]", "", heading).lower()


def _before_failed_rows(
    rows: list[list[str]], start: int, reaches: Callable[[int, int], bool]
) -> int:
    """Rows with missing or spoiled values may lie between the header and the first sure row."""
    for k in range(start - 1, -1, -1):
        is_short = len(rows[k]) < len(rows[start]) and reaches(k, len(rows[start]))
        is_spoiled = len(rows[k]) == len(rows[start]) and any(map(is_number, rows[k]))
        is_row = is_short or is_spoiled or set(rows[k][1:]) & set(MISSING)
        if not is_row or are_units(rows[k]) or _is_pandas_header(rows[k]):
            is_header = len(rows[k]) >= len(rows[start]) and not any(map(is_number, rows[k]))
            return k + 1 if is_header and not are_units(rows[k]) else start
    return start


def _starts_data(rows: list[list[str]]) -> bool:
    """A first row with a typing error must count as data, or it would pass for a header."""
    first = rows[0]
    numeric = [is_number(cell) for cell in first]
    if not any(numeric) or _is_pandas_header(first):
        return False
    if all(known or _SPOILED_NUMBER.fullmatch(cell) for known, cell in zip(numeric, first)):
        return True
    if len(rows) == 1 or numeric == [is_number(cell) for cell in rows[1]]:
        return True
    has_decimals = any(known and not cell.isdigit() for known, cell in zip(numeric, first))
    return len(first) == len(rows[1]) and (
        has_decimals or numeric[0] or 2 * sum(numeric) > len(first)
    )


def _is_pandas_header(cells: list[str]) -> bool:
    return cells == ["", *map(str, range(len(cells) - 1))]


def are_units(cells: list[str] | None) -> bool:
    return all(
        re.fullmatch(r"|-|[(\[].*|deg\w*|°|dBi?|mm|[kg]?m|kg|s|[%$€£]", cell)
        for cell in cells or ()
    )
