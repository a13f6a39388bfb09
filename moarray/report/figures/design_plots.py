"""Figures of single designs, drawn by the problem itself."""

import numpy as np

from ...analysis.results import StoredResults
from ...analysis.variable_numbering import describe_for_display
from ...base.array_types import Floats
from ...base.errors import InputError
from ...plugins.registry import BUNDLED_PREFIX, get_problem, is_replaced, registered_entry_points
from ...problem import Problem
from ...provenance.user_code import bundled_packages
from ...records.manifest import ProblemRecord
from ..tables.comparisons import format_value
from .style import PAGE_WIDTH, Drawing, new_figure, wrap_label


def installed_problem(record: ProblemRecord) -> Problem | None:
    """Build the recorded problem again if it has a registered name, and else return None.

    Other problems are not built, because opening a folder must not run a file that it names.
    """
    if record.use not in registered_entry_points("problems"):
        return None
    # Another package may have taken or given up the name since the study ran.
    package = (record.source or "").partition(":")[0].partition(".")[0]
    use = str(record.use)
    if package in bundled_packages() and is_replaced("problems", use):
        if package == "moarray":  # A wrapper's class does not identify the package of its problem.
            return None
        use = BUNDLED_PREFIX + use
    # The study gave the paths of files relative to its own folder. `parameters` has them in full.
    full = record.parameters.get("problem") if "minimize" in record.given else None
    full = full if isinstance(full, dict) else record.parameters
    full = full if package in bundled_packages() else {}  # Others' validators may convert values.
    try:
        problem = get_problem(use, **{k: full.get(k, value) for k, value in record.given.items()})
    except InputError:
        return None
    is_bundled = type(problem).__module__.partition(".")[0] in bundled_packages()
    return problem if not package or is_bundled == (package in bundled_packages()) else None


def rebuilt_problem(results: StoredResults, label: str) -> Problem | None:
    """Return `installed_problem`, or None if its data files no longer give the stored values."""
    problem = installed_problem(results.record(label))
    if problem is None or not problem.data_files():
        return problem
    algorithms = [a for a in results.algorithms_on(label) if not results.cells[label, a].external]
    for run in (run for algorithm in algorithms for run in results.runs(label, algorithm)):
        if run.result and run.result.feasible and run.result.X.size:
            X, F = run.result.X[:3], run.result.F[:3]
            is_same = X.shape[1] == problem.n_var and np.allclose(problem.evaluate(X).F, F)
            return problem if is_same else None
    return problem


def draws_designs(problem: Problem) -> bool:
    """Return whether the problem, or the one that it wraps, defines `plot`."""
    inner = getattr(problem, "problem", None)
    return type(inner if isinstance(inner, Problem) else problem).plot is not Problem.plot


def design_figure(problem: Problem, x: Floats, title: str) -> Drawing:
    """Return the problem's plot of the design `x`, with a title."""
    figure = new_figure(PAGE_WIDTH, 4.6)
    problem.plot(x, figure)
    figure.suptitle(wrap_label(title, 80))
    return figure


def describe_design(problem: Problem, x: Floats) -> str:
    """Return the values of the problem's `describe` method for the design `x`, as one line."""
    described = describe_for_display(problem, x)
    return ", ".join(f"{name} {format_value(value)}" for name, value in described.items())
