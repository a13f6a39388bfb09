"""Printing. Users' text is never read as markup, and cannot send the terminal commands."""

import shutil
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

if TYPE_CHECKING:
    from ..report.tables.table_formats import Table

_PIPE_WIDTH = 160


def _text(words: str, style: str = "") -> Text:
    return Text("".join(c if c.isprintable() else " " for c in words), style=style)


def _console() -> Console:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(width=width, highlight=False)


def say(words: str = "", style: str = "") -> None:
    _console().print(_text(words, style), soft_wrap=True)


def warn(words: str) -> None:
    print(_text(words).plain, file=sys.stderr)


def print_rows(title: str, rows: Iterable[Iterable[str]], header: Iterable[str] = ()) -> None:
    grid = Grid(box=None, show_header=bool(header), padding=(0, 0, 0, 2))
    for heading in header:
        grid.add_column(_text(heading), overflow="fold")
    for row in rows:
        grid.add_row(*map(_text, row))
    say(title, "bold")
    _console().print(grid)
    say()


def print_table(table: "Table", with_note: bool = True) -> None:
    """In as many parts as it takes for no number to wrap."""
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
    say(table.title, "bold")
    # Where bold is lost, a star marks the best.
    star = "" if console.is_terminal else " *"
    for part in table.split(columns):
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
        for heading in part.header:
            grid.add_column(_text(heading), overflow="fold")
        for row in part.rows:
            grid.add_row(
                *(_text(c + star, "bold") if isinstance(c, Best) else _text(c) for c in row)
            )
        console.print(grid)
        say()
    if with_note and table.note:
        console.print(
            _text(table.note.replace("is bold", "has a *") if star else table.note, "dim")
        )
        say()
