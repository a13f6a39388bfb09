"""The tables of a report."""

from .comparisons import *  # noqa: F403
