"""Hash the global variables of the user's modules, to compare them with a worker's import."""

import ast
import dataclasses
import hashlib
import sys
from collections.abc import Iterable, Iterator
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ..provenance.file_hashes import parse_source
from .local_imports import Sources

# For each module and name in it: a digest of the value, and its beginning as text.
GlobalValues = dict[tuple[str, str], tuple[str, str]]

_MUTATING_METHODS = {"append", "appendleft", "extend", "insert", "add"}
_MUTATING_METHODS |= {"update", "setdefault", "fill"}
_MUTATING_METHODS |= {"pop", "popitem", "popleft", "remove", "discard", "clear", "sort", "reverse"}
_VOLATILE_CALLS = {"time", "datetime", "date", "strftime", "getpid"}


def constant_globals(sources: Sources) -> GlobalValues:
    """Return the globals of these loaded modules, except those that their functions modify."""
    trees = [tree for _, source in sources.values() if (tree := parse_source(source))]
    state = {name for tree in trees for name in _mutable_names(tree)}
    modules = [
        module
        for name, (file, _) in sources.items()
        if getattr(module := sys.modules.get(name), "__file__", None) == file and module
    ]
    found = global_values(modules)
    return {key: value for key, value in found.items() if key[1].rpartition(".")[2] not in state}


def global_values(modules: Iterable[ModuleType]) -> GlobalValues:
    """Return the digests of the modules' global variables and class attributes."""
    found: GlobalValues = {}
    for module in modules:
        pending = list(vars(module).items())
        for name, value in pending:
            if name.rpartition(".")[2].startswith(("__", "model_")):
                continue
            if isinstance(value, type) and value.__module__ == module.__name__ and "." not in name:
                pending += [(f"{name}.{key}", member) for key, member in vars(value).items()]
            elif (text := _comparable_text(value, 0)) is not None:
                digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
                found[module.__name__, name] = digest, text[:40]
    return found


def _comparable_text(value: Any, depth: int) -> str | None:
    """None for a value that cannot be compared between processes."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        start = np.array2string(value.ravel()[:4], precision=4)
        # Rounded, because the last digits of a matrix product depend on the number of threads.
        rounded = value.astype(np.float32) if value.dtype == float else value
        return f"{start} {value.shape} {hashlib.sha256(rounded.tobytes()).hexdigest()}"
    if isinstance(value, FunctionType):
        return f"the function {value.__qualname__}"
    if isinstance(value, SimpleNamespace) or dataclasses.is_dataclass(type(value)):
        value = getattr(value, "__dict__", {})
    if depth < 8 and isinstance(value, list | tuple | dict | set | frozenset):
        items = value.items() if isinstance(value, dict) else value
        texts = [_comparable_text(item, depth + 1) or "?" for item in items]
        return f"[{', '.join(texts if isinstance(value, list | tuple) else sorted(texts))}]"
    return None


def _mutable_names(tree: ast.Module) -> Iterator[str]:
    """Yield the names that hold a time or a process ID, or that a function modifies."""
    for statement in tree.body:
        if isinstance(statement, ast.Assign) and _VOLATILE_CALLS & set(_names(statement.value)):
            yield from (name for target in statement.targets for name in _names(target))
    functions = (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.Lambda))
    for node in (node for function in functions for node in ast.walk(function)):
        if isinstance(node, ast.Global):
            yield from node.names
        elif isinstance(node, ast.Attribute | ast.Subscript):
            is_written = not isinstance(node.ctx, ast.Load)
            if is_written or getattr(node, "attr", None) in _MUTATING_METHODS:
                yield from _names(node.value if isinstance(node, ast.Subscript) else node)


def _names(expression: ast.AST) -> Iterator[str]:
    for node in ast.walk(expression):
        if isinstance(node, ast.Name | ast.Attribute):
            yield node.id if isinstance(node, ast.Name) else node.attr
