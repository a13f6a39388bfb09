"""Record how a study can be repeated, and which of the user's files its plan depends on."""

import ast
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np

from ..indicators.by_name import BUNDLED_INDICATORS
from ..indicators.definition import Indicator
from ..plugin_base import Plugin
from ..plugins.fingerprint import Fingerprint, class_name
from ..plugins.registry import registered_entry_points
from ..plugins.source_files import module_file, sources_of_file
from ..problem import SingleObjective
from ..provenance.file_hashes import file_digest, parse_source
from ..provenance.user_code import is_user_path
from ..records.published_values import Published
from ..records.study_source import StudySource
from .bundled_plugin_names import is_bundled_study
from .cell_setup import Cell
from .tuned_study import toml_text

_OPTIONS = {"runs": "--runs", "first_seed": "--first-seed"}
_PLUGIN_LISTS = ("problems", "algorithms")


class _NotRepeatable(Exception):
    """A value cannot be written in a study file."""


def describe_source(
    path: Path | None,
    text: str | None,
    keys: Mapping[str, Any],
    overrides: Mapping[str, Any],
    add: Sequence[Any],
    folder: Path,
) -> StudySource:
    """Return the text and the options that repeat a study. `add_used_files` completes the record.

    Args:
        path: The study file, if there is one.
        text: Its text.
        keys: The keys of the file or of the dict.
        overrides: The keys that replace them.
        add: The algorithms that were added.
        folder: The folder to which the study's paths are relative.
    """
    source = StudySource(
        file=str(path.parent.resolve() / path.name if path else Path.cwd() / "study.toml"),
        folder=str(folder.resolve()),
        working_folder=str(Path.cwd()),
    )
    options = {key: n for key, n in overrides.items() if key in _OPTIONS and text is not None}
    changed = {key: value for key, value in overrides.items() if key not in options}
    if path and is_bundled_study(path):
        source.bundled_name = None if changed else path.stem
        source.folder = source.working_folder
        source.file = str(Path.cwd() / path.name)
    source.arguments = [word for key, n in options.items() for word in (_OPTIONS[key], str(n))]
    try:
        for item in (_plugin_item(item, Path()) for item in add):
            source.arguments += ["--add", item if isinstance(item, str) else toml_text(item)]
        is_unchanged = text is not None and not changed
        source.text = text if is_unchanged else _study_text(keys, changed, Path(source.folder))
    except _NotRepeatable as error:
        source.not_repeatable = [str(error)]
    return source


def add_used_files(
    source: StudySource,
    cells: Sequence[Cell],
    indicators: Mapping[str, Indicator],
    published: Sequence[Published],
    folder: Path,
) -> None:
    """Record the files that a plan was built from, and the packages that its plugins import."""
    entries = {id(entry): entry for cell in cells for entry in (cell.problem, cell.algorithm)}
    paths = [path for entry in entries.values() for path in entry.files]
    packages = {p for e in entries.values() if e.serialized for p in e.serialized.packages}
    # An installed plugin may import an optional package, as the problem `coco` does.
    plugins = (e.plugin for e in entries.values() if e.plugin)
    inner = (p.problem if isinstance(p, SingleObjective) else p for p in plugins)
    for code in filter(None, map(module_file, {type(plugin).__module__ for plugin in inner})):
        packages.update(_imported_packages(code))
    for cell in cells:
        options = cell.problem.options
        named = (options.reference, cell.block.start if options.start is None else options.start)
        paths += [folder / Path(n).expanduser() for n in named if isinstance(n, str | Path)]
    for indicator in indicators.values():
        paths += Fingerprint(indicator.function).paths()
        packages.add(str(getattr(indicator.function, "__module__", "")).partition(".")[0])
    for name in (str(table.computed).rpartition(":")[0] for table in published if table.computed):
        file = folder / (name if name.endswith(".py") else f"{name.replace('.', '/')}.py")
        paths += sources_of_file(file) if file.is_file() else []
    absolute = {
        Path(os.path.normpath(folder.resolve() / _from(folder, path))) for path in set(paths)
    }
    for path in _files_in(absolute):
        if is_user_path(str(path)) and (digest := file_digest(path)):
            source.files[str(path)] = digest
            packages.update(_imported_packages(path))
    source.packages = sorted(filter(str.isidentifier, packages))
    source.pairs = [(cell.record.problem, cell.record.algorithm) for cell in cells]


def _from(folder: Path, path: Path) -> Path:
    """Make a path inside `folder` relative to it, because the folder may be a symbolic link."""
    path, folder = path.absolute(), folder.absolute()
    return path.relative_to(folder) if path.is_relative_to(folder) else path


def _files_in(paths: Iterable[Path]) -> Iterator[Path]:
    """A folder that a plugin declares as its data counts with all its files, as in the run key."""
    for path in sorted(paths):
        if not path.is_dir():
            yield path
        elif path.name != "__pycache__":
            yield from _files_in(path.iterdir())


def _imported_packages(path: Path) -> Iterator[str]:
    tree = parse_source(path.read_bytes()) if path.suffix == ".py" else None
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _study_text(keys: Mapping[str, Any], changed: Mapping[str, Any], folder: Path) -> str:
    """Write the keys of a study from Python as a study file."""
    values = {**keys, **changed}
    forced = {key: changed[key] for key in changed.keys() & {"timeout", *_OPTIONS}}
    if values.get("blocks"):
        values["blocks"] = [_block_keys(block | forced, folder) for block in values["blocks"]]
    if values.get("indicators"):
        values["indicators"] = [_indicator_name(item, folder) for item in values["indicators"]]
    return "".join(f"{k} = {toml_text(v)}\n" for k, v in _block_keys(values, folder).items())


def _block_keys(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    return {
        key: [_plugin_item(item, folder) for item in value]
        if key in _PLUGIN_LISTS
        else _plain(value, folder)
        for key, value in keys.items()
        if value is not None
    }


def _plugin_item(item: Any, folder: Path) -> Any:
    if isinstance(item, str):
        return item
    table = dict(item) if isinstance(item, Mapping) else {"use": item}
    use = table.get("use")
    if isinstance(use, Plugin):
        if use.private_state():
            raise _NotRepeatable(f"the object {type(use).__name__} was built in Python")
        given = {name: getattr(use, name) for name in sorted(use.model_fields_set)}
        given = {name: value for name, value in given.items() if name not in table}
        given = {k: v for k, v in given.items() if k not in table.get("grid", {})}
        table["parameters"], use = given | dict(table.get("parameters", {})), type(use)
    if use is not None and not isinstance(use, str):
        table["use"] = _importable_name(use, folder)
    return _plain({key: value for key, value in table.items() if not _is_empty(key, value)}, folder)


def _is_empty(key: str, value: Any) -> bool:
    return key in ("parameters", "label", "use") and not value


def _indicator_name(item: Any, folder: Path) -> str:
    if isinstance(item, str):
        return item
    bundled = (n for n, m in BUNDLED_INDICATORS.items() if item is m or item is m.function)
    return next(bundled, None) or _importable_name(item, folder)


def _importable_name(value: Any, folder: Path) -> str:
    """The `use` key for a class or a function."""
    named = value.function if isinstance(value, Indicator) else value
    name = getattr(named, "__qualname__", None)
    if name is None:
        raise _NotRepeatable(f"the object {type(value).__name__} was built in Python")
    file = module_file(named.__module__)
    if file is None or not name.isidentifier() or _module_member(named, name) is not value:
        raise _NotRepeatable(f"{name} is defined in a script, a notebook or a function")
    for group in ("problems", "algorithms"):
        for registered, (entry, *_) in registered_entry_points(group).items():
            if entry.value == class_name(named):
                return registered
    if is_user_path(str(file.absolute())) and "." not in named.__module__:
        return f"{_plain(file.resolve(), folder)}:{name}"
    return f"{named.__module__}:{name}"


def _module_member(named: Any, name: str) -> Any:
    return getattr(sys.modules[named.__module__], name, None)


def _plain(value: Any, folder: Path) -> Any:
    """Convert a value to the types of TOML."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, folder) for item in value]
    if isinstance(value, Path):
        is_inside = value.is_relative_to(folder.resolve())
        return (value.relative_to(folder.resolve()) if is_inside else value).as_posix()
    if isinstance(value, str | int | float | date | time):
        return value
    name = getattr(value, "__name__", f"a value of the type {type(value).__name__}")
    raise _NotRepeatable(f"{name} was given as a Python object")
