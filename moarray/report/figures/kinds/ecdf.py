"""The empirical distribution of the evaluations needed to reach targets, as COCO draws it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ....analysis import runtime_ecdf
from ....analysis.comparison import Comparison
from ....base.file_writing import file_stems
from ...figure_kind import FigureKind, only_choice
from ..curve_axes import check_traced, format_evaluations, set_log_scale
from ..style import COLUMN_WIDTH, Drawing, add_legend, add_title, algorithm_style, new_figure


class RuntimeECDF(FigureKind):
    """Shows one group of problems. The subject is a title, which may be empty, and the group."""

    title = "Runtimes"
    position = 80
    uses_indicator = True

    @classmethod
    def subjects(cls, comparison: Comparison) -> Iterator[tuple[str, str, Any]]:
        """Yield each group of problems that have traces."""
        groups = runtime_ecdf.groups(comparison.results)
        for label, stem in file_stems(groups).items():
            yield label, stem, (label if len(groups) > 1 else "", groups[label])

    def select(self, label: str | None) -> None:
        """Show the group or the single problem that `label` names."""
        groups = runtime_ecdf.groups(self.results)
        if label is None:
            group = only_choice(groups, "group of problems with traces")
        else:
            group = groups.get(label) or runtime_ecdf.Group([self.results.record(label).label], [])
        check_traced(self.results, self.indicator, group.problems)
        self.subject = "", group

    @property
    def problems(self) -> list[str]:
        """The problems of the group."""
        return list(self.subject[1].problems)

    def cache_inputs(self) -> Any:
        """The group and its traces."""
        return [repr(self.subject), self.trace_inputs()]

    @cached_property
    def runtimes(self) -> runtime_ecdf.Runtimes:
        """The curves of the algorithms to show."""
        algorithms = self.only or self.subject[1].algorithms
        return runtime_ecdf.runtimes(self.results, self.problems, algorithms)

    @property
    def _problems_text(self) -> str:
        return self.problems[0] if len(self.problems) == 1 else f"{len(self.problems)} problems"

    def draw(self) -> "Drawing | None":
        """Draw a line for each algorithm."""
        curves, start = self.runtimes.lines, self.runtimes.start
        if not curves:
            return None
        figure = new_figure(COLUMN_WIDTH, 2.6)
        axes, lines = figure.subplots(), []
        for algorithm, curve in curves.items():
            style = algorithm_style(self.results, algorithm)
            lines += axes.plot(*curve.T, markevery=[-1], **style)
        set_log_scale(axes, "x", subs=(1, 2, 5) if axes.dataLim.x1 < 300 * start else (1,))
        format_evaluations(axes)
        axes.set(ylabel="fraction of targets reached", ylim=(0, 1.02))
        add_title(figure, f"Runtime ECDF, {self.subject[0] or self._problems_text}")
        add_legend(figure, lines, [self.label(a) for a in curves])
        return figure

    def caption(self) -> str:
        """State the targets, and the algorithms that are left out."""
        caption = (
            f"The fraction of targets reached on {self._problems_text}, interpolated between the "
            "stored checkpoints; a marker shows the budget. "
            f"The targets are {'; '.join(self.runtimes.rules)}."
        )
        if left_out := self.runtimes.left_out:
            caption += f" Without a trace on every problem, and left out: {', '.join(left_out)}."
        return caption
