"""A pluggable testbed for multiobjective optimization."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .accounts.journal import read_journal
from .algorithm import Algorithm
from .base.errors import InputError
from .function_problem import from_function
from .moved import MOVED
from .plugins.registry import algorithm_names, get_algorithm, get_problem, problem_names
from .population import Population
from .problem import Problem
from .task import Task
from .workflows.result_view import Result
from .workflows.single_run import minimize

if TYPE_CHECKING:
    from . import indicators, testing
    from .indicators.definition import indicator
    from .workflows.audit import audit
    from .workflows.merge import merge_results
    from .workflows.results_view import Results, load_results
    from .workflows.study import run_study

__version__ = "0.2.0"

__all__ = [
    "Algorithm",
    "InputError",
    "Population",
    "Problem",
    "Result",
    "Results",
    "Task",
    "algorithm_names",
    "audit",
    "from_function",
    "get_algorithm",
    "get_problem",
    "indicator",
    "indicators",
    "load_results",
    "merge_results",
    "minimize",
    "problem_names",
    "read_journal",
    "run_study",
    "testing",
]

# Imported on first use, so that the command line and the workers start fast.
_DEFERRED = {
    "Results": ".workflows.results_view",
    "audit": ".workflows.audit",
    "indicator": ".indicators.definition",
    "load_results": ".workflows.results_view",
    "merge_results": ".workflows.merge",
    "run_study": ".workflows.study",
}


def __getattr__(name: str) -> Any:
    if name in ("indicators", "testing") or f"moarray.{name}" in MOVED:
        return import_module(f".{name}", __name__)
    if name in _DEFERRED:
        return getattr(import_module(_DEFERRED[name], __name__), name)
    raise AttributeError(f"module 'moarray' has no attribute {name!r}")
