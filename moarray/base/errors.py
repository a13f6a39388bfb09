"""The error for bad input, and helpers that build error messages."""

import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, SupportsIndex

from pydantic import ValidationError

from ..provenance.user_code import is_user_path


class InputError(ValueError):
    """Bad input that the user can fix. The command line prints it without a traceback."""


def unknown_name_error(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for an unknown `name` of some `kind`, with the nearest of the `valid` names."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    if nearest:
        advice = f"Did you mean {choices[nearest[0]]!r}?"
    elif choices:
        advice = f"Choose from: {', '.join(choices.values())}."
    else:
        advice = "There are none."
    return InputError(f"unknown {kind} {name!r}. {advice}")


@contextmanager
def error_context(place: object) -> Iterator[None]:
    """Put a file name or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise (error if place is None else InputError(f"{place}: {error}")) from None


def build_validated(model: Any, values: dict[str, Any], kind: str = "key") -> Any:
    """Build a pydantic model, or raise InputError with one sentence for each invalid value.

    Args:
        model: The model's class.
        values: The values of its fields.
        kind: What the messages call a field, such as "key" or "parameter".
    """
    try:
        return model(**values)
    except ValidationError as error:
        sentences: dict[object, str] = {}
        details = sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
        for detail in details:
            key = detail["loc"][0] if detail["loc"] else None
            # A union gives one error for each member type. The first is enough.
            sentences.setdefault(key, _error_sentence(model, kind, key, detail))
        raise InputError(" ".join(sentences.values())) from None


def _error_sentence(model: Any, kind: str, key: object, detail: Any) -> str:
    if detail["type"] == "extra_forbidden":
        return str(unknown_name_error(kind, key, model.model_fields))
    if detail["type"] == "missing" and len(detail["loc"]) == 1:
        return f"The {kind} {key!r} is missing; add it."
    message = detail["msg"].removeprefix("Value error, ").rstrip(".")
    if key is None:
        return message if message.endswith("?") else f"{message}."
    return f"{key}: {message} (got {repr(detail['input'])[:60]})."


def as_error_message(error: BaseException) -> str:
    """An exception in one line, with the last place that is not in a library."""
    if isinstance(error, InputError):
        return str(error)
    frame = _last_user_frame(error)
    place = f" in line {frame.lineno} of {Path(frame.filename).name}" if frame else ""
    return f"it raised {type(error).__name__}{place}: {error}. Fix that."


def describe_exception(error: BaseException) -> str:
    """An exception in one line, with the line of user code that raised it, and its notes."""
    parts = [str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"]
    if frame := _last_user_frame(error):
        code = f": {frame.line}" if frame.line else ""
        parts.append(f"({Path(frame.filename).name}, line {frame.lineno}{code})")
    return " ".join([*parts, *getattr(error, "__notes__", ())])


def _last_user_frame(error: BaseException) -> traceback.FrameSummary | None:
    remote = traceback.StackSummary.from_list(getattr(error, "remote_frames", []))
    frames = [*traceback.extract_tb(error.__traceback__), *remote]
    user_frames = [
        f
        for f in frames
        if not f.filename.startswith("<frozen") and is_user_path(str(Path(f.filename).absolute()))
    ]
    return user_frames[-1] if user_frames else None


def variable_label(index: SupportsIndex) -> str:
    """A variable's name in a message: its number from 1, as in exports, and its Python index."""
    return f"variable {int(index) + 1} (index {int(index)})"
