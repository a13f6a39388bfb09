"""The paper tables as an Excel workbook, with a sheet for each indicator."""

import io
import re
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...analysis.comparison import get_comparison
from ...analysis.results import StoredResults
from ...base.errors import InputError
from ...base.file_writing import write_atomically
from .paper_table import paper_tables
from .table_formats import Best, Table, one_line

_TITLE_LENGTH = 28  # Excel allows 31 characters, and openpyxl numbers equal titles.


def write_paper_workbook(results: StoredResults, path: Path) -> list[str]:
    """Write the workbook, and return the names of its sheets."""
    comparison, book = get_comparison(results), Workbook()
    book.remove(book.active)
    for name in comparison.indicators:
        if tables := [table.as_table() for table in paper_tables(comparison, name)]:
            title = re.sub(r"[\\/*?:\[\]']", "_", one_line(name))[:_TITLE_LENGTH]
            _fill_sheet(book.create_sheet(title), tables)
    if not book.sheetnames:
        raise InputError(f"{results.folder} has no scores for a table. Run the study first.")
    buffer = io.BytesIO()
    book.save(buffer)
    write_atomically(path, buffer.getvalue())
    return list(book.sheetnames)


def _fill_sheet(sheet: Any, tables: list[Table]) -> None:
    lines: list[list[str]] = []
    widths: dict[int, int] = {}
    for table in tables:
        lines += [[Best(table.title)], list(map(Best, table.header)), *table.rows, [table.note], []]
        for column, texts in enumerate(zip(table.header, *table.rows), 1):
            widths[column] = max(widths.get(column, 0), *map(len, texts))
    for row, texts_of_row in enumerate(lines, 1):
        for column, text in enumerate(texts_of_row, 1):
            cell = sheet.cell(row, column, one_line(text))
            # openpyxl would store "=..." as a formula. The prefix keeps it text after an edit.
            cell.data_type, cell.quotePrefix = "s", True
            if isinstance(text, Best):
                cell.font = Font(name="Calibri", size=11, bold=True)
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 3, 60)
