"""Readers for other people's files, and the writer of the multi-run format."""

from .delimited import Table, read_table
from .designs import read_designs
from .fronts import read_runs, write_runs
from .text import read_text

__all__ = ["Table", "read_designs", "read_runs", "read_table", "read_text", "write_runs"]
