"""The critical-difference diagram of Demšar (2006)."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np

from ....analysis.comparison import Comparison, get_comparison
from ....analysis.figure_data import rank_groups
from ....analysis.significance_tests import ALPHA
from ...figure_kind import FigureKind, check_algorithms, only_choice
from ...tables.ranking import ranking_file_suffix
from ..style import COLUMN_WIDTH, PAGE_WIDTH, Drawing, add_title, new_figure, wrap_label


class CriticalDifference(FigureKind):
    """Shows the mean ranks of one `Ranking`, with bars between those that do not differ."""

    title = "Ranks"
    position = 75
    uses_indicator = True

    @classmethod
    def subjects(cls, comparison: Comparison) -> Iterator[tuple[str, str, Any]]:
        """Yield the ranking of each indicator and track, unless another test makes it."""
        for ranking in (each for each in comparison.rankings if not each.pairs):
            yield ranking.title, ranking_file_suffix(comparison, ranking), ranking

    def select(self, label: str | None) -> None:
        """Show the track `label`, with ranks among the chosen algorithms."""
        results, only = self.results, self.only
        check_algorithms(results, only, list(results.problems))
        rankings = {
            ranking.track or ranking.title: ranking
            for ranking in get_comparison(results).rankings_among(only or results.algorithms)
            if label in (None, ranking.track)
            and ranking.indicator == (self.indicator or results.headline(ranking.problems[0]))
        }
        self.subject = only_choice(rankings, "ranking of several problems")
        self.only = None  # The ranking has applied it.

    @property
    def problems(self) -> list[str]:
        """The problems of the ranking."""
        return list(self.subject.problems)

    def cache_inputs(self) -> Any:
        """The ranks and the result of the test."""
        return [self.subject.algorithms, self.subject.test.mean_ranks.tolist(), self.subject.test.p]

    def draw(self) -> Drawing:
        """Draw the better half of the algorithms on the left, and the others on the right."""
        ranking, test = self.subject, self.subject.test
        order = np.argsort(test.mean_ranks, kind="stable")
        ranks, count = test.mean_ranks[order], len(order)
        algorithms = [ranking.algorithms[index] for index in order]
        labels = [self.label(a) for a in algorithms]
        is_narrow = count <= 8 and max(map(len, labels)) <= 13
        labels = [wrap_label(label, 26) for label in labels]
        groups = rank_groups(test)
        step = 0.4 + 0.6 * max(label.count("\n") + 1 for label in labels)
        top, half = 0.45 * len(groups) + 0.9, ceil(count / 2)
        depth = top + step * (half - 0.5)
        figure = new_figure(COLUMN_WIDTH if is_narrow else PAGE_WIDTH, 0.75 + 0.19 * depth)
        axes = figure.add_subplot(xlim=(0.8, count + 0.2), ylim=(depth, 0), yticks=[])
        for k, (algorithm, rank, label) in enumerate(zip(algorithms, ranks, labels)):
            on_left = k < half
            y = top + step * (k if on_left else count - 1 - k)
            end = 0.8 if on_left else count + 0.2
            axes.plot([rank, rank, end], [0, y, y], color=self.colour(algorithm))
            axes.annotate(
                f"{label} ({rank:.2f})",
                (end, y),
                (-3 if on_left else 3, 0),
                textcoords="offset points",
                ha="right" if on_left else "left",
                va="center",
                fontsize=7,
                annotation_clip=False,
            )
        for row, (first, last) in enumerate(groups, 1):
            ends = [ranks[first] - 0.01 * count, ranks[last] + 0.01 * count]
            axes.plot(ends, [0.45 * row] * 2, color="0.2", linewidth=2.2)
        axes.xaxis.tick_top()
        axes.tick_params(pad=1)
        axes.set_xticks(range(1, count + 1, ceil(count / 15)))
        axes.grid(False)
        axes.spines[["left", "right", "bottom"]].set_visible(False)
        axes.set_xlabel(f"critical difference {test.critical_difference:.2f}", fontsize=7)
        add_title(figure, f"Mean rank by {ranking.title}")
        return figure

    def caption(self) -> str:
        """Explain the bars."""
        if (p := self.subject.test.p) > ALPHA:
            return f"Friedman's test finds no difference (p = {p:.3g}): one bar joins all."
        return "Bars join algorithms within Nemenyi's critical difference at 5 %."
