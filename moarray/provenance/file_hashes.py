"""Hashes of files and folders. Comments and docstrings in Python source do not count."""

import ast
import fnmatch
import glob
import hashlib
import stat
import time
from functools import lru_cache
from pathlib import Path
from typing import Any

# Time stamps have a low resolution, so a newer file can change and keep its time stamp.
_MIN_CACHE_AGE_NS = 2 * 10**9
_digest_cache: dict[Path, tuple[tuple[int, ...], str]] = {}


def file_digest(path: Path) -> str | None:
    """Return the hash of a file, or None if it cannot be read.

    For a folder or a glob pattern, the hash covers only the names of its files.
    """
    try:
        if glob.has_magic(path.name) and not path.exists():
            matches = fnmatch.filter(list_names(path.parent), path.name)
            return names_digest(matches) if matches else None
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return names_digest(list_names(path))
        if not stat.S_ISREG(status.st_mode):
            return None
        signature = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        if path in _digest_cache and _digest_cache[path][0] == signature:
            return _digest_cache[path][1]
        with path.open("rb") as file:
            if path.suffix == ".py":
                digest = source_digest(file.read())
            else:
                digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except (OSError, ValueError):
        return None
    now = time.time_ns()  # On Windows, st_ctime is the time of creation.
    if min(now - status.st_ctime_ns, abs(now - status.st_mtime_ns)) > _MIN_CACHE_AGE_NS:
        _digest_cache[path] = signature, digest
    return digest


def list_names(folder: Path) -> list[str]:
    """Return the sorted names in a folder, or an empty list if it cannot be listed."""
    try:
        return sorted(child.name for child in folder.iterdir() if child.name != "__pycache__")
    except OSError:
        return []


def names_digest(names: list[str]) -> str:
    """The digest of a folder's listing."""
    return _hash_bytes(repr(names).encode())


@lru_cache(maxsize=512)
def parse_source(source: bytes) -> ast.Module | None:
    """Return the syntax tree of Python source, or None if the source is invalid."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return None


@lru_cache(maxsize=512)
def source_digest(source: bytes) -> str:
    """Return a hash of Python source that ignores layout, comments and docstrings."""
    tree = parse_source(source)
    return _hash_bytes(source if tree is None else repr(_normalized_tree(tree)).encode())


def _normalized_tree(node: Any) -> Any:
    """Convert a syntax tree to lists. The output of `ast.dump` depends on the Python version."""
    if isinstance(node, list):
        return [_normalized_tree(item) for item in node if not is_docstring(item)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = ast.iter_fields(node)
    return type(node).__name__, [(name, _normalized_tree(value)) for name, value in fields if value]


def is_docstring(node: Any) -> bool:
    """Whether a statement is only a constant, and so has no effect."""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _hash_bytes(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
