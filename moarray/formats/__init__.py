"""Readers for other people's files, and the writer of the multi-run format."""

from .column_options import Columns
from .column_roles import Expected
from .designs import read_designs
from .fronts import FrontReader, read_runs, write_runs
from .import_summary import ImportSummary
from .parsing.delimited import Table, read_table
from .parsing.text_decoding import read_text
from .run_snapshots import ImportedRun

__all__ = [
    "Columns",
    "Expected",
    "FrontReader",
    "ImportSummary",
    "ImportedRun",
    "Table",
    "read_designs",
    "read_runs",
    "read_table",
    "read_text",
    "write_runs",
]
