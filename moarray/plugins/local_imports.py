"""The modules beside a plugin's file. Two folders may each have a `utils.py` of their own."""

import linecache
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..provenance.file_hashes import source_digest
from ..provenance.input_files import Digests, unrecorded
from ..provenance.user_code import bundled_packages, is_users, users_file

FILE_MODULE_PREFIX = "_moarray_file_"
# For each module: its file and that file's bytes.
Sources = dict[str, tuple[str, bytes]]

_homes: list["Home"] = []
_parked: dict[tuple[str, str], dict[str, ModuleType]] = {}  # by top-level name and folder
_kernels: dict[tuple[str, str], dict[str, Any]] = {}  # by file and digest
# The files of the modules that were loaded here, as they were then.
loaded_sources: Digests = {}


@dataclass(frozen=True)
class Home:
    """A plugin's folder. `sources` are imported in place of what the files have become."""

    folder: str
    sources: Sources = field(default_factory=dict)

    @cached_property
    def names(self) -> frozenset[str]:
        """A researcher's own random.py shadows no library."""
        found = {name.partition(".")[0] for name in self.sources}
        with unrecorded(), suppress(OSError), os.scandir(self.folder) as entries:
            for entry in entries:
                if entry.name.endswith(".py") or os.path.isfile(f"{entry.path}/__init__.py"):  # noqa: PTH113
                    found.add(entry.name.removesuffix(".py"))
        return frozenset(name for name in found if not _is_taken(name))


@contextmanager
def at_home(home: Home | None) -> Iterator[None]:
    """Inside, `import utils` gives this folder's, whichever was imported before."""
    if home is None:
        yield
        return
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    displaced = _settle(home)
    _homes.append(home)
    sys.path.append(home.folder)
    try:
        yield
    finally:
        with suppress(ValueError):
            del sys.path[-1 - sys.path[::-1].index(home.folder)]
        _homes.pop()
        for name, folder in displaced:
            _bring_back(name, folder)
        if _homes:
            _settle(_homes[-1])


def hosted(function: Callable[..., Any], home: Home | None, other: Home | None) -> Any:
    """`function`, for calls from the code in `other`."""
    if home is None or other is None or home.folder == other.folder:
        return function
    return at_home(home)(function)


def is_local(module: ModuleType) -> bool:
    """Whether a module is a plugin file or its neighbour, which no worker could import."""
    return module.__name__.startswith(FILE_MODULE_PREFIX) or "__moarray_home__" in vars(module)


def root_folder(module: ModuleType | None) -> str | None:
    """The folder that a user's module, or its package, was imported from."""
    if module is None or (file := users_file(module)) is None:
        return None
    path = Path(file).absolute()
    depth = module.__name__.count(".") + (path.name == "__init__.py")
    return str(path.parents[min(depth, len(path.parents) - 1)])


def forget(modules: dict[str, ModuleType]) -> None:
    """The next import loads these afresh. Compiled kernels hold no state, and are kept."""
    parked = [module for group in _parked.values() for module in group.values()]
    for module in (*modules.values(), *parked):
        if key := vars(module).get("__moarray_source__"):
            _kernels[key] = {k: v for k, v in vars(module).items() if _is_kernel(v)}
    for name in modules:
        sys.modules.pop(name, None)
    _parked.clear()
    loaded_sources.clear()


class _Loader(SourceFileLoader):
    """No bytecode, because Python misses an edit that keeps the size within the same second."""

    source: bytes | None = None
    home: Home | None = None
    keeps_kernels = False

    def get_code(self, name: str) -> CodeType:
        if self.source is None:
            self.source = self.get_data(self.path)
            loaded_sources[self.path] = source_digest(self.source)
        else:
            lines = self.source.decode(errors="replace").splitlines(keepends=True)
            linecache.cache[self.path] = (len(self.source), None, lines, self.path)
        return compile(self.source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        if self.home:
            vars(module)["__moarray_home__"] = self.home.folder
        super().exec_module(module)
        if self.keeps_kernels:
            key = vars(module)["__moarray_source__"] = (
                self.path,
                source_digest(self.source or b""),
            )
            vars(module).update(_kernels.get(key, {}))


def keep_kernels() -> None:
    """For a worker, where a study's files do not change and each run loads them afresh."""
    _Loader.keeps_kernels = True


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if not _homes or _is_taken(top):
            return None
        home = _homes[-1] if top in _homes[-1].names else None
        if home and name in home.sources:
            return _spec(name, *home.sources[name], home)
        spec = PathFinder.find_spec(name, path or ([home.folder] if home else None))
        if spec and isinstance(spec.loader, SourceFileLoader) and is_users(str(spec.origin)):
            return _spec(name, str(spec.origin), None, home)
        if spec is None and home and any(each.startswith(f"{name}.") for each in home.sources):
            return ModuleSpec(name, None, is_package=True)
        return None


def _spec(name: str, file: str, source: bytes | None, home: Home | None) -> ModuleSpec:
    loader = _Loader(name, file)
    loader.source, loader.home = source, home
    spec = ModuleSpec(name, loader, origin=file)
    spec.has_location = True
    if Path(file).name == "__init__.py":
        spec.submodule_search_locations = [str(Path(file).parent)]
    return spec


_FINDER = _Finder()


def _settle(home: Home) -> list[tuple[str, str]]:
    displaced = []
    for name in home.names:
        folder = root_folder(sys.modules.get(name))
        if folder != home.folder:
            displaced += [(name, folder)] if folder else []
            _bring_back(name, home.folder)
    return displaced


def _bring_back(name: str, folder: str) -> None:
    present = root_folder(sys.modules.get(name))
    if present not in (None, folder):
        family = [each for each in sys.modules if each.partition(".")[0] == name]
        _parked[name, str(present)] = {each: sys.modules.pop(each) for each in family}
    sys.modules.update(_parked.pop((name, folder), {}))


@cache
def _is_taken(name: str) -> bool:
    if name in sys.stdlib_module_names or name in bundled_packages() or name == "__main__":
        return True
    libraries = [entry for entry in sys.path if not is_users(str(Path(entry).absolute()))]
    spec = PathFinder.find_spec(name, libraries)
    return spec is not None and spec.loader is not None


def _is_kernel(value: Any) -> bool:
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")
