"""The items of `problems` and `algorithms`: built, fingerprinted and labelled."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from ..base import limits
from ..base.errors import InputError, explained, located, validated
from ..plugins.fingerprint import Fingerprint, as_json, class_name
from ..plugins.parcel import Parcel
from ..plugins.registry import build, registered
from .external import ExternalCell, ReadingKeys
from .study_file import EntryKeys


@dataclass
class Entry:
    """A problem or an algorithm. An algorithm that another tool ran has `results` instead."""

    name: str
    label: str | None
    evaluations: int | None = None
    use: str | None = None
    given: dict[str, Any] = field(default_factory=dict)
    plugin: Any = None
    settings_key: str = ""
    code_key: str = ""
    parcel: Parcel | None = None
    results: Path | dict[str, Path] | None = None
    reading: ReadingKeys = field(default_factory=ReadingKeys)
    is_named: bool = False  # whether the user gave the label of `results`
    imported: dict[str, ExternalCell] = field(default_factory=dict)  # by problem, once read


def count_entries(items: list[Any]) -> int:
    grids = (item.get("grid") if isinstance(item, Mapping) else None for item in items)
    return sum(
        prod(len(v) for v in grid.values() if isinstance(v, list)) if isinstance(grid, dict) else 1
        for grid in grids
    )


def build_entries(kind: str, items: list[Any], folder: Path) -> list[Entry]:
    if not items:
        raise InputError(f"`{kind}s` is empty. Name at least one; `moarray list` shows them.")
    limits.refuse_above(
        limits.ENTRIES, count_entries(items), f"the number of {kind}s", "Use fewer."
    )
    entries: list[Entry] = []
    for number, item in enumerate(items, 1):
        with located(f"{kind}s, item {number}"):
            entries += _expand(kind, item if isinstance(item, Mapping) else {"use": item}, folder)
    return entries


def assign_labels(entries: list[Entry]) -> None:
    """Label by name, with the parameters that tell entries of one name apart."""
    namesakes: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.label is None:
            namesakes.setdefault(entry.name, []).append(entry)
    for name, group in namesakes.items():
        settings = [
            as_json(entry.given) | ({"evaluations": entry.evaluations} if entry.evaluations else {})
            for entry in group
        ]
        keys = {key for own in settings for key in own}
        differing = {k for k in keys if any(own.get(k) != settings[0].get(k) for own in settings)}
        for entry, own in zip(group, settings):
            entry.label = _with_settings(name, {k: v for k, v in own.items() if k in differing})


def _expand(kind: str, item: Mapping[str, Any], folder: Path) -> Iterator[Entry]:
    keys: EntryKeys = validated(
        EntryKeys, {k: item[k] for k in EntryKeys.model_fields if k in item}
    )
    given = {k: v for k, v in item.items() if k not in EntryKeys.model_fields} | keys.parameters
    if keys.results is not None:
        if kind == "problem" or keys.use is not None or keys.grid:
            raise InputError("`results` is for an algorithm, and takes no `use` or `grid`.")
        yield _external(keys, keys.results, validated(ReadingKeys, given), folder)
        return
    if keys.use is None:
        raise InputError(f"The key 'use' is missing. Add use = \"NAME\", the {kind} to take.")
    for key in keys.grid.keys() & given.keys():
        raise InputError(f"{key!r} is both set and swept by `grid`. Remove one.")
    for values in product(*keys.grid.values()):
        swept = dict(zip(keys.grid, values))
        plugin = _built(kind, keys.use, given | swept, folder)
        fingerprint, name = Fingerprint(plugin), _name(kind, keys.use, plugin)
        label = keys.label or (name if swept else None)
        with located(name):
            parcel = Parcel.of(plugin, fingerprint)
        own = {} if isinstance(keys.use, str) else plugin.model_dump(exclude_unset=True)
        yield Entry(
            name=name,
            label=label and _with_settings(label, as_json(swept)),
            evaluations=keys.evaluations,
            use=keys.use if isinstance(keys.use, str) else None,
            given=own | given | swept,
            plugin=plugin,
            settings_key=fingerprint.settings,
            code_key=fingerprint.code,
            parcel=parcel,
        )


def _built(kind: str, use: Any, parameters: dict[str, Any], folder: Path) -> Any:
    try:
        return build(kind, use, parameters, folder)
    except InputError:
        raise
    except Exception as error:  # from the plugin's own bounds or validators
        raise InputError(f"{use} cannot be built: {explained(error)}") from None


def _external(
    keys: EntryKeys, results: Path | dict[str, Path], reading: ReadingKeys, folder: Path
) -> Entry:
    if isinstance(results, Path):
        name, results = results.name.partition(".")[0] or "results", folder / results.expanduser()
    else:
        name, results = "results", {k: folder / path.expanduser() for k, path in results.items()}
    is_named = keys.label is not None
    return Entry(
        name, keys.label, keys.evaluations, results=results, reading=reading, is_named=is_named
    )


def _name(kind: str, use: Any, plugin: Any) -> str:
    if isinstance(use, str):
        return use if use.partition(":")[0] in registered(f"{kind}s") else use.rpartition(":")[2]
    source = getattr(plugin, "function", None) or use
    named = source if hasattr(source, "__name__") else type(source)
    for name, (entry, *_) in registered(f"{kind}s").items():
        if entry.value == class_name(type(plugin)):
            return name
    return str(named.__name__).strip("<>")


def _with_settings(name: str, settings: dict[str, Any]) -> str:
    shown = (f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in settings.items())
    return f"{name} ({', '.join(shown)})" if settings else name
