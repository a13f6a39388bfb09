"""An indicator against the parameters of a grid: lines for one, heat maps for more."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis.parameter_sweeps import Sweep, is_number
from ...analysis.results import Results
from ...analysis.run_summaries import score_quartiles
from ...indicators.by_name import DESCRIPTIONS
from .progress_plots import scale_values, spans_decades
from .style import add_legend, add_title, letters, look, panels, text

_MOST_MAPS = 24


def sweep_figure(results: Results, sweep: Sweep, name: str | None = None) -> tuple[Figure, str]:
    """Of the indicator `name`. By default, lines show each one, and heat maps the leading one."""
    problem = sweep.pairs[0][0]
    if len(sweep.parameters) > 1:
        return _heat_maps(results, sweep, name or results.leading(problem))
    every = dict.fromkeys(n for label, _ in sweep.pairs for n in results.indicators(label))
    names = [n for n in every if n not in ("success", *DESCRIPTIONS)] or list(every)
    return _lines(results, sweep, [name] if name else names)


def _lines(results: Results, sweep: Sweep, names: list[str]) -> tuple[Figure, str]:
    figure, grid = panels(len(names), 2.3, 1.5)
    levels, lines = sweep.levels(0), {}
    is_scale = all(map(is_number, levels))
    x = np.array(levels, dtype=float) if is_scale else np.arange(len(levels), dtype=float)
    for axes, name in zip(grid, names):
        medians = []
        for label, cells in sweep.series.items():
            found = [score_quartiles(results, cells.get((level,)), name) for level in levels]
            low, median, high = np.transpose(found)
            style = look(results.algorithms.index(next(iter(cells.values()))[1]))
            style |= {} if is_scale else {"linestyle": ""}
            [lines[label]] = axes.plot(x, median, **style)
            axes.vlines(x, low, high, color=style["color"], linewidth=0.8)
            medians.append(median)
        axes.locator_params(nbins=4)
        axes.locator_params(axis="x", integer=all(isinstance(level, int) for level in levels))
        scale_values(axes, np.concatenate(medians))
        if is_scale and spans_decades(x):
            axes.set_xscale("log")
        elif not is_scale or (len(x) <= 7 and np.diff(x).min() > 0.1 * np.ptp(x)):
            axes.set_xticks(x, _shown(levels, max(letters(axes) // len(x), 6)))
        axes.set(xlabel=text(sweep.parameters[0]), ylabel=text(name, 20))
    add_title(figure, sweep.title)
    if len(lines) > 1 or not sweep.title.startswith(next(iter(lines))):
        add_legend(figure, list(lines.values()), list(lines))
    return figure, "The median over the runs, with a bar between the quartiles."


def _heat_maps(results: Results, sweep: Sweep, name: str) -> tuple[Figure, str]:
    """Over the first two parameters, with a panel for each series and value of the others."""
    import seaborn

    rows, columns, *others = (sweep.levels(k) for k in range(len(sweep.parameters)))
    maps = {}
    is_named = len(sweep.series) > 1 or not sweep.title.startswith(next(iter(sweep.series)))
    for (label, cells), rest in product(sweep.series.items(), product(*others)):
        fixed = [f"{key}={value}" for key, value in zip(sweep.parameters[2:], rest)]
        maps[" ".join([label] * is_named + fixed)] = np.array(
            [
                [
                    score_quartiles(results, cells.get((row, column, *rest)), name)[1]
                    for column in columns
                ]
                for row in rows
            ]
        )
    figure, grid = panels(min(len(maps), _MOST_MAPS), 2.3, 1.6)
    values = np.array(list(maps.values()))
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.arange(2.0)
    higher = results.higher_is_better(sweep.pairs[0][0], name)
    for axes, (title, medians) in zip(grid, maps.items()):
        seaborn.heatmap(
            medians,
            ax=axes,
            vmin=values.min(),
            vmax=values.max(),
            cmap="viridis" if higher else "viridis_r",
            cbar=False,
            annot=len(columns) * 6 <= letters(axes) and len(rows) <= 10,
            fmt=".3g",
            annot_kws={"size": 6.5},
            xticklabels=_shown(columns, 10),
            yticklabels=_shown(rows, 10),
        )
        axes.grid(False)
        axes.tick_params(axis="y", rotation=0)
        axes.set(xlabel=text(sweep.parameters[1]), ylabel=text(sweep.parameters[0]))
        axes.set_title(text(title, letters(axes)))
    figure.colorbar(grid[0].collections[0], ax=grid, label=text(name))
    add_title(figure, sweep.title)
    first = f" Only the first {_MOST_MAPS} panels." * (len(maps) > _MOST_MAPS)
    lighter = "lower" if name in DESCRIPTIONS else "better"
    return figure, f"The median of {name} over the runs; lighter is {lighter}.{first}"


def _shown(levels: list[Any], width: int) -> list[str]:
    return [f"{level:g}" if is_number(level) else text(str(level), width) for level in levels]
