"""Find the source files of a plugin: its module, and the nearby modules that it imports."""

import ast
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from ..provenance.file_hashes import parse_source
from .local_imports import Sources, is_local


def module_file(name: str | None) -> Path | None:
    """Return a module's source file.

    The result is None for a script or a notebook, most of which is unrelated to the plugin.
    """
    file = getattr(sys.modules.get(name or ""), "__file__", None)
    is_source = name != "__main__" and isinstance(file, str) and file.endswith(".py")
    return Path(str(file)) if is_source and Path(str(file)).is_file() else None


def collect_sources(module: ModuleType) -> Sources:
    """Return a module's source, and that of all modules it imports from its package or folder.

    Import statements are read from the source, so an import inside a method counts too.
    """
    return _imported_sources(module.__name__, Path(str(module.__file__)), _import_root(module))


def sources_of_file(path: Path) -> list[Path]:
    """Return a Python file and the nearby files that it imports, without running any of them."""
    return [
        Path(file) for file, _ in _imported_sources(path.stem, path, ("", path.parent)).values()
    ]


def _imported_sources(name: str, path: Path, root: tuple[str, Path]) -> Sources:
    found: Sources = {}
    pending = [(name, path)]
    while pending:
        name, path = pending.pop()
        if name not in found:
            found[name] = (str(path), path.read_bytes())
            package = name if path.name == "__init__.py" else name.rpartition(".")[0]
            for imported in _imported_names(found[name][1], package):
                pending += _module_files(imported, root)
    return found


def _import_root(module: ModuleType) -> tuple[str, Path]:
    """The prefix of the imports to follow, and the folder in which the rest of their names is."""
    path, parts = Path(str(module.__file__)), module.__name__.split(".")
    depth = len(parts) - (path.name != "__init__.py")
    if is_local(module) or (depth == 0 and "site-packages" not in path.parts):
        return "", path.parents[depth]
    return f"{parts[0]}.", path.parents[max(depth - 1, 0)]


def _module_files(imported: str, root: tuple[str, Path]) -> Iterator[tuple[str, Path]]:
    prefix, folder = root
    if not imported.startswith(prefix) or imported.partition(".")[0] in sys.stdlib_module_names:
        return
    parts = imported.removeprefix(prefix).split(".")
    if not prefix and parts[0] == "moarray":
        return
    for end in range(1, len(parts) + 1):
        stem = folder.joinpath(*parts[:end])
        for path in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
            if path.is_file():
                yield prefix + ".".join(parts[:end]), path
                break


@lru_cache(maxsize=512)
def _imported_names(source: bytes, package: str) -> list[str]:
    names, tree = [], parse_source(source)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            depth = package.count(".") + 2 - node.level if node.level else 0
            base = ".".join(filter(None, [*package.split(".")[:depth], node.module]))
            names += [f"{base}.{alias.name}".lstrip(".") for alias in node.names]
    return names
