"""The checks of `moarray check`, as functions to call from pytest."""

from typing import Any

from ..plugins.registry import get_algorithm, get_problem
from .algorithm_conformance import algorithm_checks
from .check_result import Check
from .problem_conformance import problem_checks

__all__ = ["Check", "algorithm_checks", "check_algorithm", "check_problem", "problem_checks"]


def check_algorithm(use: Any, /, **parameters: Any) -> None:
    """Raise AssertionError, saying what to change, unless the algorithm passes every check.

    Args:
        use: A name, "FILE.py:Class", or an algorithm class or object.
        **parameters: The algorithm's parameters.

    Examples:
        >>> check_algorithm("ga", pop_size=12)
    """
    __tracebackhide__ = True
    _raise_on_failure(algorithm_checks(get_algorithm(use, **parameters)))


def check_problem(use: Any, /, **parameters: Any) -> None:
    """Raise AssertionError, saying what to change, unless the problem passes every check.

    Args:
        use: A name, "FILE.py:Class", or a problem class or object.
        **parameters: The problem's parameters.

    Examples:
        >>> check_problem("zdt1", n_var=5)
    """
    __tracebackhide__ = True
    _raise_on_failure(problem_checks(get_problem(use, **parameters)))


def _raise_on_failure(checks: list[Check]) -> None:
    __tracebackhide__ = True
    if failures := [f"{check.name}: {check.failure}" for check in checks if check.failure]:
        raise AssertionError("\n".join(failures))
