"""The matplotlib figure class that users get. It is separate so that `style` imports quickly."""

import io
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .matplotlib_settings import figure_style


class StyledFigure(Figure):
    """A figure that keeps its style wherever it is saved, and shows in a notebook."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save the figure in moarray's style. The arguments are those of matplotlib."""
        with figure_style(reset=False):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=130)
        return png.getvalue()
