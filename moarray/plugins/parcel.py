"""A plugin packed for a worker, which may share neither modules nor files with its sender."""

import hashlib
import io
import linecache
import pickle
import sys
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ..base.errors import InputError
from ..formats.text import read_raw
from ..parameters import Plugin
from .fingerprint import Fingerprint
from .sources import Sources


@dataclass(frozen=True)
class Parcel:
    pickled: bytes
    sources: Sources
    files: tuple[str, ...]
    contents: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def of(cls, plugin: Plugin, fingerprint: Fingerprint) -> "Parcel":
        files, buffer = tuple(str(f) for f in fingerprint.files if f.is_file()), io.BytesIO()
        try:
            _Packer(buffer, files).dump(plugin)
        except Exception as error:
            raise InputError(
                f"it cannot be sent to a worker process ({error}). "
                "Open files and connections inside its methods, or move it to a file of its own."
            ) from None
        return cls(buffer.getvalue(), fingerprint.local_sources, files)

    def with_contents(self) -> "Parcel":
        """For a machine that does not have the data files."""
        return replace(self, contents={name: read_raw(Path(name)) for name in self.files})

    def unpack(self, scratch: Path) -> Any:
        _SHIPPED.offer(self.sources)
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        unpickler.persistent_load = lambda name: self._file(name, scratch)  # type: ignore[method-assign,assignment]
        return unpickler.load()

    def _file(self, name: str, scratch: Path) -> Path:
        if name not in self.contents:
            return Path(name)
        copy = scratch / hashlib.sha256(self.contents[name]).hexdigest()[:16] / Path(name).name
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self.contents[name])
        return copy


class _Packer(cloudpickle.Pickler):
    def __init__(self, buffer: io.BytesIO, files: tuple[str, ...]) -> None:
        super().__init__(buffer)
        self.files = files

    def persistent_id(self, value: Any) -> str | None:
        return str(value) if isinstance(value, Path) and str(value) in self.files else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, cached_property):  # In Python 3.11 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


class _ShippedModules(MetaPathFinder, Loader):
    """Imports the text that was fingerprinted, whatever has become of the file since."""

    def __init__(self) -> None:
        self.sources: Sources = {}

    def offer(self, sources: Sources) -> None:
        if self not in sys.meta_path:
            sys.meta_path.append(self)
        if any(self.sources.get(name, source) != source for name, source in sources.items()):
            for name in self.sources:
                sys.modules.pop(name, None)
        self.sources |= sources

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_parent = any(other.startswith(f"{name}.") for other in self.sources)
        if name not in self.sources and not is_parent:
            return None
        return ModuleSpec(name, self, is_package=is_parent)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in self.sources:
            file, source = self.sources[module.__name__]
            module.__file__ = file
            lines = source.decode(errors="replace").splitlines(keepends=True)
            linecache.cache[file] = (len(source), None, lines, file)
            exec(compile(source, file, "exec"), vars(module))


_SHIPPED = _ShippedModules()
