"""A drawn figure, as the page needs it. This imports no matplotlib."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RenderedFigure:
    stem: str
    caption: str
    png: bytes
