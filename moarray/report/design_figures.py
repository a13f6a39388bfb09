"""Figures of single designs, drawn by the problem itself."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Floats
from ..errors import InputError
from ..polyline import knee
from ..population import Population
from ..problem import Problem
from ..registry import get_problem, registered
from ..study.manifest import ProblemRecord
from ..study.results import Results
from .style import new_figure, text
from .tables import number


@dataclass(frozen=True)
class Design:
    x: Floats
    algorithm: str
    seed: int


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


def chosen_design(results: Results, label: str) -> Design | None:
    """The best design of all runs; with several objectives, the knee of their pooled front."""
    front: Population | None = None
    yardstick, algorithms = results.yardstick(label), results.algorithms_on(label)
    for place, algorithm in enumerate(algorithms):
        for run in results.runs(label, algorithm):
            if run.result and run.result.feasible and run.result.X.size:
                tagged = np.pad(run.result.X, ((0, 0), (2, 0)))  # The origin rides along in X.
                tagged[:, :2] = place, run.seed
                found = Population(tagged, yardstick.floored(run.result.F))
                front = (found if front is None else front + found).nondominated()
                front = front[
                    np.unique(front.F, axis=0, return_index=True)[1][:: len(front) // 5000 + 1]
                ]
    if front is None:
        return None
    place, seed, *x = front.X[knee(front.F)]
    return Design(np.array(x), algorithms[int(place)], int(seed))
