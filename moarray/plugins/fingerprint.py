"""Two keys for a plugin: one for its settings, and one for its code and data.

A stored run is reused only if both match. When in doubt they differ, which costs a run.
"""

import dis
import hashlib
import json
import math
import os
import re
import sys
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..parameters import Plugin
from ..provenance.file_hashes import file_digest, source_digest
from ..provenance.user_code import bundled_packages, is_users, users_file
from .bundled_code_hash import bundled_digest, is_bundled, references_in, references_to
from .loading import FILE_MODULE_PREFIX, is_local
from .source_files import Sources, module_file, source_closure

BUNDLED = "bundled code"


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
    """`local_sources` and `files` are what a worker needs beside the pickled plugin.

    `parts` has a digest for each piece of `code`. `packages` hold the plugin's classes.
    `bundled` is a digest of the parts that come with moarray, and `BUNDLED` begins their names.
    `folder` is the study's, from which the places of plugin files are counted.
    """

    def __init__(self, plugin: Any, folder: Path | None = None) -> None:
        self.local_sources: Sources = {}
        self.users_sources: Sources = {}
        self.lazy_modules: set[str] = set()
        self.packages: set[str] = set()
        self.has_foreign_code = False
        self._folder, self._files = folder, dict[Path, str]()
        self._code: dict[str, Any] = {}
        self._seen: dict[int, tuple[int, Any]] = {}
        self.settings = short_hash(self._value(plugin))
        self.files = set(self._files)
        self.parts = {name: short_hash(part) for name, part in self._code.items()}
        self.code = short_hash(list(self.parts.values()))
        self.bundled = short_hash([v for k, v in self.parts.items() if k.startswith(BUNDLED)])

    def _note(self, name: str, part: Any) -> None:
        while name in self._code:
            name += "'"
        self._code[name] = part

    def _add_file(self, path: Path) -> None:
        # Noted in the order of the parameters, so that two files cannot trade places unseen.
        self._files[path] = self._files.get(path) or _content_hash(path)
        self._note(f"file {path.name}", self._files[path])

    def _place(self, kind: Any) -> str:
        """A user's file counts by its path, from which its code may find its data."""
        name, file = class_name(kind), module_file(kind.__module__)
        if is_bundled(kind.__module__):
            return f"{kind.__module__.partition('.')[0]}:{name.partition(':')[2]}"
        if file and self._folder and kind.__module__.startswith(FILE_MODULE_PREFIX):
            with suppress(ValueError):  # on another drive
                return Path(os.path.relpath(file.parent, self._folder.resolve()), name).as_posix()
        return name

    def _value(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return repr(value)
        if isinstance(value, Path):
            if value.exists():
                self._add_file(value)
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
            if isinstance(value, ModuleType):
                return BUNDLED if is_bundled(value.__name__) else value.__name__
            return self._place(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = (len(self._seen), value)
        return self._object(value)

    def _object(self, value: Any) -> Any:
        if isinstance(value, dict):
            return [[self._value(key), self._value(value[key])] for key in sorted(value, key=repr)]
        if isinstance(value, CodeType):
            steps = (step for step in dis.get_instructions(value) if step.opname != "NOP")
            return [[step.opname, self._value(step.argval)] for step in steps]
        if isinstance(value, Plugin):
            # A file's name may also have been declared as plain text.
            names = [v for v in value.parameters().values() if isinstance(v, str) and "." in v]
            for file in (*getattr(value, "data_files", list)(), *filter(os.path.isfile, names)):
                self._add_file(Path(file))
            tops = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
            self.packages |= {top for top in tops - bundled_packages() if not _is_library(top)}
            given = {
                k: v for k, v in value.parameters().items() if k not in value.changes_no_result
            }
            return [self._value(type(value)), self._value(given | value.private_state())]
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
        title, has_file = getattr(thing, "__qualname__", name), module_file(name) is not None
        if isinstance(thing, type):
            self._value(thing.__bases__)
        # Closures and lambdas share a name and a file, and differ only in these.
        if isinstance(thing, FunctionType) and (
            "<" in title or not (has_file or _is_library(name))
        ):
            self._note(
                title, self._value([thing.__code__, thing.__defaults__, thing.__kwdefaults__])
            )
            for variable, cell in zip(thing.__code__.co_freevars, thing.__closure__ or ()):
                self._note(
                    f"{title}: {variable}", _filled(cell) and self._value(cell.cell_contents)
                )
        if is_bundled(name):
            if digest := bundled_digest(references_to(name, title.partition(".")[0])):
                self._note(BUNDLED, digest)
            return
        if _is_library(name):
            return
        self.has_foreign_code = True
        if has_file:
            self._add_sources(sys.modules[name])
        elif isinstance(thing, FunctionType):
            for key in sorted(_names(thing.__code__)):
                if key in thing.__globals__:
                    self._note(f"{title}: {key}", self._value(thing.__globals__[key]))
                elif users_file(sys.modules.get(key)) and module_file(key):  # imported inside it
                    self.users_sources |= source_closure(sys.modules[key])
                    self.lazy_modules.add(key)
        if isinstance(thing, type) and (not has_file or "<locals>" in title):
            for key, member in sorted(vars(thing).items()):
                if not _is_bookkeeping(key, member):
                    self._note(f"{title}.{key}", self._value(member))

    def _add_sources(self, module: ModuleType) -> None:
        sources = source_closure(module)
        # The first is the module itself, whose name may hold a hash of its comments too.
        named = [
            [name * (k > 0), source_digest(s)] for k, (name, (_, s)) in enumerate(sources.items())
        ]
        self._note(f"source {Path(str(module.__file__)).name}", sorted(named))
        used = (reference for _, source in sources.values() for reference in references_in(source))
        if digest := bundled_digest(tuple(dict.fromkeys(used))):
            self._note(BUNDLED, digest)
        self.local_sources |= sources if is_local(module) else {}
        self.users_sources |= {name: each for name, each in sources.items() if is_users(each[0])}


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
        children = sorted(child for child in path.iterdir() if child.name != "__pycache__")
        return short_hash([[child.name, _content_hash(child)] for child in children])
    if (digest := file_digest(path)) is None:
        raise InputError(f"{path} cannot be read. Check the path and its permissions.")
    return digest
