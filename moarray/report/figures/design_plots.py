"""Figures of single designs, drawn by the problem itself."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ...analysis.results import Results
from ...analysis.run_summaries import chosen_design
from ...base.array_types import Floats
from ...base.errors import InputError
from ...plugins.registry import BUNDLED_PREFIX, get_problem, is_replaced, registered
from ...problem import Problem
from ...provenance.user_code import bundled_packages
from ...records.manifest import ProblemRecord
from ..tables.comparisons import described_value
from .style import PAGE_WIDTH, new_figure, text


def installed_problem(record: ProblemRecord) -> Problem | None:
    """Only a registered name is built again: opening a folder must not run a file that it names."""
    if record.use not in registered("problems"):
        return None
    # Another package may have taken or given up the name since the study ran.
    package = (record.source or "").partition(":")[0].partition(".")[0]
    use = str(record.use)
    if package in bundled_packages() and is_replaced("problems", use):
        if package == "moarray":  # A wrapper's class does not say whose problem it held.
            return None
        use = BUNDLED_PREFIX + use
    try:
        problem = get_problem(use, **record.given)
    except InputError:
        return None
    is_bundled = type(problem).__module__.partition(".")[0] in bundled_packages()
    return problem if not package or is_bundled == (package in bundled_packages()) else None


def draws_designs(problem: Problem) -> bool:
    inner = getattr(problem, "problem", None)
    return type(inner if isinstance(inner, Problem) else problem).plot is not Problem.plot


def design_figure(problem: Problem, x: Floats, title: str) -> Figure:
    figure = new_figure(PAGE_WIDTH, 4.6)
    problem.plot(x, figure)
    figure.suptitle(text(title, 80))
    return figure


def chosen_design_figure(
    results: Results, label: str, problem: Problem | None, algorithms: Sequence[str] | None = None
) -> tuple[Figure, str] | None:
    """The best or the knee design of these algorithms, which are by default all."""
    record = results.problems[label]
    problem = problem or installed_problem(record)
    if not (problem and draws_designs(problem)):
        return None
    if not (design := chosen_design(results, label, algorithms)):
        return None
    which = "best" if len(record.objectives) == 1 else "knee"
    title = f"{label}: the {which} design, from {design.algorithm}, seed {design.seed}"
    caption = f"From {design.algorithm}, seed {design.seed}: {described(problem, design.x)}."
    return design_figure(problem, design.x, title), caption


def described(problem: Problem, x: Floats) -> str:
    return ", ".join(
        f"{name} {described_value(value)}" for name, value in problem.describe(x).items()
    )
