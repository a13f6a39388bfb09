"""Compute two hashes of a plugin: one of its settings, and one of its code and data.

A stored run is reused only if both match. If equality cannot be confirmed the hashes differ,
which at worst repeats a run.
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
from ..plugin_base import Plugin
from ..provenance.file_hashes import file_digest, source_digest
from ..provenance.user_code import bundled_packages, is_user_path, user_module_file
from .bundled_code_hash import bundled_digest, is_bundled, references_in, references_to
from .local_imports import FILE_MODULE_PREFIX, Sources, is_local
from .source_files import collect_sources, module_file

_BUNDLED = "bundled code"


def short_hash(value: Any) -> str:
    """Return 16 hexadecimal digits that identify a JSON value."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def class_name(cls: Any) -> str:
    """Return `module:Name` for a class or function, or `file.py:Name` if it is in a plugin file."""
    module, name = cls.__module__ or "", getattr(cls, "__qualname__", cls.__name__)
    if module.startswith(FILE_MODULE_PREFIX) and (file := module_file(module)):
        module = file.name
    return f"{module}:{name}"


def as_json(value: Any) -> Any:
    """Convert a parameter's value to readable JSON data. Large arrays become their shape."""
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
    """The hashes of a plugin, and the files and modules that they were computed from.

    Args:
        plugin: A plugin, a function, or a list of values.
        folder: The study's folder. Paths of plugin files are hashed relative to it.

    Attributes:
        settings: The hash of the class name, the parameters and the private attributes.
        code: The hash of the source code and the data files.
        parts: A hash for each named part of `code`.
        bundled: The hash of the parts that come with moarray.
        files: The digest of each data file that the plugin declares or has as a parameter.
        local_sources: The source files that a worker cannot import by itself.
        user_sources: All source files that belong to the user.
        lazy_modules: The user's modules that are imported only inside functions.
        packages: The other packages that define the plugin's classes.
        has_external_code: Whether it uses code from outside moarray and the known libraries.
    """

    def __init__(self, plugin: Any, folder: Path | None = None) -> None:
        self.local_sources: Sources = {}
        self.user_sources: Sources = {}
        self.lazy_modules: set[str] = set()
        self.packages: set[str] = set()
        self.has_external_code = False
        self._folder = folder
        self.files: dict[Path, str] = {}
        self.parts: dict[str, str] = {}
        self._seen: dict[int, tuple[int, Any]] = {}
        self.settings = short_hash(self._encode(plugin))
        self.code = short_hash(list(self.parts.values()))
        self.bundled = short_hash([v for k, v in self.parts.items() if k.startswith(_BUNDLED)])

    def paths(self) -> list[Path]:
        """The data files and folders, and the user's source files."""
        return [*self.files, *(Path(file) for file, _ in self.user_sources.values())]

    def _add_part(self, name: str, part: Any) -> None:
        while name in self.parts:
            name += "'"
        self.parts[name] = short_hash(part)

    def _add_file(self, path: Path) -> None:
        # Added in the order of the parameters, so that swapping two files changes the key.
        self.files[path] = self.files.get(path) or _content_hash(path)
        self._add_part(f"file {path.name}", self.files[path])

    def _qualified_name(self, cls: Any) -> str:
        """Include the path of a user's file, because its code may find data relative to it."""
        name, file = class_name(cls), module_file(cls.__module__)
        if is_bundled(cls.__module__):
            return f"{cls.__module__.partition('.')[0]}:{name.partition(':')[2]}"
        if file and self._folder and cls.__module__.startswith(FILE_MODULE_PREFIX):
            with suppress(ValueError):  # on another drive
                return Path(os.path.relpath(file.parent, self._folder.resolve()), name).as_posix()
        return name

    def _encode(self, value: Any) -> Any:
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
            elements = value.flat if isinstance(value, np.ndarray) else value
            items = [self._encode(element) for element in elements]
            del self._seen[id(value)]
            return items
        if isinstance(value, set | frozenset):
            return sorted(json.dumps(self._encode(item)) for item in value)
        if isinstance(value, type | FunctionType | ModuleType):
            if id(value) not in self._seen:
                self._seen[id(value)] = (len(self._seen), value)
                self._add_code(value)
            if isinstance(value, ModuleType):
                return _BUNDLED if is_bundled(value.__name__) else value.__name__
            return self._qualified_name(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = (len(self._seen), value)
        return self._encode_object(value)

    def _encode_object(self, value: Any) -> Any:
        if isinstance(value, dict):
            return [[self._encode(k), self._encode(value[k])] for k in sorted(value, key=repr)]
        if isinstance(value, CodeType):
            steps = (step for step in dis.get_instructions(value) if step.opname != "NOP")
            return [[step.opname, self._encode(step.argval)] for step in steps]
        if isinstance(value, Plugin):
            # A file's name may also have been declared as plain text.
            names = [v for v in value.parameters().values() if isinstance(v, str) and "." in v]
            for file in (*getattr(value, "data_files", list)(), *filter(os.path.isfile, names)):
                self._add_file(Path(file))
            packages = {cls.__module__.partition(".")[0] for cls in type(value).__mro__}
            self.packages |= {top for top in packages - bundled_packages() if not _is_library(top)}
            ignored = value.changes_no_result
            given = {k: v for k, v in value.parameters().items() if k not in ignored}
            return [self._encode(type(value)), self._encode(given | value.private_state())]
        if isinstance(value, partial):
            return self._encode([value.func, value.args, value.keywords])
        if isinstance(value, MethodType):
            return self._encode([value.__func__, value.__self__])
        if isinstance(value, property | cached_property):
            return self._encode(value.fget if isinstance(value, property) else value.func)
        if hasattr(value, "__wrapped__"):
            return self._encode(value.__wrapped__)
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # Locks and open files have no state to compare.
            return re.sub(r"0x[0-9a-f]+", "", repr(value))
        if isinstance(reduced, str):
            return reduced
        streams = [list(items or ()) for items in reduced[3:5]]
        return self._encode([type(value), *reduced[1:3], *streams])

    def _add_code(self, definition: type | FunctionType | ModuleType) -> None:
        name = definition.__name__ if isinstance(definition, ModuleType) else definition.__module__
        qualname = getattr(definition, "__qualname__", name)
        has_file = module_file(name) is not None
        if isinstance(definition, type):
            self._encode(definition.__bases__)
        is_script_code = not (has_file or _is_library(name))
        if isinstance(definition, FunctionType) and ("<" in qualname or is_script_code):
            self._add_function(definition)
        if is_bundled(name):
            if digest := bundled_digest(references_to(name, qualname.partition(".")[0])):
                self._add_part(_BUNDLED, digest)
            return
        if _is_library(name):
            return
        self.has_external_code = True
        if has_file:
            self._add_sources(sys.modules[name])
        elif isinstance(definition, FunctionType):
            for key in sorted(_global_names(definition.__code__)):
                if key in definition.__globals__:
                    self._add_part(f"{qualname}: {key}", self._encode(definition.__globals__[key]))
                elif user_module_file(sys.modules.get(key)) and module_file(key):  # a local import
                    self.user_sources |= collect_sources(sys.modules[key])
                    self.lazy_modules.add(key)
        if isinstance(definition, type) and (not has_file or "<locals>" in qualname):
            for key, member in sorted(vars(definition).items()):
                if not _is_generated_member(key, member):
                    self._add_part(f"{qualname}.{key}", self._encode(member))

    def _add_function(self, function: FunctionType) -> None:
        """Closures and lambdas share a name and a file, so their bytecode and values are hashed."""
        name, code = function.__qualname__, function.__code__
        self._add_part(name, self._encode([code, function.__defaults__, function.__kwdefaults__]))
        for variable, cell in zip(code.co_freevars, function.__closure__ or ()):
            value = _is_filled(cell) and self._encode(cell.cell_contents)
            self._add_part(f"{name}: {variable}", value)

    def _add_sources(self, module: ModuleType) -> None:
        sources = collect_sources(module)
        named = [[name, source_digest(source)] for name, (_, source) in sources.items()]
        named[0][0] = ""  # The module name of a plugin file is a hash that includes its comments.
        self._add_part(f"source {Path(str(module.__file__)).name}", sorted(named))
        used = (reference for _, source in sources.values() for reference in references_in(source))
        if digest := bundled_digest(tuple(dict.fromkeys(used))):
            self._add_part(_BUNDLED, digest)
        self.local_sources |= sources if is_local(module) else {}
        self.user_sources |= {name: each for name, each in sources.items() if is_user_path(each[0])}


def _is_library(module: str | None) -> bool:
    """Library versions are recorded with each run, but an upgrade does not make it stale."""
    top = (module or "builtins").partition(".")[0]
    known = ("moarray", "pydantic", "numpy", "scipy", "pymoo", "numba", "pandas", "matplotlib")
    return top != "__main__" and (top in sys.stdlib_module_names or top in known)


def _is_generated_member(name: str, value: Any) -> bool:
    if name in ("__annotate__", "__annotate_func__"):  # Python 3.14 compiles the annotations.
        return True
    hidden = name.startswith(("__", "_abc_")) or name in ("model_config", "model_post_init")
    return hidden and not (isinstance(value, FunctionType) and name.startswith("__"))


def _is_filled(cell: Any) -> bool:
    try:
        return cell.cell_contents is not cell
    except ValueError:
        return False


def _global_names(code: CodeType) -> set[str]:
    inner = (_global_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _content_hash(path: Path) -> str:
    if path.is_dir():
        children = sorted(child for child in path.iterdir() if child.name != "__pycache__")
        return short_hash([[child.name, _content_hash(child)] for child in children])
    if (digest := file_digest(path)) is None:
        raise InputError(f"{path} cannot be read. Check the path and its permissions.")
    return digest
