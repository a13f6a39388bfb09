"""What every plugin must do for a comparison to be fair."""

from .algorithms import algorithm_checks
from .check import Check
from .problems import problem_checks

__all__ = ["Check", "algorithm_checks", "problem_checks"]
