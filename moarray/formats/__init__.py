"""Readers for other people's files, and the writer of the multi-run format."""

from .column_options import Columns
from .designs import read_designs
from .findings import Imported
from .fronts import FrontReader, read_runs, write_runs
from .parsing.delimited import Table, read_table
from .parsing.text import read_text
from .roles import Expected
from .snapshots import ImportedRun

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
