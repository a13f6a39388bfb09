"""A table of text cells with optional column names, which every file reader produces."""

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...base.array_types import Floats, Mask
from ...base.errors import InputError
from .numbers import decimal_mark, is_quantity, parse_number

MISSING = ("", "NA", "N/A", "n/a", "None", "null")

Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True)
class Table:
    """Rows of text cells, all of the same length.

    Attributes:
        path: The file, for messages.
        header: The column names, or None if the file has none.
        rows: The cells of each row.
        lines: The line number of each row, from 1.
        blocks: For each row, a number that changes after a blank line or a comment line.
        separator: The character between cells. " " stands for any white space.
        has_inner_comments: Whether there are comment lines between the rows.
        comments: The line number and the text of each comment line.
        restarts: The numbers of the lines that repeat the header.
    """

    path: Path
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    blocks: list[int]
    separator: str
    has_inner_comments: bool
    comments: list[tuple[int, str]] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.rows[0])

    def cells(self, column: int) -> list[str]:
        """The cells of one column, whose position counts from 0."""
        return [row[column] for row in self.rows]

    def name(self, column: int) -> str:
        """The heading of a column, or a name such as "column 3" if it has none."""
        return (self.header and self.header[column]) or f"column {column + 1}"

    def has_numbers(self, column: int) -> bool:
        """Whether some cell of the column is a number, with or without a unit."""
        return any(map(is_quantity, self.cells(column)))

    def labels(self, columns: list[int]) -> list[str]:
        """For each row, its cells in `columns` joined to one name. Empty cells are an error."""
        for k in columns:
            if "" in (cells := self.cells(k)):
                line = self.lines[cells.index("")]
                raise InputError(
                    f"{self.path}, line {line}: {self.name(k)!r} has no value. Add it."
                )
            spellings: dict[str, str] = {}
            for cell in dict.fromkeys(cells):
                first = spellings.setdefault(cell.casefold().rstrip("."), cell)
                if first != cell:
                    raise InputError(
                        f"{self.path}, line {self.lines[cells.index(cell)]}: {cell!r} is almost "
                        f"{first!r}. Use one spelling, or clearly different names."
                    )
        return list(map(" ".join, zip(*map(self.cells, columns)))) or [""] * len(self.rows)

    def only(self, rows: Sequence[int]) -> "Table":
        """A table with only the rows at these positions."""
        return replace(
            self,
            rows=[self.rows[k] for k in rows],
            lines=[self.lines[k] for k in rows],
            blocks=[self.blocks[k] for k in rows],
        )

    def numbers(self, columns: Sequence[int] | None = None) -> Floats:
        """The values of `columns` (default: all), as an array of shape (rows, columns)."""
        chosen = range(self.width) if columns is None else columns
        cells = [row[k] for row in self.rows for k in chosen]
        if not re.search("[,_]", "".join(cells)):
            with suppress(ValueError):  # The slower code below reports the line.
                return np.array(list(map(float, cells))).reshape(len(self.rows), len(chosen))
        marks = (decimal_mark(row[k]) for row in self.rows for k in chosen)
        mark = next(filter(None, marks), None)
        if mark is None and self.separator == ";":  # Such files usually have decimal commas.
            mark = "," if any("," in row[k] for row in self.rows for k in chosen) else "."
        values = np.empty((len(self.rows), len(chosen)))
        for i, row in enumerate(self.rows):
            try:
                values[i] = [parse_number(row[k], mark) for k in chosen]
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
        found = [k for k, cell in enumerate(self.header or []) if same_name(cell, name)]
        if len(found) > 1:
            raise InputError(f"{self.path} has two columns called {name!r}. Remove one.")
        return found[0] if found else None

    def data_columns(self) -> list[int]:
        """All but the unnamed first column in which pandas and R number their rows."""
        has_index = self.header is not None and self.header[0] in ("", "Unnamed: 0")
        return list(range(has_index, self.width))


def group_indices(labels: Iterable[Label]) -> dict[Label, list[int]]:
    """The positions of each label, in the order in which the labels first appear."""
    rows: dict[Label, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    return rows


def varies_within(groups: Sequence[Hashable], values: Sequence[Hashable]) -> bool:
    """Whether some group has more than one value. Both arguments have an item for each row."""
    return len(set(zip(groups, values))) > len(set(groups))


def same_name(first: str, second: str) -> bool:
    """Whether two names are equal apart from case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", first).lower() == re.sub(r"[\s_-]", "", second).lower()
