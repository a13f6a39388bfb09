"""Statistics, tables, figures and the HTML page. A report reads stored runs; it never optimizes."""

from .build import write_report, write_results_csv

__all__ = ["write_report", "write_results_csv"]
