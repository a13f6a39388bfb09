"""The result of reading a file: its table, and what the file states about the columns."""

from dataclasses import dataclass, field

from ...base.array_types import Floats, Mask
from .cell_table import Table


@dataclass(frozen=True)
class Interval:
    """The values that meet a constraint: those from `low` to `high`, or those `outside` of that."""

    low: float
    high: float
    outside: bool = False

    def allows(self, values: Floats) -> Mask:
        """Which of the values meet the constraint. NaN never does."""
        if self.outside:
            return (values < self.low) | (values > self.high)
        return (self.low <= values) & (values <= self.high)


@dataclass
class FileMetadata:
    """A table and what its file states about it. Only the table is required.

    Attributes:
        table: The cells, with the column names if the file gives them in any form.
        source: Where the column names or directions come from, if not from a header line.
        maximized: The positions of the columns that are maximized.
        allowed: The feasible values of constraint columns, by position.
    """

    table: Table
    source: str = ""
    maximized: list[int] = field(default_factory=list)
    allowed: dict[int, Interval] = field(default_factory=dict)
