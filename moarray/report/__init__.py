"""Tables, figures and the HTML page. A report reads stored runs; it never optimizes."""

from .build import write_report, write_results_csv
from .figure_kind import FigureKind, ProblemFigure

__all__ = ["FigureKind", "ProblemFigure", "write_report", "write_results_csv"]
