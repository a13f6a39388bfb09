"""Figures of single designs, drawn by the problem itself."""

from matplotlib.figure import Figure

from ...base.arrays import Floats
from ...base.errors import InputError
from ...plugins.registry import get_problem, registered
from ...problem import Problem
from ...records.manifest import ProblemRecord
from ..tables.comparisons import number
from .style import new_figure, text


def installed_problem(record: ProblemRecord) -> Problem | None:
    """Only a registered name is built again: opening a folder must not run a file that it names."""
    if record.use not in registered("problems"):
        return None
    try:
        return get_problem(record.use, **record.given)
    except InputError:
        return None


def draws_designs(problem: Problem) -> bool:
    inner = getattr(problem, "problem", None)
    return type(inner if isinstance(inner, Problem) else problem).plot is not Problem.plot


def design_figure(problem: Problem, x: Floats, title: str) -> Figure:
    figure = new_figure(7.5, 5.2)
    problem.plot(x, figure)
    figure.suptitle(text(title, 80))
    return figure


def described(problem: Problem, x: Floats) -> str:
    return ", ".join(f"{name} {number(value)}" for name, value in problem.describe(x).items())
