"""One design of the study, drawn by the problem's `plot` method."""

from functools import cached_property
from typing import Any

from ....analysis.run_summaries import chosen_design
from ...figure_kind import ProblemFigure
from .. import design_plots
from ..style import Drawing


class ChosenDesign(ProblemFigure):
    """Shows the best design of all runs, or with several objectives the knee of their front."""

    title = "Design"
    position = 70
    needs_problem = True

    def cache_inputs(self) -> Any:
        """It depends only on the runs."""
        return None

    @cached_property
    def _plugin(self) -> Any:
        record = self.results.problems[self.problem]
        return self.problem_object or design_plots.installed_problem(record)

    @cached_property
    def _design(self) -> Any:
        return chosen_design(self.results, self.problem, self.algorithms)

    def draw(self) -> "Drawing | None":
        """Call the problem's `plot` method, if it has one."""
        if not (self._plugin and design_plots.draws_designs(self._plugin) and self._design):
            return None
        design, which = self._design, "best" if self.n_obj == 1 else "knee"
        title = f"{self.problem}: the {which} design, from {design.algorithm}, seed {design.seed}"
        return design_plots.design_figure(self._plugin, design.x, title)

    def caption(self) -> str:
        """Name the run, and list what the problem's `describe` method returns."""
        description = design_plots.describe_design(self._plugin, self._design.x)
        return f"From {self._design.algorithm}, seed {self._design.seed}: {description}."
