"""Import `file.py:Name` and `package.module:Name`."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..base.errors import InputError, unknown_name_error
from ..plugin_base import Plugin
from ..provenance import input_files
from . import local_imports
from .local_imports import FILE_MODULE_PREFIX, PluginFolder, importing_from, is_local, root_folder

# What the plugins in this process read while they were imported.
_read_on_import: input_files.Digests = {}


def load_attribute(use: str, folder: Path) -> Any:
    """Import the object named by `file.py:Name` or `package.module:Name`.

    Files and modules that are not installed are searched in `folder`.
    """
    if use.endswith(".py"):
        raise InputError(f"{use} names no class or function. Write {use}:ClassName.")
    source, _, name = use.rpartition(":")
    path = folder / Path(source).expanduser()
    is_file = source.endswith(".py")
    if is_file and not path.is_file():
        raise InputError(f"the file {path} does not exist. Check the path in {use!r}.")
    try:
        module = _load_file(path.resolve()) if is_file else _load_module(source, folder)
    except (Exception, SystemExit) as error:
        cause = _describe_error(error, path.resolve())
        raise InputError(f"{source} does not load: {cause}") from None
    if not hasattr(module, name):
        defined = [
            k for k, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__
        ]
        raise InputError(f"{source}: {unknown_name_error('class', name, defined)}")
    return getattr(module, name)


def files_read_on_import() -> input_files.Digests:
    """The files that plugins have read while they were imported into this process."""
    return dict(_read_on_import)


def plugin_folder(plugin: Any, only_local: bool = False) -> PluginFolder | None:
    """Return the folder of a plugin's class, or of the function or problem that it wraps.

    The result is None for installed code. With `only_local`, it is also None for a module that
    Python imported without moarray's help.
    """
    parameters = plugin.parameters().values() if isinstance(plugin, Plugin) else ()
    wrapped = [value for value in parameters if callable(value) or isinstance(value, Plugin)]
    for candidate in (plugin, *wrapped):
        module = sys.modules.get(getattr(candidate, "__module__", None) or "")
        if module and (folder := root_folder(module)) and (is_local(module) or not only_local):
            return PluginFolder(folder)
        if candidate is not plugin and isinstance(candidate, Plugin):
            return plugin_folder(candidate, only_local)
    return None


def plugin_imports(plugin: Any) -> AbstractContextManager[None]:
    """Return a context in which a plugin can import the modules next to its file."""
    return importing_from(plugin_folder(plugin, only_local=True))


def _load_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    # The name changes with the text, so a running process always sees an edit.
    name = FILE_MODULE_PREFIX + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    with _importing(PluginFolder(str(path.parent), {name: (str(path), source)})):
        return import_module(name)


def _load_module(name: str, folder: Path) -> ModuleType:
    top, folder = name.partition(".")[0], folder.resolve()
    known = sys.modules.get(top)
    if not (known and is_local(known)):
        try:
            return import_module(name)
        except ModuleNotFoundError as error:
            invalidate_caches()
            if error.name != top or PathFinder.find_spec(top, [str(folder)]) is None:
                raise
    with _importing(PluginFolder(str(folder))):
        return import_module(name)


@contextmanager
def _importing(home: PluginFolder) -> Iterator[None]:
    """Record the files read during an import. Unload the user's modules first if any changed."""
    if input_files.changed_files(_read_on_import | local_imports.loaded_sources):
        modules = [m for m in list(sys.modules.values()) if type(m) is ModuleType]
        loaded = local_imports.loaded_sources
        stale = [m for m in modules if is_local(m) or vars(m).get("__file__") in loaded]
        local_imports.unload_modules({module.__name__: module for module in stale})
        _read_on_import.clear()
    invalidate_caches()
    with input_files.recording() as read, importing_from(home):
        yield
    _read_on_import.update(read.digests)


def _describe_error(error: BaseException, path: Path) -> str:
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    if isinstance(error, SyntaxError):
        return f"line {error.lineno} of {Path(error.filename or path).name}: {error.msg}."
    return f"{f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {error}"
