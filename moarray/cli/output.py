"""Prints text and tables. Users' text is never interpreted as markup or terminal codes."""

import shutil
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

if TYPE_CHECKING:
    from ..report.tables.table_formats import Table

_PIPE_WIDTH = 160


def _plain_text(text: str, style: str = "") -> Text:
    return Text("".join(c if c.isprintable() else " " for c in text), style=style)


def _console() -> Console:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(width=width, highlight=False)


def print_line(text: str = "", style: str = "") -> None:
    """Print a line to standard output, in one of rich's styles."""
    _console().print(_plain_text(text, style), soft_wrap=True)


def warn(text: str) -> None:
    """Print a line to standard error."""
    print(_plain_text(text).plain, file=sys.stderr)


def print_rows(title: str, rows: Iterable[Iterable[str]], header: Iterable[str] = ()) -> None:
    """Print a title and rows of text in aligned columns."""
    grid = RichTable(box=None, show_header=bool(header), padding=(0, 0, 0, 2))
    for heading in header:
        grid.add_column(_plain_text(heading), overflow="fold")
    for row in rows:
        grid.add_row(*map(_plain_text, row))
    print_line(title, "bold")
    _console().print(grid)
    print_line()


def print_table(table: "Table", with_note: bool = True) -> None:
    """Print a report's table. A wide table is split, so that no number is wrapped."""
    from ..report.tables.table_formats import Best

    console = _console()
    widths = [max(map(len, column)) + 3 for column in zip(table.header, *table.rows)]
    labels, values = sum(min(w, 40) for w in widths[: table.labels]), widths[table.labels :]
    columns = max(len(values), 1)
    while columns > 1 and any(
        labels + sum(values[k : k + columns]) > console.width
        for k in range(0, len(values), columns)
    ):
        columns -= 1
    print_line(table.title, "bold")
    # A file or a pipe cannot show bold text, so a star marks the best value.
    star = "" if console.is_terminal else " *"
    for part in table.split(columns):
        grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
        for heading in part.header:
            grid.add_column(_plain_text(heading), overflow="fold")
        for row in part.rows:
            cells = ((c + star, "bold") if isinstance(c, Best) else (c, "") for c in row)
            grid.add_row(*(_plain_text(text, style) for text, style in cells))
        console.print(grid)
        print_line()
    if with_note and table.note:
        note = table.note.replace("is bold", "has a *") if star else table.note
        console.print(_plain_text(note, "dim"))
        print_line()
