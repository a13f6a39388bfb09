"""Two keys for a plugin: one for its settings, and one for its code and data.

A stored run is reused only if both match. When in doubt they differ, which costs a run.
"""

import hashlib
import json
import math
import os
import re
import sys
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..parameters import Plugin
from .loading import FILE_MODULE_PREFIX, is_local
from .sources import Sources, module_file, source_closure


def short_hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def class_name(kind: Any) -> str:
    module, name = kind.__module__ or "", getattr(kind, "__qualname__", kind.__name__)
    if module.startswith(FILE_MODULE_PREFIX) and (file := module_file(module)):
        module = file.name
    return f"{module}:{name}"


def as_json(value: Any) -> Any:
    """A parameter's value for people to read."""
    if isinstance(value, Plugin):
        return {"class": class_name(type(value)), **as_json(value.parameters())}
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist()) if value.size <= 1000 else f"array{value.shape}"
    if isinstance(value, dict):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, Path) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return class_name(value if isinstance(value, type | FunctionType) else type(value))


class Fingerprint:
    """`local_sources` and `files` are what a worker needs beside the pickled plugin."""

    def __init__(self, plugin: Plugin) -> None:
        self.local_sources: Sources = {}
        self.files: set[Path] = set()
        self._code: list[Any] = []
        self._seen: dict[int, tuple[int, Any]] = {}
        self.settings = short_hash(self._value(plugin))
        self.parts = {str(k): short_hash(part) for k, part in enumerate(self._code)}
        self.code = short_hash([self._code, sorted(map(_content_hash, self.files))])

    def _value(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return repr(value)
        if isinstance(value, Path):
            self.files.update([value] if value.exists() else [])
            return value.name
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, list | tuple | np.ndarray) and id(value) not in self._seen:
            self._seen[id(value)] = (len(self._seen), value)
            items = [
                self._value(v) for v in (value.flat if isinstance(value, np.ndarray) else value)
            ]
            del self._seen[id(value)]
            return items
        if isinstance(value, set | frozenset):
            return sorted(json.dumps(self._value(item)) for item in value)
        if isinstance(value, type | FunctionType | ModuleType):
            if id(value) not in self._seen:
                self._seen[id(value)] = (len(self._seen), value)
                self._add_code(value)
            return value.__name__ if isinstance(value, ModuleType) else class_name(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = (len(self._seen), value)
        return self._object(value)

    def _object(self, value: Any) -> Any:
        if isinstance(value, dict):
            return [[self._value(key), self._value(value[key])] for key in sorted(value, key=repr)]
        if isinstance(value, CodeType):
            return [value.co_code.hex(), value.co_names, self._value(value.co_consts)]
        if isinstance(value, Plugin):
            self.files.update(map(Path, getattr(value, "data_files", list)()))
            # A file's name may also have been declared as plain text.
            names = [v for v in value.parameters().values() if isinstance(v, str) and "." in v]
            self.files.update(map(Path, filter(os.path.isfile, names)))
            return [self._value(type(value)), self._value(value.parameters())]
        if isinstance(value, partial):
            return self._value([value.func, value.args, value.keywords])
        if isinstance(value, MethodType):
            return self._value([value.__func__, value.__self__])
        if isinstance(value, property | cached_property):
            return self._value(value.fget if isinstance(value, property) else value.func)
        if hasattr(value, "__wrapped__"):
            return self._value(value.__wrapped__)
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # Locks and open files have no state to compare.
            return re.sub(r"0x[0-9a-f]+", "", repr(value))
        if isinstance(reduced, str):
            return reduced
        streams = [list(items or ()) for items in reduced[3:5]]
        return self._value([type(value), *reduced[1:3], *streams])

    def _add_code(self, thing: type | FunctionType | ModuleType) -> None:
        name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        if isinstance(thing, type):
            self._value(thing.__bases__)
        if isinstance(thing, FunctionType):
            # Closures and lambdas share a name and a file, and differ only in these.
            cells = [cell.cell_contents for cell in thing.__closure__ or () if _filled(cell)]
            if "<" in thing.__qualname__ or not (module_file(name) or _is_library(name)):
                parts = [thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells]
                self._code.append(self._value(parts))
        if _is_library(name):
            return
        if module_file(name):
            sources = source_closure(sys.modules[name])
            self._code.append(sorted(hashlib.sha256(s).hexdigest() for _, s in sources.values()))
            self.local_sources |= sources if is_local(sys.modules[name]) else {}
        elif isinstance(thing, FunctionType):
            used = sorted(_names(thing.__code__) & thing.__globals__.keys())
            self._code.append(self._value([thing.__globals__[key] for key in used]))
        if isinstance(thing, type) and (not module_file(name) or "<locals>" in thing.__qualname__):
            own = {k: v for k, v in vars(thing).items() if not _is_bookkeeping(k, v)}
            self._code.append(self._value(own))


def _is_library(module: str | None) -> bool:
    """Their versions are recorded with each run; an upgrade does not make it stale."""
    top = (module or "builtins").partition(".")[0]
    known = ("moarray", "pydantic", "numpy", "scipy", "pymoo", "numba", "pandas", "matplotlib")
    return top != "__main__" and (top in sys.stdlib_module_names or top in known)


def _is_bookkeeping(name: str, value: Any) -> bool:
    hidden = name.startswith(("__", "_abc_")) or name in ("model_config", "model_post_init")
    return hidden and not (isinstance(value, FunctionType) and name.startswith("__"))


def _filled(cell: Any) -> bool:
    try:
        return cell.cell_contents is not cell
    except ValueError:
        return False


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _content_hash(path: Path) -> str:
    if path.is_dir():
        return short_hash([[child.name, _content_hash(child)] for child in sorted(path.iterdir())])
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
