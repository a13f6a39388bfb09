"""Readers for other people's files, and the writer of the multi-run format."""

from .delimited import Table, read_table
from .designs import read_designs
from .findings import Imported
from .fronts import FrontReader, read_runs, write_runs
from .roles import Columns, Expected
from .snapshots import ImportedRun
from .text import read_text

__all__ = [
    "Columns",
    "Expected",
    "FrontReader",
    "Imported",
    "ImportedRun",
    "Table",
    "read_designs",
    "read_runs",
    "read_table",
    "read_text",
    "write_runs",
]
