"""A pluggable testbed for multiobjective optimization."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# First, so that the modules below also get their released names.
from .import_aliases import MOVED_MODULES

# isort: split
from .algorithm import Algorithm
from .base.errors import InputError
from .evaluation.journal import read_journal
from .function_problem import from_function
from .plugins.registry import algorithm_names, get_algorithm, get_problem, problem_names
from .population import Population
from .problem import Problem
from .reference_mixins import KnownFeasibleRegion, PlatemoReference
from .task import Task
from .workflows.minimize import minimize
from .workflows.run_result import Result

if TYPE_CHECKING:
    from . import indicators, testing
    from .indicators.definition import indicator
    from .workflows.audit import audit
    from .workflows.leaderboard.ranking import run_leaderboard
    from .workflows.merge import merge_results
    from .workflows.pack import pack_results
    from .workflows.run_study import run_study
    from .workflows.study_results import Results, load_results
    from .workflows.tune import tune_study

__version__ = "0.4.0"

__all__ = [
    "Algorithm",
    "InputError",
    "KnownFeasibleRegion",
    "PlatemoReference",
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
    "pack_results",
    "problem_names",
    "read_journal",
    "run_leaderboard",
    "run_study",
    "testing",
    "tune_study",
]

# Imported on first use, so that the command line and the workers start fast.
_DEFERRED = {
    "Results": ".workflows.study_results",
    "audit": ".workflows.audit",
    "indicator": ".indicators.definition",
    "load_results": ".workflows.study_results",
    "merge_results": ".workflows.merge",
    "pack_results": ".workflows.pack",
    "run_leaderboard": ".workflows.leaderboard.ranking",
    "run_study": ".workflows.run_study",
    "tune_study": ".workflows.tune",
}


def __getattr__(name: str) -> Any:
    if name in ("indicators", "testing") or f"moarray.{name}" in MOVED_MODULES:
        return import_module(f".{name}", __name__)
    if name in _DEFERRED:
        return getattr(import_module(_DEFERRED[name], __name__), name)
    raise AttributeError(f"module 'moarray' has no attribute {name!r}")
