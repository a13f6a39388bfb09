"""Reads each sheet of an Excel workbook like a CSV file."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ..parsing.delimited import parse_table
from ..parsing.header_detection import with_comment_header, with_pandas_header
from ..parsing.numbers import is_number, normalize_text
from ..parsing.parsed_file import FileMetadata
from ..parsing.run_markers import comment_out_markers
from .contents import Contents


def add_sheets(contents: Contents, data: bytes) -> None:
    """Add a table for each visible sheet that has numbers. A formula gives its stored result."""
    with contents.decoding("a workbook", "Save it as .xlsx without a password, or as CSV."):
        contents.check_zip_size(data)
        sheets = dict(_sheets(contents, data))
    for name, rows in sheets.items():
        if not any(is_number(cell) for row in rows for cell in row):
            contents.skipped += [name] if any(rows) else []
            continue
        first = min(next(k for k, cell in enumerate(row) if cell) for row in rows if row)
        width = max(map(len, rows))
        contents.count_cells(width * sum(map(bool, rows)))
        lines = [_csv_line(row[first:], width - first) for row in rows]
        table = parse_table(contents.place(name), comment_out_markers(lines), ",")
        named = None if table.header else with_comment_header(table, contents.n_obj)
        metadata = FileMetadata(named or table)
        contents.tables[name] = metadata if contents.for_designs else with_pandas_header(metadata)


def _sheets(contents: Contents, data: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles.
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    contents.skipped.append(sheet.title)
                    continue
                sheet.reset_dimensions()  # Some programs state a wrong size.
                yield sheet.title, [_cells(contents, row) for row in sheet.values]


def _cells(contents: Contents, values: tuple[Any, ...]) -> list[str]:
    """The row as text, without the empty cells at its end."""
    contents.count_cells(len(values) + 8)
    texts = ("" if value is None else " ".join(str(value).split()) for value in values)
    cells = [contents.rewrite(normalize_text(text)) for text in texts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _csv_line(cells: list[str], width: int) -> str:
    if not cells:
        return ""
    if cells[0].startswith("# "):
        return " ".join(cells)
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(cells + [""] * (width - len(cells)))
    return line.getvalue()
