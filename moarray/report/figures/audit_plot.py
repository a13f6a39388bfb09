"""The audit's figure: the convergence on each probe, compared with that on the neutral problem."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...analysis.bias_audit import Finding
from ...base.array_types import Floats
from ...testing.audit_problems import NEUTRAL
from .style import COLOURS, PAGE_WIDTH, add_legend, add_title, new_figure

_COLOURS = {"neutral problem": "0.35", "variant": COLOURS[0], "flagged variant": COLOURS[3]}


def audit_figure(
    label: str, findings: Sequence[Finding], evaluations: Floats, curves: Mapping[str, Floats]
) -> Figure:
    """Draw a panel for each finding. `curves` has, by probe, a row of log(IGD+) for each run."""
    figure = new_figure(PAGE_WIDTH, 2.2)
    grid = figure.subplots(1, len(findings), sharex=True, sharey=True)
    for axes, finding in zip(grid, findings):
        colour = _COLOURS["flagged variant" if finding.flagged else "variant"]
        _draw_band(axes, evaluations, curves[finding.probe], colour, "-")
        _draw_band(axes, evaluations, curves[NEUTRAL], _COLOURS["neutral problem"], "--")
        ratio = "no run finished" if np.isnan(finding.ratio) else f"ratio {finding.ratio:.3g}"
        axes.set_title(f"{finding.probe}\n{ratio}{', flagged' if finding.flagged else ''}")
        axes.set(yscale="log", xlabel="evaluations", xlim=(0, evaluations[-1]))
        axes.locator_params(axis="x", nbins=2)
        axes.tick_params(which="minor", left=False)
    grid[0].set_ylabel("igd+, median and quartiles")
    add_title(figure, f"Audit of {label}")
    lines = [Line2D([], [], color=colour) for colour in _COLOURS.values()]
    lines[0].set_linestyle("--")
    add_legend(figure, lines, list(_COLOURS))
    return figure


def _draw_band(axes: Axes, evaluations: Floats, log_rows: Floats, colour: str, dashes: str) -> None:
    finished = log_rows[~np.isnan(log_rows).any(axis=1)]
    if len(finished):
        low, median, high = np.exp(np.quantile(finished, [0.25, 0.5, 0.75], axis=0))
        axes.fill_between(evaluations, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(evaluations, median, color=colour, linestyle=dashes)
