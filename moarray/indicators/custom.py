"""Loads and calls custom indicators, given as a file, a module, an entry point or a function."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, error_context, unknown_name_error
from ..plugins.fingerprint import Fingerprint, short_hash
from ..plugins.globals_hash import constant_globals
from ..plugins.loading import load_attribute
from ..plugins.registry import (
    BUNDLED_PREFIX,
    load_registered,
    registered_entry_points,
    replacement_label,
    warn_of_replacement,
)
from ..records.report_settings import RESERVED, CustomIndicator
from .by_name import BUNDLED_INDICATORS, RESERVED_NAMES
from .definition import Indicator, indicator, takes_front


def available() -> dict[str, str]:
    """Return the description of each bundled and installed indicator, by name."""
    meanings = {name: measure.meaning for name, measure in BUNDLED_INDICATORS.items()}
    for name in sorted(registered_entry_points("indicators")):
        if name in BUNDLED_INDICATORS:
            warn_of_replacement("indicators", name)
            meanings[BUNDLED_PREFIX + name] = meanings[name]
        try:
            meanings[name] = _as_indicator(load_registered("indicators", name)).meaning
        except InputError as error:
            meanings[name] = str(error)
    return meanings


def resolve(
    items: Iterable[Any], folder: Path, stored: Iterable[str] = ()
) -> tuple[list[str], dict[str, Indicator]]:
    """Return the name of each item, and the custom indicators among them by name.

    Args:
        items: Names, "file.py:NAME" strings or functions.
        folder: The folder that relative paths start from.
        stored: Names whose values a results folder holds. Nothing is loaded for them.
    """
    names: list[str] = []
    loaded: dict[str, Indicator] = {}
    items = list(items)
    taken = {*RESERVED_NAMES, *bundled_among(items, stored)}
    with error_context("indicators"):
        for item in items:
            if (name := _known_name(item, stored)) is None:
                name, found = _load(item, folder, taken)
                if loaded.setdefault(name, found) != found:
                    raise InputError(f"two indicators are called {name!r}. Rename one.")
            names.append(name)
    return names, loaded


def bundled_among(items: Iterable[Any], stored: Iterable[str] = ()) -> set[str]:
    """Return the names of the items that mean a bundled indicator. See `resolve`."""
    others = [item for item in items if not (isinstance(item, str) and item in stored)]
    return {name for item in others if (name := _known_name(item, ()))}


def describe(found: Indicator) -> CustomIndicator:
    """Return the record of a custom indicator that the manifest stores."""
    keys = Fingerprint(found.function)  # type: ignore[arg-type]
    return CustomIndicator(
        meaning=found.meaning,
        higher_is_better=found.higher_is_better,
        needs_front=found.needs_front,
        two_objectives=found.two_objectives,
        code=short_hash([keys.settings, keys.code, found.needs_front]),
    )


def module_values(found: Indicator) -> str:
    """Return a hash of the numbers and strings in its modules, which may come from a file."""
    values = constant_globals(Fingerprint(found.function).user_sources)
    return short_hash([[name, digest] for (_, name), (digest, _) in values.items()])


def measure(found: Indicator, F: Floats, front: Floats | None) -> tuple[float, str | None]:
    """Call an indicator on copies of F and the front. Return (value, None) or (NaN, error)."""
    if len(F) == 0 or (found.needs_front and front is None):
        return np.nan, None
    assert found.function
    given = front.copy() if found.needs_front and front is not None else None
    try:
        value = (
            found(F.copy(), given) if takes_front(found.function, found.name) else found(F.copy())
        )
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
        return (
            name
            if name in BUNDLED_INDICATORS and item not in registered_entry_points("indicators")
            else None
        )
    return next(
        (n for n, m in BUNDLED_INDICATORS.items() if item is m or item is (m.function or m)), None
    )


def _load(item: Any, folder: Path, taken: set[str]) -> tuple[str, Indicator]:
    if isinstance(item, str) and item in registered_entry_points("indicators"):
        name = item
        if item in taken:  # The plain name is the bundled indicator's.
            warn_of_replacement("indicators", item)
            name = replacement_label("indicators", item)
        return name, _as_indicator(load_registered("indicators", item))
    if isinstance(item, str) and item.endswith(".py"):
        raise InputError(f"{item} names no function. Write {item}:NAME.")
    if isinstance(item, str) and ":" not in item:
        raise unknown_name_error(
            "indicator", item, [*BUNDLED_INDICATORS, *registered_entry_points("indicators")]
        )
    found = _as_indicator(load_attribute(item, folder) if isinstance(item, str) else item)
    name = found.name
    if isinstance(item, str) and name in ("<lambda>", "partial"):
        name = item.rpartition(":")[2]
    if name == "<lambda>" or not re.search(r"\S", name):
        raise InputError('a lambda has no name. Use def, or moarray.indicator(f, name="...").')
    if name in taken or name in RESERVED:
        raise InputError(f"the name {name!r} is taken by moarray. Give your function another.")
    return name, found


def _as_indicator(item: Any) -> Indicator:
    """A class or an object may state the decorator's options as attributes."""
    if isinstance(item, Indicator):
        return item
    if not callable(item) or isinstance(item, Mapping):
        raise InputError(f"{item!r} is no indicator. Give a name, file.py:NAME or a function.")
    try:
        function = item() if isinstance(item, type) else item
    except Exception as error:
        raise InputError(f"{item.__name__}: {as_error_message(error)}") from None
    keys = ("higher_is_better", "needs_front", "two_objectives", "name")
    return indicator(function, **{k: getattr(function, k) for k in keys if hasattr(function, k)})
