"""Prepare the figures for the page, within a size that does not grow with the study."""

import base64
import io
import json
import struct
import zlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from ..analysis.results import StoredResults
from ..analysis.scoring.cache import code_key, digest
from . import chart_data
from .figure_catalog import PlannedFigure, is_bundled
from .figures.rendered_figure import RenderedFigure
from .web.parts import Chart, Picture

# The kinds that have an interactive form, and how many numbers all figures of the kind may hold.
# With the images and the plotting library, the page then stays below 20 MB.
_CHARTS: dict[str, tuple[Callable[[Any, int], chart_data.Data], int]] = {
    "fronts": (chart_data.fronts, 1_500_000),
    "progress": (chart_data.progress, 400_000),
    "ecdf": (chart_data.ecdf, 0),
}
_IMAGE_BYTES = 5_000_000
_SHOWN_SCALE = 0.66
# The scales and the numbers of colours to try for an image that is too large.
_REDUCTIONS = ((1, 64), (0.8, 32), (0.66, 24), (0.5, 16))


def plain_picture(figure: RenderedFigure, folder: str = "", title: str = "") -> Picture:
    """Return the figure as an image. `folder` leads from the page to its PDF file."""
    # The page states the size of each image, so that the layout is stable while they load.
    width, height = struct.unpack(">II", figure.png[16:24].ljust(8, b"\0"))
    size = round(_SHOWN_SCALE * width), round(_SHOWN_SCALE * height)
    return Picture(title, figure.caption, f"{folder}{figure.stem}.pdf", _base64(figure.png), size)


def page_pictures(
    results: StoredResults, planned: Sequence[PlannedFigure], drawn: Mapping[str, RenderedFigure]
) -> dict[str, Picture]:
    """Return each drawn figure by its file stem, with a chart if its kind has one."""
    planned = [figure for figure in planned if figure.stem in drawn]
    counts = Counter(figure.name for figure in planned)
    max_bytes = _largest_share([len(each.png) for each in drawn.values()], _IMAGE_BYTES)

    def cached(name: str, inputs: Any, compute: Callable[[], Any]) -> Any:
        key = digest([code_key(("report",), ()), inputs])
        if (found := results.cache.get(name, key)) is None:
            results.cache.put(name, key, found := compute())
        return found

    def picture(figure: PlannedFigure) -> Picture:
        found = plain_picture(drawn[figure.stem], "figures/", figure.kind.title)
        if len(png := drawn[figure.stem].png) > max_bytes:
            inputs = [digest(png), max_bytes]
            smaller = cached(f"image-{figure.stem}", inputs, lambda: _reduced(png, max_bytes))
            found = replace(found, png=smaller)
        if figure.name in _CHARTS and is_bundled(figure.kind):
            share = _CHARTS[figure.name][1] // counts[figure.name]
            inputs = [figure.key, share]
            chart = cached(f"chart-{figure.stem}", inputs, lambda: _chart(results, figure, share))
            found = replace(found, chart=Chart(**chart))
        return found

    pictures = {figure.stem: picture(figure) for figure in planned}
    results.cache.flush()
    return pictures


def _chart(results: StoredResults, planned: PlannedFigure, max_values: int) -> dict[str, Any]:
    figure, (function, _) = planned.kind(results, planned.subject), _CHARTS[planned.name]
    data = function(figure, max_values)
    names, caption = [each["name"] for each in data["series"]], data["caption"]
    legend = [[name, figure.label(name), figure.colour(name)] for name in names]
    for each, (_, label, colour) in zip(data["series"], legend):
        each |= {"label": label, "colour": colour, "index": results.algorithms.index(each["name"])}
    packed = zlib.compress(json.dumps(data, separators=(",", ":"), allow_nan=False).encode())
    return asdict(Chart(planned.name, legend, _base64(packed), caption))


def _largest_share(sizes: list[int], total: int) -> int:
    """The largest limit on each size with which their sum is at most `total`."""
    for k, size in enumerate(sorted(sizes)):
        if size > (share := total // (len(sizes) - k)):
            return share // 1000 * 1000  # Rounded, so that a small change keeps the cache valid.
        total -= size
    return max(sizes, default=0)


def _reduced(png: bytes, max_bytes: int) -> str:
    """The image with fewer colours and pixels, in base64. It stays readable, even if too large."""
    from PIL import Image

    image = Image.open(io.BytesIO(png)).convert("RGB")
    for scale, colours in _REDUCTIONS:
        size = max(round(scale * image.width), 1), max(round(scale * image.height), 1)
        smaller = image.resize(size, Image.Resampling.BOX)
        smaller.quantize(colours, Image.Quantize.FASTOCTREE).save(file := io.BytesIO(), "png")
        if file.tell() <= max_bytes:
            break
    return _base64(file.getvalue())


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
