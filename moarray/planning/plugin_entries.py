"""The items of `problems` and `algorithms`: built, fingerprinted and labelled."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ..base import size_limits
from ..base.errors import InputError, as_error_message, error_context, validated
from ..plugins.fingerprint import Fingerprint, as_json, class_name, short_hash
from ..plugins.loading import home_of
from ..plugins.local_imports import at_home
from ..plugins.registry import BUNDLED_PREFIX, build, parameter_types, registered, split_use
from ..plugins.serialization import SerializedPlugin
from .external_results import ExternalCell, ReadingKeys
from .study_file import AlgorithmOptions, EntryKeys, ProblemOptions

PER_RUN = "per-run"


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
    parcel: SerializedPlugin | None = None
    results: Path | dict[str, Path] | None = None
    reading: ReadingKeys = field(default_factory=ReadingKeys)
    is_named: bool = False  # whether the user gave the label of `results`
    imported: dict[str, ExternalCell] = field(default_factory=dict)  # by problem, once read
    options: ProblemOptions = field(default_factory=ProblemOptions)
    family: str | None = None  # the label without the grid's values
    swept: dict[str, Any] = field(default_factory=dict)
    per_run_instance: bool = False
    by_objectives: dict[int, "Entry"] = field(default_factory=dict)

    @property
    def key(self) -> str:
        parts = list(self.by_objectives.values()) or [self]
        return short_hash([[part.settings_key, part.code_key] for part in parts])

    @property
    def scoring_options(self) -> tuple[Any, ...]:
        """The keys of a problem's table that change its scores, but not its runs."""
        return self.options.reference, np.asarray(self.options.hv_reference, dtype=object).tolist()

    def for_objectives(self, n_obj: int) -> "Entry":
        if self.by_objectives and n_obj not in self.by_objectives:
            name = next(k for k, value in self.given.items() if _is_by_objectives(value))
            raise InputError(f"{name} has no value for {n_obj} objectives. Add {n_obj} = VALUE.")
        return self.by_objectives.get(n_obj, self)


def count_entries(items: list[Any]) -> int:
    grids = (item.get("grid") if isinstance(item, Mapping) else None for item in items)
    return sum(
        prod(len(v) for v in grid.values() if isinstance(v, list)) if isinstance(grid, dict) else 1
        for grid in grids
    )


def build_entries(kind: str, items: list[Any], folder: Path) -> list[Entry]:
    if not items:
        raise InputError(f"`{kind}s` is empty. Name at least one; `moarray list` shows them.")
    size_limits.refuse_above(
        size_limits.ENTRIES, count_entries(items), f"the number of {kind}s", "Use fewer."
    )
    entries: list[Entry] = []
    for number, item in enumerate(items, 1):
        with error_context(f"{kind}s, item {number}"):
            entries += _expand(kind, item if isinstance(item, Mapping) else {"use": item}, folder)
    return entries


def assign_labels(entries: list[Entry]) -> None:
    """Label by name, with the file or the parameters that tell entries of one name apart."""
    uses: dict[str, set[str | None]] = {}
    namesakes: dict[str, list[Entry]] = {}
    for entry in (unnamed := [entry for entry in entries if entry.label is None or entry.swept]):
        uses.setdefault(entry.name, set()).add(entry.use)
    for entry in unnamed:
        name = entry.use if entry.use and len(uses[entry.name] - {None}) > 1 else entry.name
        if entry.label is None:
            namesakes.setdefault(name, []).append(entry)
        elif entry.family == entry.name:
            entry.label, entry.family = _with_settings(name, entry.swept), name
    for name, group in namesakes.items():
        settings = [_distinctions(entry) for entry in group]
        keys = {key for own in settings for key in own}
        differing = {k for k in keys if any(own.get(k) != settings[0].get(k) for own in settings)}
        for entry, own in zip(group, settings):
            entry.label = _with_settings(name, {k: v for k, v in own.items() if k in differing})


def _distinctions(entry: Entry) -> dict[str, Any]:
    private = entry.plugin.private_state() if entry.plugin else {}
    budget = {"evaluations": entry.evaluations} if entry.evaluations else {}
    return dict(as_json(entry.given | {k.lstrip("_"): v for k, v in private.items()} | budget))


def _expand(kind: str, item: Mapping[str, Any], folder: Path) -> Iterator[Entry]:
    keys: EntryKeys = validated(
        EntryKeys, {k: item[k] for k in EntryKeys.model_fields if k in item}
    )
    given = {k: v for k, v in item.items() if k not in EntryKeys.model_fields} | keys.parameters
    if keys.results is not None:
        if kind == "problem" or keys.use is not None or keys.grid:
            raise InputError("`results` is for an algorithm, and takes no `use` or `grid`.")
        latex = validated(ProblemOptions, {"latex": given.pop("latex", None)})
        entry = _external(keys, keys.results, validated(ReadingKeys, given), folder)
        yield replace(entry, options=latex)
        return
    if keys.use is None:
        raise InputError(f"The key 'use' is missing. Add use = \"NAME\", the {kind} to take.")
    for key in keys.grid.keys() & given.keys():
        raise InputError(f"{key!r} is both set and swept by `grid`. Remove one.")
    types = parameter_types(kind, keys.use, folder)
    known = (ProblemOptions if kind == "problem" else AlgorithmOptions).model_fields.keys()
    names = (known & given.keys()) - types.keys() - keys.parameters.keys()
    options: ProblemOptions = validated(ProblemOptions, {name: given.pop(name) for name in names})
    for values in product(*keys.grid.values()):
        swept = dict(zip(keys.grid, values))
        entry = _sized(kind, keys.use, given | swept, types, folder)
        family = keys.label or (entry.name if swept else None)
        label = family and _with_settings(family, as_json(swept))
        yield replace(
            entry,
            label=label,
            evaluations=keys.evaluations,
            options=options,
            family=family if swept else None,
            swept=as_json(swept),
        )


def _sized(
    kind: str, use: Any, given: dict[str, Any], types: dict[str, Any], folder: Path
) -> Entry:
    """An algorithm's number may be a table by the number of objectives: `{ 3 = 92, 5 = 212 }`."""
    tables = {
        name: {int(n_obj): item for n_obj, item in value.items()}
        for name, value in given.items()
        if kind == "algorithm" and _is_by_objectives(value) and not _takes_tables(types.get(name))
    }
    sizes = sorted({n_obj for table in tables.values() for n_obj in table})
    for name, table in tables.items():
        for n_obj in set(sizes) - table.keys():
            raise InputError(f"{name} has no value for {n_obj} objectives. Add {n_obj} = VALUE.")
    variants = {
        n_obj: _entry(kind, use, given | {k: table[n_obj] for k, table in tables.items()}, folder)
        for n_obj in sizes
    }
    if not variants:
        return _entry(kind, use, given, folder, kind == "problem" and types.get("instance") is int)
    return replace(variants[sizes[0]], given=given, by_objectives=variants)


def _is_by_objectives(value: Any) -> bool:
    return isinstance(value, Mapping) and bool(value) and all(str(k).isdecimal() for k in value)


def _takes_tables(annotation: Any) -> bool:
    return any(word in str(annotation).lower() for word in ("dict", "mapping", "any"))


def _entry(
    kind: str, use: Any, given: dict[str, Any], folder: Path, has_instances: bool = False
) -> Entry:
    per_run = has_instances and given.get("instance") == PER_RUN
    try:
        plugin = build(kind, use, given | ({"instance": 1} if per_run else {}), folder)
    except InputError:
        raise
    except Exception as error:  # from the plugin's own bounds or validators
        raise InputError(f"{use} cannot be built: {as_error_message(error)}") from None
    name = _name(kind, use, plugin)
    with error_context(name), at_home(home_of(plugin, only_local=True)):
        fingerprint = Fingerprint(plugin, folder)
        parcel = SerializedPlugin.of(plugin, fingerprint)
    own = {} if isinstance(use, str) else plugin.model_dump(exclude_unset=True)
    return Entry(
        name=name,
        label=None,
        use=use if isinstance(use, str) else None,
        given=own | given,
        plugin=plugin,
        settings_key=short_hash([fingerprint.settings, PER_RUN])
        if per_run
        else fingerprint.settings,
        code_key=fingerprint.code,
        parcel=parcel,
        per_run_instance=per_run,
    )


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
        is_registered = split_use(use)[0] in registered(f"{kind}s")
        return use.removeprefix(BUNDLED_PREFIX) if is_registered else use.rpartition(":")[2]
    source = getattr(plugin, "function", None) or use
    named = source if hasattr(source, "__name__") else type(source)
    for name, (entry, *_) in registered(f"{kind}s").items():
        if entry.value == class_name(type(plugin)):
            return name
    return str(named.__name__).strip("<>")


def _with_settings(name: str, settings: dict[str, Any]) -> str:
    shown = (f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in settings.items())
    return f"{name} ({', '.join(shown)})" if settings else name
