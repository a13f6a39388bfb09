"""Drawing functions for values against evaluations: bands of quartiles, and logarithmic axes."""

from typing import Any

import numpy as np

from ...analysis.results import StoredResults
from ...base.array_types import Floats
from ...base.errors import InputError
from .style import line_style, wrap_label

BAND_CAPTION = "The median over the runs, with the band between the quartiles."
# The evaluations and the three quartiles at each, by the algorithm's index in the study.
Curves = dict[int, tuple[Floats, Floats]]


def check_traced(results: StoredResults, indicator: str | None, problems: list[str]) -> None:
    """Raise an InputError unless the indicator is computed during the runs of every problem."""
    for problem in problems:
        if indicator not in (None, leading := results.leading(problem)):
            alternative = "" if leading == "best" else " or another convergence indicator"
            raise InputError(
                f"{indicator} is not followed along a run. "
                f"On {problem}, use {leading}{alternative}."
            )


def draw_bands(axes: Any, curves: Curves, ylabel: str, may_be_log: bool = True) -> dict[int, Any]:
    """Draw each median with a band between the quartiles, and return the lines by the same keys."""
    lines = {}
    for index, (evaluations, (low, median, high)) in curves.items():
        style = line_style(index)
        [lines[index]] = axes.plot(evaluations, median, markevery=len(median) // 7 + 1, **style)
        axes.fill_between(evaluations, low, high, color=style["color"], alpha=0.15, linewidth=0)
    axes.locator_params(nbins=4)
    medians = np.concatenate([quartiles[1] for _, quartiles in curves.values()])
    if may_be_log and needs_log_scale(medians):
        set_log_scale(axes, "y")
    axes.set_ylabel(wrap_label(ylabel, 20))
    format_evaluations(axes)
    return lines


def format_evaluations(axes: Any) -> None:
    """Label the x axis as evaluations, with ticks such as 20k."""
    from matplotlib.ticker import EngFormatter

    axes.set_xlabel("evaluations")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def needs_log_scale(values: Floats) -> bool:
    """Return whether the finite values are positive and differ by a factor of more than 30."""
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > 30 * finite.min())


def set_log_scale(axes: Any, side: str, subs: tuple[int, ...] = (1,), max_ticks: int = 9) -> None:
    """Make the axis `side` ("x" or "y") logarithmic, with ticks at `subs` times each power of ten.

    It has no minor ticks and no typeset powers, because those take most of the time to draw.
    """
    from matplotlib.ticker import LogLocator, NullLocator

    axes.set(**{f"{side}scale": "log"})
    axis = getattr(axes, f"{side}axis")
    axis.set_major_locator(LogLocator(subs=subs, numticks=max_ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: f"{value:g}")
