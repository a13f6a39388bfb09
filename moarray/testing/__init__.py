"""The checks of `moarray check`, for pytest.

def test_my_search():
    moarray.testing.check_algorithm("my_search.py:MySearch", pop_size=20)
"""

from typing import Any

from ..plugins.registry import get_algorithm, get_problem
from .algorithm_conformance import algorithm_checks
from .check_result import Check
from .problem_conformance import problem_checks

__all__ = ["Check", "algorithm_checks", "check_algorithm", "check_problem", "problem_checks"]


def check_algorithm(use: Any, /, **parameters: Any) -> None:
    """Raise AssertionError, saying what to change, unless the algorithm passes every check."""
    __tracebackhide__ = True
    _require(algorithm_checks(get_algorithm(use, **parameters)))


def check_problem(use: Any, /, **parameters: Any) -> None:
    """Raise AssertionError, saying what to change, unless the problem passes every check."""
    __tracebackhide__ = True
    _require(problem_checks(get_problem(use, **parameters)))


def _require(checks: list[Check]) -> None:
    __tracebackhide__ = True
    if failures := [f"{check.name}: {check.failure}" for check in checks if check.failure]:
        raise AssertionError("\n".join(failures))
