"""An indicator against the parameters of a grid: lines for one, heat maps for more."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ....analysis.comparison import Comparison
from ....analysis.figure_data import score_quartiles
from ....analysis.parameter_sweeps import Sweep, is_number, sweeps
from ....base.array_types import Floats
from ....base.file_writing import file_stems
from ....indicators.by_name import UNRANKED_INDICATORS
from ...figure_kind import FigureKind, only_choice
from .. import style
from ..curve_axes import needs_log_scale, set_log_scale
from ..style import Drawing, wrap_label

_MAX_HEAT_MAPS = 24


class ParameterSweep(FigureKind):
    """Shows one `Sweep`. By default, lines show every indicator and heat maps the leading one."""

    title = "Sweeps"
    position = 90
    uses_indicator = True

    @classmethod
    def subjects(cls, comparison: Comparison) -> Iterator[tuple[str, str, Any]]:
        """Yield each grid of the study."""
        found = sweeps(comparison.results.manifest)
        titles = [f"{sweep.title} by {', '.join(sweep.parameters)}" for sweep in found]
        titles = [t if titles.count(t) == 1 else f"{t} {k}" for k, t in enumerate(titles, 1)]
        for sweep, (title, stem) in zip(found, file_stems(titles).items()):
            yield title, stem, sweep

    def select(self, label: str | None) -> None:
        """Show the grid with the title or the problem `label`."""
        found = {
            sweep.title: sweep
            for sweep in sweeps(self.results.manifest)
            if label in (None, sweep.title, *(problem for problem, _ in sweep.pairs))
            and set(self.only or ()) <= sweep.series.keys()
        }
        sweep = found.get(label or "") or only_choice(found, "grid")
        series = {name: sweep.series[name] for name in self.only or sweep.series}
        self.subject = replace(sweep, series=series)
        self.only = None  # It named series, which need not be algorithms.

    @property
    def problems(self) -> list[str]:
        """The problems of the grid."""
        return list(dict.fromkeys(problem for problem, _ in self.subject.pairs))

    def cache_inputs(self) -> Any:
        """The final scores."""
        leading, indicators = self.results.leading, self.results.indicators
        return [self.score_inputs(p, [leading(p), *indicators(p)]) for p in self.problems]

    @property
    def _mapped_indicator(self) -> str:
        return self.indicator or self.results.leading(self.problems[0])

    @cached_property
    def _medians(self) -> dict[str, Floats]:
        """A matrix over the first two parameters, for each series and each value of the others."""
        sweep, name, matrices = self.subject, self._mapped_indicator, {}
        rows, columns, *others = (sweep.levels(k) for k in range(len(sweep.parameters)))
        for (label, cells), rest in product(sweep.series.items(), product(*others)):
            words = [label] if _needs_series_labels(sweep) else []
            words += [f"{key}={value}" for key, value in zip(sweep.parameters[2:], rest)]
            pairs = [cells.get((row, column, *rest)) for row, column in product(rows, columns)]
            medians = [score_quartiles(self.results, pair, name)[1] for pair in pairs]
            matrices[" ".join(words)] = np.reshape(medians, (len(rows), len(columns)))
        return matrices

    def draw(self) -> Drawing:
        """Draw lines for one parameter, and heat maps for several."""
        if len(self.subject.parameters) > 1:
            return self._draw_heat_maps()
        every = dict.fromkeys(n for p in self.problems for n in self.results.indicators(p))
        names = [n for n in every if n not in ("success", *UNRANKED_INDICATORS)] or list(every)
        return self._draw_lines([self.indicator] if self.indicator else names)

    def caption(self) -> str:
        """Explain the bars or the colours."""
        if len(self.subject.parameters) == 1:
            return "The median over the runs, with a bar between the quartiles."
        lighter = "lower" if self._mapped_indicator in UNRANKED_INDICATORS else "better"
        caption = f"The median of {self._mapped_indicator} over the runs; lighter is {lighter}."
        if len(self._medians) > _MAX_HEAT_MAPS:
            caption += f" Only the first {_MAX_HEAT_MAPS} panels."
        return caption

    def _draw_lines(self, names: list[str]) -> Drawing:
        results, sweep = self.results, self.subject
        figure, grid = style.panel_grid(len(names), 2.3, 1.5)
        levels, lines = sweep.levels(0), {}
        is_numeric = all(map(is_number, levels))
        x = np.array(levels, dtype=float) if is_numeric else np.arange(len(levels), dtype=float)
        for axes, name in zip(grid, names):
            medians = []
            for label, cells in sweep.series.items():
                found = [score_quartiles(results, cells.get((level,)), name) for level in levels]
                low, median, high = np.transpose(found)
                line = style.algorithm_style(results, next(iter(cells.values()))[1])
                line |= {} if is_numeric else {"linestyle": ""}
                [lines[label]] = axes.plot(x, median, **line)
                axes.vlines(x, low, high, color=line["color"], linewidth=0.8)
                medians.append(median)
            axes.locator_params(nbins=4)
            axes.locator_params(axis="x", integer=all(isinstance(level, int) for level in levels))
            if needs_log_scale(np.concatenate(medians)):
                set_log_scale(axes, "y")
            if is_numeric and needs_log_scale(x):
                axes.set_xscale("log")
            elif not is_numeric or (len(x) <= 7 and np.diff(x).min() > 0.1 * np.ptp(x)):
                axes.set_xticks(
                    x, _tick_labels(levels, max(style.letters_per_panel(axes) // len(x), 6))
                )
            axes.set(xlabel=wrap_label(sweep.parameters[0]), ylabel=wrap_label(name, 20))
        style.add_title(figure, sweep.title)
        if _needs_series_labels(sweep):
            style.add_legend(figure, list(lines.values()), list(lines))
        return figure

    def _draw_heat_maps(self) -> Drawing:
        import seaborn

        sweep, name, maps = self.subject, self._mapped_indicator, self._medians
        rows, columns = sweep.levels(0), sweep.levels(1)
        figure, grid = style.panel_grid(min(len(maps), _MAX_HEAT_MAPS), 2.3, 1.6)
        values = np.array(list(maps.values()))
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.arange(2.0)
        higher = self.results.higher_is_better(sweep.pairs[0][0], name)
        for axes, (title, medians) in zip(grid, maps.items()):
            seaborn.heatmap(
                medians,
                ax=axes,
                vmin=values.min(),
                vmax=values.max(),
                cmap="viridis" if higher else "viridis_r",
                cbar=False,
                annot=len(columns) * 6 <= style.letters_per_panel(axes) and len(rows) <= 10,
                fmt=".3g",
                annot_kws={"size": 6.5},
                xticklabels=_tick_labels(columns, 10),
                yticklabels=_tick_labels(rows, 10),
            )
            axes.grid(False)
            axes.tick_params(axis="y", rotation=0)
            axes.set(xlabel=wrap_label(sweep.parameters[1]), ylabel=wrap_label(sweep.parameters[0]))
            style.set_panel_title(axes, title)
        figure.colorbar(grid[0].collections[0], ax=grid, label=wrap_label(name))
        style.add_title(figure, sweep.title)
        return figure


def _needs_series_labels(sweep: Sweep) -> bool:
    return len(sweep.series) > 1 or not sweep.title.startswith(next(iter(sweep.series)))


def _tick_labels(levels: list[Any], width: int) -> list[str]:
    return [f"{level:g}" if is_number(level) else wrap_label(str(level), width) for level in levels]
