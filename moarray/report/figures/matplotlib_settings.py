"""The colours and the matplotlib settings of all figures."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .fonts import cjk_font_names

# Okabe and Ito's palette without its yellow, then Paul Tol's muted one: both colour-blind-safe.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#44AA99", "#CC6677", "#117733", "#AA4499"),
)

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
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in COLOURS]})",
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
}


@contextmanager
def figure_style(reset: bool = True) -> Iterator[None]:
    """Apply moarray's style. With `reset`, ignore the user's matplotlib settings."""
    import matplotlib.style

    settings = _SETTINGS | {"font.family": ["DejaVu Sans", *cjk_font_names()]}
    with matplotlib.style.context(settings, after_reset=reset), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
