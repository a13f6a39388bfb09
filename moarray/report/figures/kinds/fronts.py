"""The final front of one run of each algorithm, over the reference front."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from ....analysis.figure_data import selecting_indicator, shown_front
from ....base.array_types import Floats
from ....records.reference_sets import ReferenceSets
from ...figure_kind import ProblemFigure
from ..objective_axes import FLOORS_REMARK, point_sets_figure
from ..style import Drawing, add_title

_IGNORE_FLOORS = ("evenness", "own")  # These kinds of indicators get a run's values unchanged.


class Fronts(ProblemFigure):
    """Shows the median or the best run of each algorithm, chosen by `indicator`."""

    title = "Fronts"
    position = 10
    uses_indicator = True

    def applies(self) -> bool:
        """It needs several objectives."""
        return self.n_obj > 1 and self.has_fronts

    def cache_inputs(self) -> Any:
        """What chooses the run, and the indicators that the caption names."""
        scores = self.score_inputs(self.problem, [self._chosen_by])
        results, has_sets = self.results, bool(self.results.problems[self.problem].reference_data)
        return [results.settings.shown_run, results.indicators(self.problem), scores, has_sets]

    @property
    def _chosen_by(self) -> str:
        return self.indicator or selecting_indicator(self.results, self.problem)

    @cached_property
    def _fronts(self) -> dict[str, Floats]:
        best = self.results.settings.shown_run == "best"
        return {
            algorithm: shown_front(self.results, self.problem, algorithm, self._chosen_by, best)
            for algorithm in self.algorithms
        }

    @cached_property
    def _background(self) -> ReferenceSets:
        """The unconstrained front and the feasible region, in the problem's own signs."""
        record = self.results.problems[self.problem]
        sets = record.reference_sets()
        front, outline = (
            None if points is None else points * record.signs
            for points in (sets.unconstrained_front, sets.region_outline)
        )
        return replace(sets, unconstrained_front=front, region_outline=outline)

    def draw(self) -> Drawing:
        """Draw a panel for each algorithm."""
        reference = self.results.scoring_reference(self.problem)
        record = reference.problem
        sets = {self.label(a): reference.floored(F) * record.signs for a, F in self._fronts.items()}
        front = reference.front
        if front is not None:
            front = reference.floored(front) * record.signs
        colours = [self.colour(a) for a in self.algorithms]
        names = self.results.axis_labels(self.problem)
        figure = point_sets_figure(sets, names, colours, front, reference.pooled, self._background)
        add_title(figure, self.problem)
        return figure

    def caption(self) -> str:
        """Say which run is shown, and whether points were moved to the floors."""
        reference = self.results.scoring_reference(self.problem)
        shown_run, indicator = self.results.settings.shown_run, self._chosen_by
        caption = f"The {shown_run} run by {indicator}"
        if reference.front is not None:
            caption += f", over the {'pooled' if reference.pooled else 'reference'} front in grey"
        caption += "."
        if self._background.unconstrained_front is not None:
            caption += " The front without the constraints is light brown."
        if self._background.region_outline is not None:
            caption += " The feasible region is shaded, as far as it is known near the front."
        run_counts = [len(cell.sample(indicator)) for cell in self.cells.values()]
        if shown_run == "median" and any(count % 2 == 0 for count in run_counts):
            caption += " Of an even number of runs, it is the worse of the two in the middle."
        if any((reference.floored(F) != F).any() for F in self._fronts.values()):
            caption += f" {FLOORS_REMARK}"
            used = dict.fromkeys([*self.results.indicators(self.problem), indicator])
            if names := [n for n in used if self.results.measures[n].kind in _IGNORE_FLOORS]:
                caption += (
                    f" The tables' {' and '.join(names)} ignore{'s' if len(names) == 1 else ''} "
                    "the floors, so the drawn points would give other values."
                )
        return caption
