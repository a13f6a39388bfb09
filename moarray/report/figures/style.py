"""The style of all figures, and functions for their panels, titles, legends and files.

Text has 7 to 9 points. An algorithm keeps one colour throughout, from the colour-blind-safe
palettes of Okabe and Ito and of Paul Tol. Colours repeat after 14 algorithms; dashes and markers
still differ.

matplotlib is imported inside the functions, so that an up-to-date report does not load it.
"""

import io
import textwrap
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias
from unicodedata import east_asian_width

from ...analysis.results import StoredResults
from ...base.file_writing import write_atomically
from ..tables.table_formats import one_line
from .matplotlib_settings import COLOURS
from .matplotlib_settings import figure_style as figure_style
from .rendered_figure import RenderedFigure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For annotations in modules that must not load matplotlib.
Drawing: TypeAlias = "Figure"

_DASHES = ("-", "--", "-.")
_MARKERS = "os^DvP<X>hp*d"
REFERENCE_COLOUR = "0.72"

# A two-column journal's page, in inches. Figures are drawn at their printed size.
COLUMN_WIDTH, PAGE_WIDTH, PAGE_HEIGHT = 3.5, 7.16, 8.8
_LEGEND_HEIGHT = 0.4  # for a legend or a colour bar
LETTERS_PER_INCH = 14
DPI = 170


def line_style(index: int) -> dict[str, Any]:
    """Return the colour, line style and marker of the line with this index, as keywords."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index // 7 % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def algorithm_style(results: StoredResults, algorithm: str) -> dict[str, Any]:
    """Return the colour, line style and marker that an algorithm has in all figures."""
    return line_style(results.algorithms.index(algorithm))


def wrap_label(label: str, width: int = 28) -> str:
    """Wrap a label to at most three lines of `width` letters, and escape its dollar signs."""
    # Capital letters are wider than the average letter that `width` counts.
    extra = sum(0.7 if letter in "MW" else 0.2 for letter in label if letter.isupper())
    extra += 0.8 * sum(east_asian_width(letter) in "WF" for letter in label)
    width = max(round(width * len(label) / (len(label) + extra or 1)), 3)
    lines = textwrap.wrap(one_line(label), width)
    if len(lines) > 3:
        lines = [lines[0], f"{lines[1][: width - 2]} …", lines[-1]]
    return "\n".join(lines).replace("$", r"\$")


def set_short_ticks(axis: Any) -> None:
    """Write each tick in full, since a power of ten beside the axis overlaps a panel's title."""

    def tick_label(value: float, position: int | None) -> str:
        low, high = axis.get_view_interval()
        return _short_number(value if abs(value) > 1e-9 * abs(high - low) else 0)

    axis.set_major_formatter(tick_label)


def _short_number(value: float) -> str:
    """
    >>> _short_number(0.25), _short_number(-0.0005), _short_number(20000)
    ('0.25', '−5e−4', '2e4')
    """
    digits, power = f"{value:.9e}".split("e")
    plain, scientific = f"{value + 0:.10g}", f"{float(digits):.10g}e{int(power)}"
    text = scientific if "e" in plain or len(scientific) + 1 < len(plain) else plain
    return text.replace("-", "−")


def new_figure(width: float, height: float) -> "Figure":
    """Return an empty figure with constrained layout. The width and height are in inches."""
    from .styled_figure import StyledFigure

    return StyledFigure(figsize=(width, height), dpi=DPI, layout="constrained")


def panel_grid(
    count: int, width: float, height: float, **options: Any
) -> "tuple[Figure, list[Any]]":
    """Return a figure of a column's or a page's width, and its panels.

    Args:
        count: The number of panels.
        width: The approximate width of a panel in inches.
        height: The approximate height of a panel in inches.
        **options: Arguments of `Figure.add_subplot`.
    """
    fitting = int(COLUMN_WIDTH // width)
    total = COLUMN_WIDTH if count <= max(2 * fitting, 1) else PAGE_WIDTH
    columns = min(count, max(int(total // width), 1))
    while columns < 6 and ceil(count / columns) * 0.75 * height > PAGE_HEIGHT - 1:
        columns += 1
    rows = ceil(count / columns)
    columns = ceil(count / rows)
    total_height = height * min(total / columns / width, 1.4) * rows + 0.7
    figure = new_figure(total, min(total_height, max(PAGE_HEIGHT - _LEGEND_HEIGHT, 0.8 * rows)))
    cells = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(cells[k], **options) for k in range(count)]


def letters_per_panel(axes: Any) -> int:
    """Return how many letters fit in the width of a panel."""
    columns = axes.get_gridspec().ncols
    return int(LETTERS_PER_INCH * (axes.figure.get_figwidth() - 0.6) / columns)


def share_axes(grid: Sequence[Any], xlim: Any, ylim: Any, xlabel: str, ylabel: str) -> None:
    """Give all panels the same limits, with tick labels and axis labels on the outer ones."""
    rows, columns = grid[0].get_gridspec().get_geometry()
    for k, axes in enumerate(grid):
        is_left, is_lowest = k % columns == 0, k + columns >= len(grid)
        # With many rows the panels are low, so only every second row has the y label.
        has_ylabel = is_left and (rows <= 4 or k // columns % 2 == 1)
        axes.set(xlim=xlim, xlabel=xlabel if is_lowest else "")
        axes.set(ylim=ylim, ylabel=ylabel if has_ylabel else "")
        axes.tick_params(labelleft=is_left, labelbottom=is_lowest)
        for axis, limits in ((axes.xaxis, xlim), (axes.yaxis, ylim)):
            if not 1e-3 <= max(map(abs, limits)) < 1e4:
                set_short_ticks(axis)


def set_panel_title(axes: Any, label: str, remark: str = "") -> None:
    """Write the label above a panel, and the remark in parentheses on the next line."""
    title = wrap_label(label, letters_per_panel(axes))
    axes.set_title(f"{title}\n({remark})" if remark else title)


def add_title(figure: "Figure", title: str) -> None:
    """Write a title above all panels."""
    figure.suptitle(wrap_label(title, int(0.85 * LETTERS_PER_INCH * figure.get_figwidth())))


def remove_title(figure: "Figure") -> None:
    """Remove the title above all panels, and give its room to them."""
    figure.suptitle("").set_in_layout(False)


def add_legend(figure: "Figure", handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Add a legend below the panels, in as many columns as fit, and enlarge the figure for it."""
    max_letters = int(1.1 * LETTERS_PER_INCH * figure.get_figwidth())
    shown = [wrap_label(label, max_letters - 10) for label in labels]
    longest = max(len(line) for label in shown for line in label.split("\n"))
    columns = min(max(max_letters // (longest + 8), 1), len(shown))
    lines = max(label.count("\n") + 1 for label in shown) * ceil(len(shown) / columns)
    figure.set_figheight(figure.get_figheight() + 0.15 * lines)
    legend = figure.legend(
        handles, ["-"] * len(shown), loc="outside lower center", ncols=columns, columnspacing=1.2
    )
    # Set afterwards, since matplotlib hides a label that starts with an underscore.
    for entry, label in zip(legend.get_texts(), shown):
        entry.set_text(label)


def save_figure(
    figure: "Figure", folder: Path, stem: str, caption: str, comment: str = ""
) -> RenderedFigure:
    """Write the figure as PDF and as PNG. A `comment` is stored as plain text in the PNG file."""
    pdf, png = io.BytesIO(), io.BytesIO()
    # Otherwise savefig would compute the layout with one more drawing for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    metadata = {"Comment": comment} if comment else None
    figure.savefig(png, format="png", dpi=DPI, metadata=metadata, pil_kwargs={"compress_level": 1})
    figure.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None})
    write_atomically(folder / f"{stem}.pdf", pdf.getvalue())
    write_atomically(folder / f"{stem}.png", png.getvalue())
    return RenderedFigure(stem, caption, png.getvalue())
