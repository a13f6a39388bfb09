"""One run's result as a user gets it: it can show and draw itself."""

from dataclasses import fields
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import search_loop

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(search_loop.Result):
    def plot(self, kind: str | None = None, *, front: ArrayLike | None = None) -> "Figure":
        """The set, over `front` if given; for one objective, its progress. Or the kind "log"."""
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
        said = [f"{points} after {self.evaluations:,} evaluations and {self.seconds:.3g} s."]
        if self.non_finite:
            said.append(f"{self.non_finite:,} evaluations had no finite value below 1e300.")
        said += [f"Logged: {', '.join(self.log)}."] * bool(self.log)
        header = "<tr><th>objective</th><th>least</th><th>greatest</th></tr>"
        return f"<p>{escape(' '.join([*said, *self.errors]))}</p><table>{header}{rows}</table>"


def viewed(result: search_loop.Result) -> Result:
    return Result(**{field.name: getattr(result, field.name) for field in fields(result)})
