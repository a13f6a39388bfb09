"""Reads the fronts, indicator values and designs of other programs, and writes fronts."""

from .column_options import Columns
from .column_roles import Expected
from .designs import read_designs
from .front_files import read_runs, write_runs
from .front_reader import FrontReader
from .import_summary import ImportSummary
from .parsing.cell_table import Table
from .parsing.delimited import read_table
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
