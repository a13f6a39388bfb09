"""A saved figure, with what the HTML page needs to show it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RenderedFigure:
    """The name of a figure's files without the extension, its caption, and its PNG data."""

    stem: str
    caption: str
    png: bytes
