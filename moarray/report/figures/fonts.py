"""The figures' font. Embedding matplotlib's own in a PDF takes longer than drawing the figure."""

import io
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import matplotlib
from filelock import FileLock

from ...base.errors import InputError
from ...base.safe_files import write_atomically

_WHOLE, _SMALL = "DejaVu Sans", "moarray Sans"
_LOCK_SECONDS = 30
_SIGNS = "".join(map(chr, range(32, 127))) + "−†‡…°±×·²µθφλ≤≥"


@cache
def font_families() -> list[str]:
    """A copy of DejaVu Sans with only the usual signs, and then the whole for any other."""
    path = Path(matplotlib.get_cachedir(), f"moarray-sans-{matplotlib.__version__}.ttf")
    with ExitStack() as stack:
        # After an install, matplotlib lists the system's fonts on import, which takes as long as
        # drawing ten figures. One process does that, and the others read its list.
        with suppress(OSError):
            stack.enter_context(FileLock(path.with_suffix(".lock"), _LOCK_SECONDS))
        return _registered(path)


def _registered(path: Path) -> list[str]:
    from matplotlib import font_manager

    for is_new in (False, True):
        with suppress(OSError, RuntimeError, InputError):
            if is_new:
                write_atomically(path, _small_copy())
            font_manager.fontManager.addfont(path)
            return [_SMALL, _WHOLE]
    return [_WHOLE]  # It looks the same.


def _small_copy() -> bytes:
    from fontTools import subset

    options = subset.Options(layout_features=[], hinting=False, notdef_outline=True)
    options.drop_tables += ["FFTM", "GPOS", "GSUB", "GDEF", "MATH"]
    options.name_IDs, options.legacy_kern = ["*"], False
    source = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    with subset.load_font(str(source), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=_SIGNS)
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in (1, 4, 16):
                record.string = _SMALL
        data = io.BytesIO()
        font.save(data)
    return data.getvalue()
