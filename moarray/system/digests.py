"""A hash of what a file means: for Python source, without its comments and docstrings."""

import ast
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
    """None if there is nothing to read. A folder counts by the names in it."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            names = sorted(child.name for child in path.iterdir() if child.name != "__pycache__")
            return _hashed(repr(names).encode())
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
        return [_meaning(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, getattr(node, name, None)) for name in node._fields)
    return type(node).__name__, [(name, _meaning(value)) for name, value in fields if value]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
