"""A user's own indicators: from a file, a module, an entry point or a function."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, error_context, unknown
from ..plugins.fingerprint import Fingerprint, short_hash
from ..plugins.loading import load_attribute
from ..plugins.module_globals import live_values
from ..plugins.registry import (
    BUNDLED_PREFIX,
    load_registered,
    registered,
    replacement_label,
    warn_of_replacement,
)
from ..records.report_settings import RESERVED, CustomIndicator
from .by_name import MEASURES
from .definition import Indicator, indicator, takes_front


def available() -> dict[str, str]:
    """The meaning of each bundled and installed indicator."""
    meanings = {name: measure.meaning for name, measure in MEASURES.items()}
    for name in sorted(registered("indicators")):
        if name in MEASURES:
            warn_of_replacement("indicators", name)
            meanings[BUNDLED_PREFIX + name] = meanings[name]
        try:
            meanings[name] = _declared(load_registered("indicators", name)).meaning
        except InputError as error:
            meanings[name] = str(error)
    return meanings


def resolve(
    items: Iterable[Any], folder: Path, stored: Iterable[str] = ()
) -> tuple[list[str], dict[str, Indicator]]:
    """The name of each item, and the user's own by name. Names in `stored` load nothing."""
    names: list[str] = []
    own: dict[str, Indicator] = {}
    with error_context("indicators"):
        for item in items:
            if (name := _known_name(item, stored)) is None:
                name, found = _loaded(item, folder)
                if own.setdefault(name, found) != found:
                    raise InputError(f"two indicators are called {name!r}. Rename one.")
            names.append(name)
    return names, own


def describe(found: Indicator) -> CustomIndicator:
    """What a results folder keeps of it."""
    keys = Fingerprint(found.function)  # type: ignore[arg-type]
    return CustomIndicator(
        meaning=found.meaning,
        higher_is_better=found.higher_is_better,
        needs_front=found.needs_front,
        two_objectives=found.two_objectives,
        code=short_hash([keys.settings, keys.code, found.needs_front]),
    )


def module_values(found: Indicator) -> str:
    """A hash of the numbers and texts in its modules, which may have been read from a file."""
    values = live_values(Fingerprint(found.function).users_sources)
    return short_hash([[name, digest] for (_, name), (digest, _) in values.items()])


def without_function(name: str, kept: CustomIndicator) -> Indicator:
    return Indicator(
        "own",
        kept.meaning,
        kept.higher_is_better,
        two_objectives=kept.two_objectives,
        needs_front=kept.needs_front,
        name=name,
    )


def measure(found: Indicator, F: Floats, front: Floats | None) -> tuple[float, str | None]:
    """Its value, or NaN and the cause. It gets copies, so it may write to them."""
    if len(F) == 0 or (found.needs_front and front is None):
        return np.nan, None
    assert found.function
    given = front.copy() if found.needs_front and front is not None else None
    try:
        value = found(F.copy(), *[given] * takes_front(found.function, found.name))
    except (Exception, SystemExit) as error:
        return np.nan, as_error_message(error)
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, Real):
        return np.nan, f"it returned {type(value).__name__}. Return one number."
    return float(value), None


def _known_name(item: Any, stored: Iterable[str]) -> str | None:
    if isinstance(item, str):
        if item in stored:
            return item
        name = item.removeprefix(BUNDLED_PREFIX)
        return name if name in MEASURES and item not in registered("indicators") else None
    return next((n for n, m in MEASURES.items() if item is m or item is (m.function or m)), None)


def _loaded(item: Any, folder: Path) -> tuple[str, Indicator]:
    if isinstance(item, str) and item in registered("indicators"):
        name = item
        if item in MEASURES:  # Stored values under the plain name are always the bundled ones.
            warn_of_replacement("indicators", item)
            name = replacement_label("indicators", item)
        return name, _declared(load_registered("indicators", item))
    if isinstance(item, str) and item.endswith(".py"):
        raise InputError(f"{item} names no function. Write {item}:NAME.")
    if isinstance(item, str) and ":" not in item:
        raise unknown("indicator", item, [*MEASURES, *registered("indicators")])
    found = _declared(load_attribute(item, folder) if isinstance(item, str) else item)
    name = found.name
    if isinstance(item, str) and name in ("<lambda>", "partial"):
        name = item.rpartition(":")[2]
    if name == "<lambda>" or not re.search(r"\S", name):
        raise InputError('a lambda has no name. Use def, or moarray.indicator(f, name="...").')
    if name in MEASURES or name in RESERVED:
        raise InputError(f"the name {name!r} is taken by moarray. Give your function another.")
    return name, found


def _declared(thing: Any) -> Indicator:
    """A class or an object may state the decorator's options as attributes."""
    if isinstance(thing, Indicator):
        return thing
    if not callable(thing) or isinstance(thing, Mapping):
        raise InputError(f"{thing!r} is no indicator. Give a name, file.py:NAME or a function.")
    try:
        function = thing() if isinstance(thing, type) else thing
    except Exception as error:
        raise InputError(f"{thing.__name__}: {as_error_message(error)}") from None
    keys = ("higher_is_better", "needs_front", "two_objectives", "name")
    return indicator(function, **{k: getattr(function, k) for k in keys if hasattr(function, k)})
