"""Splits delimited text, such as CSV, into a header and rows."""

import re
from collections.abc import Callable
from pathlib import Path

from ...base.errors import InputError
from .cell_table import MISSING, Table
from .header_detection import are_units, fit_header
from .numbers import is_number, normalize_text
from .separators import comment_text, find_separator, is_comment, numbered_rows, split_cells
from .text_decoding import read_text

_PASTED_MARKUP = re.compile(r"\x1b\[[\d;]*m|^```\w*$", re.MULTILINE)  # colour codes, code fences
_MALFORMED_NUMBER = re.compile(
    r"[-+]?\w?[.,]\d\S*|[-+]?\d\S*|n/?a|null|none|#\w+\S*|-?", re.IGNORECASE
)


def read_table(path: Path, *, one_column: bool = False) -> Table:
    """Read a table of numbers from text. The separator and the encoding are detected.

    Args:
        path: The file, which may be compressed.
        one_column: Whether "1,5" is 1.5, and not 1 and 5, if the file does not show which it is.

    Returns:
        The table. Its method `numbers` gives the values.

    Examples:
        >>> _ = Path("gains.csv").write_text("angle;gain\\n0;1,5\\n")
        >>> read_table(Path("gains.csv")).numbers().tolist()
        [[0.0, 1.5]]
    """
    lines = read_lines(path)
    return parse_table(path, lines, find_separator(lines, one_column))


def read_lines(path: Path, keeps_words: bool = False) -> list[str]:
    """The lines of a file, without pasted markup. `keeps_words` is passed to `read_text`."""
    text = _PASTED_MARKUP.sub("", read_text(path, keeps_words=keeps_words))
    return [normalize_text(line) for line in text.split("\n")]


def parse_table(path: Path, lines: list[str], separator: str) -> Table:
    """The table in these lines. Lines above the header, such as a title, are skipped."""
    rows, row_lines, blocks, comments, block = [], [], [], [], 0
    for number, line in numbered_rows(lines, separator):
        if is_comment(line):
            comments.append((number, comment_text(line)))
            block += 1
        elif cells := split_cells(line, separator):
            rows.append(cells)
            row_lines.append(number)
            blocks.append(block)
        else:
            block += 1

    def has_empty_end(row: int, width: int) -> bool:
        """Whether the row is short only because its last cells are empty."""
        return separator != " " and lines[row_lines[row] - 1].count(separator) + 1 >= width

    start = next((k for k in range(len(rows)) if _is_data_row(rows[k : k + 2])), None)
    if start is None:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    start = _first_data_row(rows, start, has_empty_end)
    width = len(rows[start])
    header = rows[start - 1] if start else None
    if start > 1 and separator != " " and len(rows[start - 2]) == width and are_units(header):
        header = rows[start - 2]
    if header and width < len(header) and has_empty_end(start, len(header)):
        width = len(header)
    kept = [k for k in range(start, len(rows)) if rows[k] != header]
    for k in kept:
        if len(rows[k]) < width and has_empty_end(k, width):
            rows[k] += [""] * (width - len(rows[k]))
        if len(rows[k]) != width:
            raise InputError(
                f"{path}, line {row_lines[k]}: {len(rows[k])} values, where line "
                f"{row_lines[start]} has {width}. Correct the row, or start the line with #."
            )
    return Table(
        path,
        header and fit_header(header, [rows[k] for k in kept[:2]]),
        [rows[k] for k in kept],
        [row_lines[k] for k in kept],
        [blocks[k] for k in kept],
        separator,
        any(row_lines[start] < number < row_lines[-1] for number, _ in comments),
        comments,
        [row_lines[k] for k in range(start, len(rows)) if rows[k] == header],
    )


def _first_data_row(
    rows: list[list[str]], start: int, has_empty_end: Callable[[int, int], bool]
) -> int:
    """Move `start` up over the rows with missing or malformed values that follow the header."""
    for k in range(start - 1, -1, -1):
        is_short = len(rows[k]) < len(rows[start]) and has_empty_end(k, len(rows[start]))
        is_malformed = len(rows[k]) == len(rows[start]) and any(map(is_number, rows[k]))
        is_row = is_short or is_malformed or set(rows[k][1:]) & set(MISSING)
        if not is_row or are_units(rows[k]) or _is_indexed_pandas_header(rows[k]):
            is_header = len(rows[k]) >= len(rows[start]) and not any(map(is_number, rows[k]))
            return k + 1 if is_header and not are_units(rows[k]) else start
    return start


def _is_data_row(rows: list[list[str]]) -> bool:
    """Whether the first of two rows is data. A row with a typing error must not become a header."""
    first = rows[0]
    numeric = [is_number(cell) for cell in first]
    if not any(numeric) or _is_indexed_pandas_header(first):
        return False
    if all(is_number(cell) or _MALFORMED_NUMBER.fullmatch(cell) for cell in first):
        return True
    if len(rows) == 1 or numeric == [is_number(cell) for cell in rows[1]]:
        return True
    has_decimals = any(is_number(cell) and not cell.isdigit() for cell in first)
    is_mostly_numeric = 2 * sum(numeric) > len(first)
    return len(first) == len(rows[1]) and (has_decimals or numeric[0] or is_mostly_numeric)


def _is_indexed_pandas_header(cells: list[str]) -> bool:
    return cells == ["", *map(str, range(len(cells) - 1))]
