"""Build, hash and label the items of a study's `problems` and `algorithms`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ..base import size_limits
from ..base.errors import InputError, as_error_message, build_validated, error_context
from ..plugins.algorithm_adapter_base import AdaptedAlgorithm
from ..plugins.fingerprint import Fingerprint, as_json, class_name, short_hash
from ..plugins.loading import plugin_imports
from ..plugins.program_algorithm import Program
from ..plugins.registry import (
    BUNDLED_PREFIX,
    build_plugin,
    parameter_types,
    registered_entry_points,
    split_use,
)
from ..plugins.serialization import SerializedPlugin
from ..records.manifest import format_label
from .external_results import ExternalCell, ReadingKeys
from .parameter_ranges import Ranges, read_ranges
from .study_file import AlgorithmOptions, EntryKeys, ProblemOptions

PER_RUN = "per-run"


@dataclass
class Entry:
    """One problem or algorithm of a study. A `grid` gives one entry for each combination.

    Attributes:
        name: The registered name, or the name of the class or function.
        label: The name in tables. It is None until labels are assigned.
        evaluations: The entry's own budget.
        use: The `use` key, if that is text.
        given: The parameters that the user set.
        plugin: The problem or algorithm. It is None if the entry has `results`.
        settings_key: The hash of its settings.
        code_key: The hash of its code and data.
        serialized: The plugin, serialized for workers.
        results: The files of an algorithm that another tool ran.
        reading: How to read those files.
        is_named: Whether the user gave a label to those results.
        imported: The runs in those files, by problem.
        options: The other keys of its table.
        family: The label without the grid's values.
        swept: The grid's values for this entry.
        per_run_instance: Whether each seed gets its own instance of the problem.
        by_objectives: One variant for each number of objectives, if parameters depend on that.
        table: The item of the study that it was built from.
        files: The user's source files, data and imported results that it uses.
        ranges: The ranges from its `tune` key, or None if it has no such key.
    """

    name: str
    label: str | None
    evaluations: int | None = None
    use: str | None = None
    given: dict[str, Any] = field(default_factory=dict)
    plugin: Any = None
    settings_key: str = ""
    code_key: str = ""
    serialized: SerializedPlugin | None = None
    results: Path | dict[str, Path] | None = None
    reading: ReadingKeys = field(default_factory=ReadingKeys)
    is_named: bool = False
    imported: dict[str, ExternalCell] = field(default_factory=dict)
    options: ProblemOptions = field(default_factory=ProblemOptions)
    family: str | None = None
    swept: dict[str, Any] = field(default_factory=dict)
    per_run_instance: bool = False
    by_objectives: dict[int, "Entry"] = field(default_factory=dict)
    table: Mapping[str, Any] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    ranges: Ranges | None = None

    @property
    def key(self) -> str:
        """A hash of the settings and code of all variants."""
        parts = list(self.by_objectives.values()) or [self]
        return short_hash([[part.settings_key, part.code_key] for part in parts])

    @property
    def scoring_options(self) -> tuple[Any, ...]:
        """The keys of a problem's table that change its scores, but not its runs."""
        return self.options.reference, np.asarray(self.options.hv_reference, dtype=object).tolist()

    def for_objectives(self, n_obj: int) -> "Entry":
        """Return the variant for a problem with `n_obj` objectives."""
        if self.by_objectives and n_obj not in self.by_objectives:
            name = next(k for k, value in self.given.items() if _is_by_objectives(value))
            raise _missing_value_error(name, n_obj)
        return self.by_objectives.get(n_obj, self)


def count_entries(items: list[Any]) -> int:
    """Count the entries that these items expand to, without building them."""
    grids = (item.get("grid") if isinstance(item, Mapping) else None for item in items)
    return sum(
        prod(len(v) for v in grid.values() if isinstance(v, list)) if isinstance(grid, dict) else 1
        for grid in grids
    )


def build_entries(kind: str, items: list[Any], folder: Path) -> list[Entry]:
    """Build the entries of one `kind`, "problem" or "algorithm". Paths are relative to `folder`."""
    if not items:
        raise InputError(f"`{kind}s` is empty. Name at least one; `moarray list` shows them.")
    size_limits.check_size(
        size_limits.ENTRIES, count_entries(items), f"the number of {kind}s", "Use fewer."
    )
    entries: list[Entry] = []
    for number, item in enumerate(items, 1):
        table = item if isinstance(item, Mapping) else {"use": item}
        with error_context(f"{kind}s, item {number}"):
            entries += _expand_item(kind, table, folder)
    return entries


def rebuilt_entry(kind: str, entry: Entry, changes: Mapping[str, Any], folder: Path) -> Entry:
    """Build an entry of a study file again, with other values for some parameters."""
    table = {k: v for k, v in entry.table.items() if k not in ("grid", "tune")}
    rebuilt = next(_expand_item(kind, table | {"parameters": {**entry.given, **changes}}, folder))
    rebuilt.label = entry.label
    return rebuilt


def assign_labels(entries: list[Entry]) -> None:
    """Label entries by name. Add the file or the parameters that differ if names are equal."""
    uses: dict[str, set[str | None]] = {}
    same_name: dict[str, list[Entry]] = {}
    for entry in (unnamed := [entry for entry in entries if entry.label is None or entry.swept]):
        uses.setdefault(entry.name, set()).add(entry.use)
    for entry in unnamed:
        name = entry.use if entry.use and len(uses[entry.name] - {None}) > 1 else entry.name
        if entry.label is None:
            same_name.setdefault(name, []).append(entry)
        elif entry.family == entry.name:
            entry.label, entry.family = format_label(name, entry.swept), name
    for name, group in same_name.items():
        settings = [_explicit_settings(entry) for entry in group]
        keys = {key for values in settings for key in values}
        differing = {
            k for k in keys if any(values.get(k) != settings[0].get(k) for values in settings)
        }
        for entry, values in zip(group, settings):
            entry.label = format_label(name, {k: v for k, v in values.items() if k in differing})


def _explicit_settings(entry: Entry) -> dict[str, Any]:
    private = entry.plugin.private_state() if entry.plugin else {}
    budget = {"evaluations": entry.evaluations} if entry.evaluations else {}
    return dict(as_json(entry.given | {k.lstrip("_"): v for k, v in private.items()} | budget))


def _expand_item(kind: str, item: Mapping[str, Any], folder: Path) -> Iterator[Entry]:
    entry_keys = {k: item[k] for k in EntryKeys.model_fields if k in item}
    keys: EntryKeys = build_validated(EntryKeys, entry_keys)
    given = {k: v for k, v in item.items() if k not in EntryKeys.model_fields} | keys.parameters
    if keys.results is not None:
        if kind == "problem" or keys.use is not None or keys.grid:
            raise InputError("`results` is for an algorithm, and takes no `use` or `grid`.")
        yield _results_entry(keys, keys.results, given, folder)
        return
    if kind == "algorithm" and keys.use is None and "command" in item:
        keys = keys.model_copy(update={"use": Program})
    if keys.use is None:
        raise InputError(f"The key 'use' is missing. Add use = \"NAME\", the {kind} to take.")
    for key in keys.grid.keys() & given.keys():
        raise InputError(f"{key!r} is both set and swept by `grid`. Remove one.")
    types = parameter_types(kind, keys.use, folder)
    known = (ProblemOptions if kind == "problem" else AlgorithmOptions).model_fields.keys()
    names = (known & given.keys()) - types.keys() - keys.parameters.keys()
    options = build_validated(ProblemOptions, {name: given.pop(name) for name in names})
    # A plugin's own parameter `tune` keeps the key, unless `parameters` sets that parameter.
    is_parameter = kind == "problem" or ("tune" in types and "tune" not in keys.parameters)
    tune = False if is_parameter else item.get("tune", False)
    if not is_parameter and "tune" not in keys.parameters:
        given.pop("tune", None)
    for key in keys.grid.keys() & tune.keys() if isinstance(tune, Mapping) else ():
        raise InputError(f"{key!r} is both tuned and swept by `grid`. Remove one.")
    for values in product(*keys.grid.values()):
        swept = dict(zip(keys.grid, values))
        entry = _entry_with_variants(kind, keys.use, given | swept, types, folder)
        entry.evaluations, entry.options, entry.swept = keys.evaluations, options, as_json(swept)
        entry.family = (keys.label or entry.name) if swept else None
        entry.label = format_label(entry.family, entry.swept) if entry.family else keys.label
        entry.table = item
        if tune is not False:
            with error_context("tune"):
                entry.ranges = read_ranges(tune, entry.plugin, types, entry.given)
        yield entry


def _entry_with_variants(
    kind: str, use: Any, given: dict[str, Any], types: dict[str, Any], folder: Path
) -> Entry:
    """An algorithm's parameter may depend on the number of objectives: `{ 3 = 92, 5 = 212 }`."""
    if kind == "problem":
        return _build_entry(kind, use, given, folder, types.get("instance") is int)
    tables = {
        name: {int(n_obj): item for n_obj, item in value.items()}
        for name, value in given.items()
        if _is_by_objectives(value) and not _accepts_mapping(types.get(name))
    }
    if not tables:
        return _build_entry(kind, use, given, folder)
    sizes = sorted({n_obj for table in tables.values() for n_obj in table})
    for name, table in tables.items():
        if missing := set(sizes) - table.keys():
            raise _missing_value_error(name, min(missing))
    variants = {}
    for n_obj in sizes:
        values = {name: table[n_obj] for name, table in tables.items()}
        variants[n_obj] = _build_entry(kind, use, given | values, folder)
    return replace(variants[sizes[0]], given=given, by_objectives=variants)


def _missing_value_error(name: str, n_obj: int) -> InputError:
    return InputError(f"{name} has no value for {n_obj} objectives. Add {n_obj} = VALUE.")


def _is_by_objectives(value: Any) -> bool:
    return isinstance(value, Mapping) and bool(value) and all(str(k).isdecimal() for k in value)


def _accepts_mapping(annotation: Any) -> bool:
    return any(word in str(annotation).lower() for word in ("dict", "mapping", "any"))


def _build_entry(
    kind: str, use: Any, given: dict[str, Any], folder: Path, has_instances: bool = False
) -> Entry:
    per_run = has_instances and given.get("instance") == PER_RUN
    try:
        plugin = build_plugin(kind, use, given | ({"instance": 1} if per_run else {}), folder)
    except InputError:
        raise
    except Exception as error:  # from the plugin's own bounds or validators
        raise InputError(f"{use} cannot be built: {as_error_message(error)}") from None
    name = _default_name(kind, use, plugin)
    with error_context(name), plugin_imports(plugin):
        fingerprint = Fingerprint(plugin, folder)
        serialized = SerializedPlugin.of(plugin, fingerprint)
    from_object = {} if isinstance(use, str) else plugin.model_dump(exclude_unset=True)
    settings = fingerprint.settings
    return Entry(
        name=name,
        label=None,
        use=use if isinstance(use, str) else None,
        given=from_object | given,
        plugin=plugin,
        settings_key=short_hash([settings, PER_RUN]) if per_run else settings,
        code_key=fingerprint.code,
        serialized=serialized,
        per_run_instance=per_run,
        files=fingerprint.paths(),
    )


def _results_entry(
    keys: EntryKeys, results: Path | dict[str, Path], given: dict[str, Any], folder: Path
) -> Entry:
    options = build_validated(ProblemOptions, {"latex": given.pop("latex", None)})
    if isinstance(results, Path):
        name, results = results.name.partition(".")[0] or "results", folder / results.expanduser()
    else:
        name, results = "results", {k: folder / path.expanduser() for k, path in results.items()}
    entry = Entry(name, keys.label, keys.evaluations, results=results, options=options)
    entry.reading, entry.is_named = build_validated(ReadingKeys, given), keys.label is not None
    return entry


def _default_name(kind: str, use: Any, plugin: Any) -> str:
    if isinstance(use, str):
        is_registered = split_use(use)[0] in registered_entry_points(f"{kind}s")
        return use.removeprefix(BUNDLED_PREFIX) if is_registered else use.rpartition(":")[2]
    if isinstance(plugin, AdaptedAlgorithm):
        return plugin.program_name if isinstance(plugin, Program) else type(plugin).__name__
    source = getattr(plugin, "function", None) or use
    named = source if hasattr(source, "__name__") else type(source)
    for name, (entry, *_) in registered_entry_points(f"{kind}s").items():
        if entry.value == class_name(type(plugin)):
            return name
    return str(named.__name__).strip("<>")
