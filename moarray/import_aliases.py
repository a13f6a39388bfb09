"""Keeps released import paths working after a module has moved or a name has changed.

The tables are in `import_aliases.toml`. New code does not use the old paths.
"""

import sys
import tomllib
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
MOVED_MODULES: dict[str, str] = _TABLES["modules"]
MOVED_NAMES: dict[str, dict[str, str]] = _TABLES["names"]


def _add_old_names(module: ModuleType) -> None:
    """Import each old name on first use, because its new module may import this one."""
    targets = MOVED_NAMES.get(module.__name__, {})

    def get_old_name(name: str) -> Any:
        if name not in targets:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        new_module, _, new_name = targets[name].partition(":")
        return getattr(import_module(new_module), new_name)

    vars(module)["__getattr__"] = get_old_name


class _LoaderWithOldNames(SourceFileLoader):
    """Loads a module that kept its path, but lost or renamed some of its names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module)


class _AliasFinder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in MOVED_MODULES:
            return ModuleSpec(name, self, is_package=_is_package(name))  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if name in MOVED_NAMES else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LoaderWithOldNames(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if MOVED_MODULES[name]:
            new = import_module(MOVED_MODULES[name])
            if name not in MOVED_NAMES and not _is_package(name):
                sys.modules[name] = new  # The same object, so that patching it still works.
                return
            vars(module).update({k: v for k, v in vars(new).items() if not k.startswith("__")})
        _add_old_names(module)


def _is_package(name: str) -> bool:
    return any(other.startswith(f"{name}.") for other in MOVED_MODULES)


sys.meta_path.insert(0, _AliasFinder())
