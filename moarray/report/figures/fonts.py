"""Finds installed fonts for Chinese, Japanese and Korean labels, which matplotlib's font lacks."""

import os
from contextlib import suppress
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

_FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts", "~/.fonts", "~/.local/share/fonts"),
    *("/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts", "$WINDIR/Fonts"),
)
# In lower case. TrueType fonts come first, because PDF files embed them best.
_FILE_PATTERNS = (
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "droidsansfallback*.ttf", "arial unicode.ttf"),
    *("msyh.tt?", "yugothr.ttc", "malgun.ttf", "msgothic.ttc", "simsun.ttc", "ipa*g.ttf"),
    *("notosanscjk*-regular.*", "sourcehansans*-regular.*", "notosanscjk*vf*", "hiragino sans*"),
)
_MAX_FONTS = 3  # A font for one of the languages may lack the others' characters.


@cache
def cjk_font_files() -> list[Path]:
    """Return the font files. matplotlib's own list misses fonts installed after its first use."""
    folders = (os.path.expandvars(os.path.expanduser(each)) for each in _FOLDERS)  # noqa: PTH111
    files = sorted(Path(root, n) for f in folders for root, _, names in os.walk(f) for n in names)
    matches = ([p for p in files if fnmatch(p.name.lower(), each)] for each in _FILE_PATTERNS)
    return [found[0] for found in matches if found][:_MAX_FONTS]


@cache
def cjk_font_names() -> list[str]:
    """Make these fonts known to matplotlib, and return their names."""
    from matplotlib.font_manager import fontManager, get_font

    names = []
    for path in cjk_font_files():
        with suppress(OSError, RuntimeError):  # The file is unreadable or damaged.
            fontManager.addfont(path)
            names.append(get_font(path).family_name)
    return names
