"""The tables of a report."""

from .comparisons import *  # noqa: F403
from .standings import ranking_table as ranking_table
