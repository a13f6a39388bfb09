"""Import the modules next to a plugin's file. Two folders may each have their own `utils.py`."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..provenance.file_hashes import source_digest
from ..provenance.input_files import Digests, unrecorded
from ..provenance.spawned_processes import pass_to_spawned_processes
from ..provenance.user_code import bundled_packages, is_user_path, user_module_file

FILE_MODULE_PREFIX = "_moarray_file_"
# For each module: its file and that file's bytes.
Sources = dict[str, tuple[str, bytes]]

_active_folders: list["PluginFolder"] = []
_hidden_modules: dict[tuple[str, str], dict[str, ModuleType]] = {}  # by top-level name and folder
_kernels: dict[tuple[str, str], dict[str, Any]] = {}  # by file and digest
_until_exit = ExitStack()
# The digest of each module's file at the time when it was loaded.
loaded_sources: Digests = {}


@dataclass(frozen=True)
class PluginFolder:
    """The folder of a plugin file.

    Attributes:
        folder: Its absolute path.
        sources: Source code that is imported in place of the current contents of its files.
    """

    folder: str
    sources: Sources = field(default_factory=dict)

    @cached_property
    def names(self) -> frozenset[str]:
        """The modules in the folder, except those that would shadow a library, like random.py."""
        found = {name.partition(".")[0] for name in self.sources}
        with unrecorded(), suppress(OSError), os.scandir(self.folder) as entries:
            for entry in entries:
                if entry.name.endswith(".py") or os.path.isfile(f"{entry.path}/__init__.py"):  # noqa: PTH113
                    found.add(entry.name.removesuffix(".py"))
        return frozenset(name for name in found if not _is_library_name(name))


@contextmanager
def importing_from(home: PluginFolder | None) -> Iterator[None]:
    """Make `import utils` inside the block give this folder's module, even if another is loaded."""
    if home is None:
        yield
        return
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
        pass_to_spawned_processes(_current_folders, _keep_importing_from)
    displaced = _activate(home)
    _active_folders.append(home)
    sys.path.append(home.folder)
    try:
        yield
    finally:
        with suppress(ValueError):
            del sys.path[-1 - sys.path[::-1].index(home.folder)]
        _active_folders.pop()
        for name, folder in displaced:
            _switch_module(name, folder)
        if _active_folders:
            _activate(_active_folders[-1])


def _current_folders() -> list[PluginFolder]:
    return list(_active_folders)


def _keep_importing_from(folders: list[PluginFolder]) -> None:
    """Let a process that a plugin has spawned import the plugin's functions."""
    for home in folders:
        _until_exit.enter_context(importing_from(home))


def with_own_imports(
    function: Callable[..., Any], home: PluginFolder | None, other: PluginFolder | None
) -> Any:
    """Wrap a function from the folder `home`, so that code from the folder `other` can call it."""
    if home is None or other is None or home.folder == other.folder:
        return function
    return importing_from(home)(function)


def is_local(module: ModuleType) -> bool:
    """Whether a module was loaded from a plugin's folder, so that a worker cannot import it."""
    return module.__name__.startswith(FILE_MODULE_PREFIX) or "__moarray_home__" in vars(module)


def root_folder(module: ModuleType | None) -> str | None:
    """The folder that a user's module, or its package, was imported from."""
    if module is None or (file := user_module_file(module)) is None:
        return None
    path = Path(file).absolute()
    depth = module.__name__.count(".") + (path.name == "__init__.py")
    return str(path.parents[min(depth, len(path.parents) - 1)])


def unload_modules(modules: dict[str, ModuleType]) -> None:
    """Unload modules, so that they are imported again. Numba kernels have no state and are kept."""
    hidden = [module for group in _hidden_modules.values() for module in group.values()]
    for module in (*modules.values(), *hidden):
        if key := vars(module).get("__moarray_source__"):
            _kernels[key] = {k: v for k, v in vars(module).items() if _is_kernel(v)}
    for name in modules:
        sys.modules.pop(name, None)
    _hidden_modules.clear()
    loaded_sources.clear()


class _SourceLoader(SourceFileLoader):
    """Uses no cached bytecode, which misses an edit of equal size within the same second."""

    source: bytes | None = None
    home: PluginFolder | None = None
    keeps_kernels = False

    def get_data(self, path: str) -> bytes:
        """Tracebacks get their lines from here if the file is not on this machine."""
        return self.source if self.source and path == self.path else super().get_data(path)

    def get_code(self, name: str) -> CodeType:
        if self.source is None:
            self.source = self.get_data(self.path)
            loaded_sources[self.path] = source_digest(self.source)
        return compile(self.source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        if self.home:
            vars(module)["__moarray_home__"] = self.home.folder
        super().exec_module(module)
        if self.keeps_kernels:
            key = self.path, source_digest(self.source or b"")
            vars(module)["__moarray_source__"] = key
            vars(module).update(_kernels.get(key, {}))


def enable_kernel_reuse() -> None:
    """Reuse compiled Numba kernels when a module is imported again, as workers do for each run."""
    _SourceLoader.keeps_kernels = True


class _PluginFolderFinder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if not _active_folders or _is_library_name(top):
            return None
        home = _active_folders[-1] if top in _active_folders[-1].names else None
        if home and name in home.sources:
            return _module_spec(name, *home.sources[name], home)
        spec = PathFinder.find_spec(name, path or ([home.folder] if home else None))
        if spec and isinstance(spec.loader, SourceFileLoader) and is_user_path(str(spec.origin)):
            return _module_spec(name, str(spec.origin), None, home)
        if spec is None and home and any(each.startswith(f"{name}.") for each in home.sources):
            return ModuleSpec(name, None, is_package=True)
        return None


def _module_spec(
    name: str, file: str, source: bytes | None, home: PluginFolder | None
) -> ModuleSpec:
    loader = _SourceLoader(name, file)
    loader.source, loader.home = source, home
    spec = ModuleSpec(name, loader, origin=file)
    spec.has_location = True
    if Path(file).name == "__init__.py":
        spec.submodule_search_locations = [str(Path(file).parent)]
    return spec


_FINDER = _PluginFolderFinder()


def _activate(home: PluginFolder) -> list[tuple[str, str]]:
    """Put a folder's modules in `sys.modules`. Return the name and folder of those replaced."""
    displaced = []
    for name in home.names:
        folder = root_folder(sys.modules.get(name))
        if folder != home.folder:
            displaced += [(name, folder)] if folder else []
            _switch_module(name, home.folder)
    return displaced


def _switch_module(name: str, folder: str) -> None:
    """Hide the loaded module of this name, and restore the one from `folder` if there is one."""
    present = root_folder(sys.modules.get(name))
    if present not in (None, folder):
        submodules = [each for each in sys.modules if each.partition(".")[0] == name]
        _hidden_modules[name, str(present)] = {each: sys.modules.pop(each) for each in submodules}
    sys.modules.update(_hidden_modules.pop((name, folder), {}))


@cache
def _is_library_name(name: str) -> bool:
    if name in sys.stdlib_module_names or name in bundled_packages() or name == "__main__":
        return True
    libraries = [entry for entry in sys.path if not is_user_path(str(Path(entry).absolute()))]
    spec = PathFinder.find_spec(name, libraries)
    return spec is not None and spec.loader is not None


def _is_kernel(value: Any) -> bool:
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")
