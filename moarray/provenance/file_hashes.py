"""A hash of what a file means: for Python source, without its comments and docstrings."""

import ast
import fnmatch
import glob
import hashlib
import stat
import time
from functools import lru_cache
from pathlib import Path
from typing import Any

# File times are coarse, so a file this young can change without its time changing.
_SETTLED_NS = 2 * 10**9
_known: dict[Path, tuple[tuple[int, ...], str]] = {}


def file_digest(path: Path) -> str | None:
    """None if there is nothing to read. A folder or a glob pattern counts by its file names."""
    try:
        if glob.has_magic(path.name) and not path.exists():
            matches = fnmatch.filter(names_in(path.parent), path.name)
            return names_digest(matches) if matches else None
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return names_digest(names_in(path))
        if not stat.S_ISREG(status.st_mode):
            return None
        signature = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        if path in _known and _known[path][0] == signature:
            return _known[path][1]
        with path.open("rb") as file:
            if path.suffix == ".py":
                digest = source_digest(file.read())
            else:
                digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except (OSError, ValueError):
        return None
    if time.time_ns() - status.st_ctime_ns > _SETTLED_NS:
        _known[path] = signature, digest
    return digest


def names_in(folder: Path) -> list[str]:
    """The sorted names in a folder, and none if it cannot be listed."""
    try:
        return sorted(child.name for child in folder.iterdir() if child.name != "__pycache__")
    except OSError:
        return []


def names_digest(names: list[str]) -> str:
    """The digest of a folder's listing."""
    return _hashed(repr(names).encode())


@lru_cache(maxsize=512)
def parsed(source: bytes) -> ast.Module | None:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return None


@lru_cache(maxsize=512)
def source_digest(source: bytes) -> str:
    tree = parsed(source)
    return _hashed(source if tree is None else repr(_meaning(tree)).encode())


def _meaning(node: Any) -> Any:
    """Not `ast.dump`, whose text differs between Pythons by fields that are empty."""
    if isinstance(node, list):
        return [_meaning(item) for item in node if not is_docstring(item)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, getattr(node, name, None)) for name in node._fields)
    return type(node).__name__, [(name, _meaning(value)) for name, value in fields if value]


def is_docstring(node: Any) -> bool:
    """Whether a statement is only a constant, and so has no effect."""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
