"""One objective against the number of evaluations, under limits on the others."""

from functools import cached_property
from typing import Any

import numpy as np

from ....analysis import design_choice
from ....base.array_types import Floats
from ....base.errors import InputError
from ...figure_kind import ProblemFigure, check_algorithms
from ..curve_axes import BAND_CAPTION, draw_bands
from ..style import COLUMN_WIDTH, Drawing, add_legend, new_figure, wrap_label


class ObjectiveProgress(ProblemFigure):
    """Shows the objective that `shown_design` names, in the problem's own unit and sign."""

    title = "An objective against evaluations"
    position = 32

    @classmethod
    def subjects(cls, comparison: Any) -> Any:
        """A report has it if the study chooses an objective, or the only one has an axis label."""
        results = comparison.results
        for problem, stem, subject in super().subjects(comparison):
            record = results.problems[problem]
            if design_choice.stated_choice(results, problem) or record.axis_labels:
                yield problem, stem, subject

    def select(self, label: str | None) -> None:
        """Show the problem `label`, for which an objective must be chosen."""
        super().select(label)
        check_algorithms(self.results, self.only, self.problems)
        if self.n_obj > 1 and self._choice.minimize is None:
            first = self.results.problems[self.problem].objectives[0]
            raise InputError(
                f"{self.problem} has several objectives. Choose one in the study or in "
                f'load_results, with shown_design = {{ minimize = "{first}" }}.'
            )

    def applies(self) -> bool:
        """It needs a chosen objective, and a run with a trace."""
        is_traced = any(cell.progress for cell in self._cells(self.problem))
        return is_traced and self._choice.minimize is not None

    def cache_inputs(self) -> Any:
        """The objective and the limits."""
        return self._choice.model_dump()

    @property
    def _choice(self) -> Any:
        return design_choice.design_choice(self.results, self.problem)

    @cached_property
    def _curves(self) -> dict[str, tuple[Floats, Floats]]:
        found = {
            a: design_choice.objective_quartiles(self.results, self.problem, a)
            for a in self.algorithms
        }
        return {algorithm: curve for algorithm, curve in found.items() if curve}

    def draw(self) -> "Drawing | None":
        """Draw all algorithms in one panel, with a line at the reference."""
        if not self._curves:
            return None
        results, record = self.results, self.results.problems[self.problem]
        k = record.objectives.index(self._choice.minimize)
        front = np.reshape(record.front or [], (-1, self.n_obj))
        reference = record.signs[k] * design_choice.best_value(front, record, self._choice)
        figure = new_figure(COLUMN_WIDTH, 2.4)
        axes = figure.subplots()
        curves = {results.algorithms.index(a): curve for a, curve in self._curves.items()}
        name = results.axis_labels(self.problem)[k]
        may_be_log = reference > 0 or not np.isfinite(reference)
        lines = list(draw_bands(axes, curves, name, may_be_log).values())
        axes.set_ylabel(wrap_label(name, 32))
        axes.set_xlim(0, 1.02 * max(evaluations[-1] for evaluations, _ in curves.values()))
        has_line = {a: np.isfinite(values[1]).any() for a, (_, values) in self._curves.items()}
        labels = [self.label(a) + ("" if has_line[a] else " (no median)") for a in has_line]
        if np.isfinite(reference):
            lines.append(axes.axhline(reference, color="0.3", linestyle="--", linewidth=0.8))
            # A better value can lie between the samples of a front.
            kind = None if self.n_obj > 1 and record.sampled_front else record.reference_kind
            labels.append({"proven": "proven optimum", None: "reference"}.get(kind, "best known"))
        add_legend(figure, lines, labels)
        return figure

    def caption(self) -> str:
        """Name the objective and the limits."""
        goal = design_choice.goal_in_words(self.results.problems[self.problem], self._choice)
        return (
            f"In each run, {goal} among its current feasible designs. {BAND_CAPTION} "
            "A run that has no such design counts as the worst."
        )
