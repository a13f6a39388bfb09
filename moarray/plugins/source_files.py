"""The source files that a plugin is made of: its own, and those it imports from beside it."""

import ast
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from ..provenance.file_hashes import parsed
from .local_imports import Sources, is_local


def module_file(name: str | None) -> Path | None:
    """None for a script or a notebook, whose other lines have nothing to do with a plugin."""
    file = getattr(sys.modules.get(name or ""), "__file__", None)
    is_source = name != "__main__" and isinstance(file, str) and file.endswith(".py")
    return Path(str(file)) if is_source and Path(str(file)).is_file() else None


def source_closure(module: ModuleType) -> Sources:
    """Read from the import statements, so that an import inside a method counts too."""
    found: Sources = {}
    pending = [(module.__name__, Path(str(module.__file__)))]
    root = _root(module)
    while pending:
        name, path = pending.pop()
        if name not in found:
            found[name] = (str(path), path.read_bytes())
            package = name if path.name == "__init__.py" else name.rpartition(".")[0]
            for imported in _imports(found[name][1], package):
                pending += _files(imported, root)
    return found


def _root(module: ModuleType) -> tuple[str, Path]:
    """The prefix of the imports to follow, and the folder in which the rest of their names is."""
    path, parts = Path(str(module.__file__)), module.__name__.split(".")
    depth = len(parts) - (path.name != "__init__.py")
    if is_local(module) or (depth == 0 and "site-packages" not in path.parts):
        return "", path.parents[depth]
    return f"{parts[0]}.", path.parents[max(depth - 1, 0)]


def _files(imported: str, root: tuple[str, Path]) -> Iterator[tuple[str, Path]]:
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
def _imports(source: bytes, package: str) -> list[str]:
    names, tree = [], parsed(source)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            names += [f"{base}.{alias.name}".lstrip(".") for alias in node.names]
    return names
