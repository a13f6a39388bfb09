"""The tables of a report."""

from .comparisons import *  # noqa: F403
from .ranking import ranking_table as ranking_table
