"""One design of the study, drawn by the problem's `plot` method."""

from functools import cached_property
from typing import Any

from ....analysis.design_choice import best_design, design_choice, goal_in_words
from ...figure_kind import ProblemFigure
from .. import design_plots
from ..style import Drawing


class ChosenDesign(ProblemFigure):
    """Shows the best design of all runs: by `shown_design`, or else the knee of their front."""

    title = "Design"
    position = 70
    needs_problem = True

    def cache_inputs(self) -> Any:
        """How the design is chosen."""
        return design_choice(self.results, self.problem).model_dump()

    @cached_property
    def _plugin(self) -> Any:
        return self.problem_object or design_plots.rebuilt_problem(self.results, self.problem)

    @cached_property
    def _design(self) -> Any:
        return best_design(self.results, self.problem, self.algorithms)

    def draw(self) -> "Drawing | None":
        """Call the problem's `plot` method, if it has one."""
        if not (self._plugin and design_plots.draws_designs(self._plugin) and self._design):
            return None
        design, choice = self._design, design_choice(self.results, self.problem)
        which = "the best design" if self.n_obj == 1 else "the knee design"
        if self.n_obj > 1 and choice.minimize:
            which = goal_in_words(self.results.problems[self.problem], choice)
        title = f"{self.problem}: {which}, from {design.algorithm}, seed {design.seed}"
        return design_plots.design_figure(self._plugin, design.x, title)

    def caption(self) -> str:
        """Name the run, and list what the problem's `describe` method returns."""
        description = design_plots.describe_design(self._plugin, self._design.x)
        return f"From {self._design.algorithm}, seed {self._design.seed}: {description}."
