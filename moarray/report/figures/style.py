"""One look for all figures, and one colour for each algorithm throughout."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.rcsetup
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter

from ...base.safe_files import write_atomically
from ..tables.table_formats import one_line
from .fonts import font_families
from .rendered_figure import RenderedFigure

# Okabe and Ito's palette without its yellow, then Paul Tol's muted one: both colour-blind-safe.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#CC6677", "#117733", "#AA4499"),
)
_DASHES = ("-", "--", "-.")
_MARKERS = "os^DvP<X>hp*d"
REFERENCE_COLOUR = "0.72"

# A two-column journal's page, in inches. Figures are drawn at their printed size.
COLUMN_WIDTH, PAGE_WIDTH, PAGE_HEIGHT = 3.5, 7.16, 8.8
_FOOT = 0.4  # for a legend or a colour bar
LETTERS_PER_INCH = 14
DPI = 170

_SETTINGS = {
    "font.size": 8,
    **dict.fromkeys(("axes.titlesize", "axes.labelsize", "figure.labelsize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7),
    **dict.fromkeys(("xtick.bottom", "ytick.left", "legend.frameon"), False),
    **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), 0),
    "figure.titlesize": 9,
    "axes.edgecolor": "0.7",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # Placing titles automatically measures every tick again.
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
}


class StyledFigure(Figure):
    """Keeps its look wherever it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with figure_style(reset=False):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=130)
        return png.getvalue()


def look(index: int) -> dict[str, Any]:
    """Hue alone cannot part many lines, so dashes and markers vary too, each at its own pace."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index // 7 % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def text(label: str, width: int = 28) -> str:
    """A label that matplotlib takes as words, not as mathematics, in at most three lines."""
    # `width` counts usual letters. Capitals are wider.
    extra = sum(0.7 if sign in "MW" else 0.2 for sign in label if sign.isupper())
    width = max(round(width * len(label) / (len(label) + extra or 1)), 3)
    lines = textwrap.wrap(one_line(label), width)
    if len(lines) > 3:
        lines = [lines[0], f"{lines[1][: width - 2]} …", lines[-1]]
    return "\n".join(lines).replace("$", r"\$")


class ShortTicks(Formatter):
    """Each label whole, since a power of ten beside the axis collides with a panel's title."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval()  # type: ignore[union-attr]
        return short_number(x if abs(x) > 1e-9 * abs(high - low) else 0)


def short_number(value: float) -> str:
    """
    >>> short_number(0.25), short_number(-0.0005), short_number(20000)
    ('0.25', '−5e−4', '2e4')
    """
    digits, power = f"{value:.9e}".split("e")
    plain, powered = f"{value + 0:.10g}", f"{float(digits):.10g}e{int(power)}"
    return (powered if "e" in plain or len(powered) + 1 < len(plain) else plain).replace("-", "−")


@contextmanager
def figure_style(reset: bool = True) -> Iterator[None]:
    """With `reset`, the user's matplotlibrc has no say, so that every process draws alike."""
    styles: list[Any] = ["default"] * reset + [_SETTINGS, {"font.family": font_families()}]
    with matplotlib.style.context(styles), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(width: float, height: float) -> Figure:
    figure = StyledFigure(figsize=(width, height), dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panels(count: int, width: float, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """A grid of a column's or a page's width, whose panels are about `width` by `height`."""
    fitting = int(COLUMN_WIDTH // width)
    total = COLUMN_WIDTH if count <= max(2 * fitting, 1) else PAGE_WIDTH
    columns = min(count, max(int(total // width), 1))
    while columns < 6 and -(-count // columns) * 0.75 * height > PAGE_HEIGHT - 1:
        columns += 1
    rows = -(-count // columns)
    columns = -(-count // rows)
    tall = height * min(total / columns / width, 1.4) * rows + 0.7
    figure = new_figure(total, min(tall, max(PAGE_HEIGHT - _FOOT, 0.8 * rows)))
    cells = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(cells[k], **options) for k in range(count)]


def letters(axes: Axes) -> int:
    """How many fit above a panel."""
    figure: Any = axes.get_figure()
    columns = axes.get_gridspec().ncols  # type: ignore[union-attr]
    return int(LETTERS_PER_INCH * (figure.get_figwidth() - 0.6) / columns)


def share_axes(grid: Sequence[Axes], xlim: Any, ylim: Any, xlabel: str, ylabel: str) -> None:
    """One scale for all panels, with its numbers and names on the outer ones."""
    rows, columns = grid[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    for k, axes in enumerate(grid):
        is_left, is_lowest = k % columns == 0, k + columns >= len(grid)
        is_named = is_left and (rows <= 4 or k // columns % 2 == 1)  # Low rows share a name.
        axes.set(xlim=xlim, ylim=ylim, xlabel=xlabel * is_lowest, ylabel=ylabel * is_named)
        axes.tick_params(labelleft=is_left, labelbottom=is_lowest)
        for axis, limits in ((axes.xaxis, xlim), (axes.yaxis, ylim)):
            if not 1e-3 <= max(map(abs, limits)) < 1e4:
                axis.set_major_formatter(ShortTicks())


def explain_empty(axes: Axes, reason: str) -> None:
    """Write in an empty panel why it is empty, and remove the meaningless scale of values."""
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center")
    axes.set_yticks([])


def add_title(figure: Figure, words: str) -> None:
    figure.suptitle(text(words, int(0.85 * LETTERS_PER_INCH * figure.get_figwidth())))


def add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Below the panels, in as many columns as fit. The figure grows to make room."""
    room = int(1.1 * LETTERS_PER_INCH * figure.get_figwidth())
    shown = [text(label, room - 10) for label in labels]
    longest = max(len(line) for label in shown for line in label.split("\n"))
    columns = min(max(room // (longest + 8), 1), len(shown))
    lines = max(label.count("\n") + 1 for label in shown) * -(-len(shown) // columns)
    figure.set_figheight(figure.get_figheight() + 0.15 * lines)
    legend = figure.legend(
        handles, ["-"] * len(shown), loc="outside lower center", ncols=columns, columnspacing=1.2
    )
    # Set afterwards, since matplotlib hides a label that starts with an underscore.
    for entry, label in zip(legend.get_texts(), shown):
        entry.set_text(label)


def save(
    figure: Figure, folder: Path, stem: str, caption: str, comment: str = ""
) -> RenderedFigure:
    """Write the figure as PDF and as PNG. A `comment` is stored as plain text in the PNG file."""
    pdf, png = io.BytesIO(), io.BytesIO()
    # Left to savefig, the layout would cost one more drawing for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    metadata = {"Comment": comment} if comment else None
    figure.savefig(png, format="png", dpi=DPI, metadata=metadata, pil_kwargs={"compress_level": 1})
    figure.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None})
    write_atomically(folder / f"{stem}.pdf", pdf.getvalue())
    write_atomically(folder / f"{stem}.png", png.getvalue())
    return RenderedFigure(stem, caption, png.getvalue())
