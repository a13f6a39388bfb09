"""One look for all figures, and one colour for each algorithm throughout."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.rcsetup
import seaborn
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...base.writing import write_atomically
from ..tables.markup import one_line

# Okabe and Ito's palette without its yellow, then Paul Tol's muted one: both colour-blind-safe.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#CC6677", "#117733", "#AA4499"),
)
_DASHES = ("-", "--", "-.")
_MARKERS = "os^DvP<X>hp*d"
REFERENCE_COLOUR = "0.72"


@dataclass(frozen=True)
class Picture:
    stem: str
    caption: str
    png: bytes


def look(index: int) -> dict[str, Any]:
    """Hue alone cannot part many lines, so dashes and markers vary too, each at its own pace."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index // 7 % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def text(label: str, width: int = 28) -> str:
    """A label that matplotlib takes as words, not as mathematics, in at most three lines."""
    lines = textwrap.wrap(one_line(label), width)
    lines = lines if len(lines) <= 3 else [lines[0], f"{lines[1]} …", lines[-1]]
    return "\n".join(lines).replace("$", r"\$")


@contextmanager
def house_style() -> Iterator[None]:
    settings = {
        **seaborn.axes_style("whitegrid", {"grid.color": "0.92", "font.family": "DejaVu Sans"}),
        **seaborn.plotting_context("paper"),
        "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
        "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
        "text.usetex": False,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "vert: bool")
        yield


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def panels(count: int, width: float, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """A grid of at most four columns, as evenly filled as it can be."""
    rows = -(-count // 4)
    columns = -(-count // rows)
    figure = new_figure(width * columns + 0.4, height * rows + 0.4)
    return figure, [figure.add_subplot(rows, columns, k + 1, **options) for k in range(count)]


def save(figure: Figure, folder: Path, stem: str, caption: str) -> Picture:
    pdf, png = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=150)
    figure.set_layout_engine("none")  # Laying it out again would double the time.
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_atomically(folder / f"{stem}.pdf", pdf.getvalue())
    write_atomically(folder / f"{stem}.png", png.getvalue())
    return Picture(stem, caption, png.getvalue())
