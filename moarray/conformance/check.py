"""The outcome of one check."""

import traceback
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError


@dataclass(frozen=True)
class Check:
    """`failure` says what to change. A check is `skipped` when an earlier failure hides it."""

    name: str
    failure: str | None = None
    skipped: bool = False


def explained(error: BaseException) -> str:
    """An exception in one line, with the last place that is not in a library."""
    if isinstance(error, InputError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    package = str(Path(__file__).parents[1])
    own = [f for f in frames if "site-packages" not in f.filename and package not in f.filename]
    place = f" in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    return f"it raised {type(error).__name__}{place}: {error}. Mend that."
