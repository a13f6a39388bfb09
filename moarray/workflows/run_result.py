"""The public `Result` class: the data of one run, with a figure and a display for notebooks."""

from dataclasses import fields
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import search_loop

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(search_loop.SearchResult):
    """The result of one run, as `minimize` and `Results.result` return it.

    It holds the feasible, nondominated members of the last population, or the best member if there
    is one objective. If no member is feasible, it holds the least infeasible one. With an
    archive, all evaluated designs take the place of the last population.

    Attributes:
        X: The designs, one in each row.
        F: Their objective values, all minimized: a maximized objective is negated.
        values: F in the problem's own signs.
        G: Their constraint values. A constraint is satisfied at 0 or below.
        feasible: Whether the designs are feasible.
        evaluations: The number of evaluations used.
        seconds: The CPU time of the run.
        non_finite: The number of evaluations that failed, were not finite, or gave an objective of
            magnitude 1e300 or more.
        last_improvement: With one objective, the evaluations used at the last improvement.
        trace: Pairs of the evaluations used and the feasible front at that time.
        log: For each name given to `task.log`, rows of the evaluations used and the value.
        objectives: The names of the objectives.
        maximize: The names of the maximized objectives.
        errors: The first few error messages of evaluations that failed.
        violations: A row for each entry of `trace`: the evaluations used, and the feasible share,
            least violation and median violation of the population.
        archive: The size of the archive that the designs come from, or "all". It is None if they
            are the optimizer's own result.
        program_log: The end of the log of an optimizer that is an external program.

    Examples:
        >>> import moarray
        >>> result = moarray.minimize("zdt1", "nsga2", evaluations=200)
        >>> result.feasible, result.evaluations, result.F.shape[1]
        (True, 200, 2)
    """

    def plot(self, kind: str | None = None, *, front: ArrayLike | None = None) -> "Figure":
        """Draw the front, or the progress of the run if there is one objective.

        Args:
            kind: "log" draws the values given to `task.log` instead.
            front: A reference front to draw behind the result.

        Returns:
            The matplotlib figure.
        """
        from ..report.figures.single_run_plots import result_figure
        from ..report.figures.style import figure_style

        with figure_style():
            return result_figure(self, kind, None if front is None else np.asarray(front, float))

    def _repr_html_(self) -> str:
        names = self.objectives or [f"f{k + 1}" for k in range(self.F.shape[1])]
        rows = "".join(
            f"<tr><th>{escape(name)}{' (maximized)' * (name in self.maximize)}</th>"
            f"<td>{values.min():.6g}</td><td>{values.max():.6g}</td></tr>"
            for name, values in zip(names, self.values.T)
            if len(values)
        )
        points = (
            f"{len(self.F)} {'' if self.feasible else 'in'}feasible point{'s' * (len(self.F) != 1)}"
        )
        sentences = [f"{points} after {self.evaluations:,} evaluations and {self.seconds:.3g} s."]
        if self.non_finite:
            sentences.append(f"{self.non_finite:,} evaluations had no finite value below 1e300.")
        if self.log:
            sentences.append(f"Logged: {', '.join(self.log)}.")
        header = "<tr><th>objective</th><th>least</th><th>greatest</th></tr>"
        return f"<p>{escape(' '.join([*sentences, *self.errors]))}</p><table>{header}{rows}</table>"


def as_result(result: search_loop.SearchResult) -> Result:
    """Return the data of a search as a `Result`, without copying the arrays."""
    return Result(**{field.name: getattr(result, field.name) for field in fields(result)})
