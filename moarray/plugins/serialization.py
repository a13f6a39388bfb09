"""A plugin packed for a worker, which may share neither modules nor files with its sender."""

import hashlib
import io
import pickle
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle

from ..base.errors import InputError
from ..formats.parsing.text_decoding import read_raw
from ..parameters import Plugin
from ..provenance.file_hashes import file_digest
from ..provenance.input_files import Digests, outdated
from .fingerprint import Fingerprint
from .loading import home_of
from .local_imports import Home, Sources, at_home
from .module_globals import LiveValues, live_values


@dataclass(frozen=True)
class SerializedPlugin:
    """`digests` are of the files that its key was made from, and that do not travel with it."""

    pickled: bytes
    sources: Sources
    files: tuple[str, ...]
    contents: dict[str, bytes] = field(default_factory=dict)
    folder: str | None = None
    digests: Digests = field(default_factory=dict)
    packages: frozenset[str] = frozenset()
    has_foreign_code: bool = True
    live: LiveValues = field(default_factory=dict)
    lazy_modules: tuple[str, ...] = ()
    bundled_key: str = ""  # of the code that the plugin uses from moarray

    @classmethod
    def of(cls, plugin: Plugin, fingerprint: Fingerprint) -> "SerializedPlugin":
        files, buffer = tuple(str(f) for f in fingerprint.files if f.is_file()), io.BytesIO()
        try:
            _Packer(buffer, files).dump(plugin)
        except Exception as error:
            raise InputError(
                f"it cannot be sent to a worker process ({error}). "
                "Open files and connections inside its methods, or move it to a file of its own."
            ) from None
        own, shipped, home = fingerprint.users_sources, fingerprint.local_sources, home_of(plugin)
        on_disk = [*files, *(file for name, (file, _) in own.items() if name not in shipped)]
        return cls(
            buffer.getvalue(),
            shipped,
            files,
            folder=home.folder if home else None,
            digests={name: file_digest(Path(name)) for name in on_disk},
            packages=frozenset(fingerprint.packages),
            has_foreign_code=fingerprint.has_foreign_code,
            live=live_values(own),
            lazy_modules=(*fingerprint.lazy_modules, *shipped),
            bundled_key=fingerprint.bundled,
        )

    def home(self) -> Home | None:
        if self.folder is None and not self.sources:
            return None
        return Home(
            self.folder or str(Path(next(iter(self.sources.values()))[0]).parent), self.sources
        )

    def with_contents(self) -> "SerializedPlugin":
        """For a machine that does not have the data files."""
        contents = {name: read_raw(Path(name)) for name in self.files}
        for name in outdated({name: self.digests[name] for name in self.files}):
            raise changed_midway(name)
        return replace(self, contents=contents)

    def unpack(self, scratch: Path) -> Any:
        with at_home(self.home()):
            return _Unpacker(self, scratch).load()


def changed_midway(name: str) -> InputError:
    return InputError(
        f"{name} changed while the study ran, so later runs would not match the earlier ones. "
        "Run the same command again: it sets aside the runs that read the old file."
    )


class _Unpacker(pickle.Unpickler):
    def __init__(self, parcel: SerializedPlugin, scratch: Path) -> None:
        super().__init__(io.BytesIO(parcel.pickled))
        self.contents, self.scratch = parcel.contents, scratch

    def persistent_load(self, name: str) -> Path:
        if name not in self.contents:
            return Path(name)
        content = self.contents[name]
        copy = self.scratch / hashlib.sha256(content).hexdigest()[:16] / Path(name).name
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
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
