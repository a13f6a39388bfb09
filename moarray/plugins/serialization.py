"""Serialize a plugin for a worker, which may have neither its modules nor its data files."""

import hashlib
import io
import marshal
import pickle
import threading
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
from pydantic import BaseModel

from ..base.errors import InputError
from ..formats.parsing.text_decoding import read_raw
from ..plugin_base import Plugin
from ..provenance.file_hashes import file_digest
from ..provenance.input_files import Digests, changed_files
from .fingerprint import Fingerprint
from .globals_hash import GlobalValues, constant_globals
from .loading import plugin_folder
from .local_imports import PluginFolder, Sources, importing_from


@dataclass(frozen=True)
class SerializedPlugin:
    """A pickled plugin, with all that another process needs to load it.

    Attributes:
        pickled: The plugin, pickled with cloudpickle.
        sources: The source code of the modules that a worker cannot import.
        files: The paths of its data files.
        contents: The contents of those files, for another machine.
        folder: The folder of the plugin's code, if that is the user's.
        digests: The digests of the files that the worker reads from the disk.
        packages: The other packages that define its classes.
        has_external_code: Whether it uses code from outside moarray and the known libraries.
        live: The global variables of the user's modules in the sending process.
        lazy_modules: The modules that unpickling may not import.
        bundled_key: The hash of the code that it uses from moarray.
    """

    pickled: bytes
    sources: Sources
    files: tuple[str, ...]
    contents: dict[str, bytes] = field(default_factory=dict)
    folder: str | None = None
    digests: Digests = field(default_factory=dict)
    packages: frozenset[str] = frozenset()
    has_external_code: bool = True
    live: GlobalValues = field(default_factory=dict)
    lazy_modules: tuple[str, ...] = ()
    bundled_key: str = ""

    @classmethod
    def of(cls, plugin: Plugin, fingerprint: Fingerprint) -> "SerializedPlugin":
        """Serialize a plugin. Raises InputError if it cannot be pickled."""
        files, buffer = tuple(str(f) for f in fingerprint.files if f.is_file()), io.BytesIO()
        try:
            _PluginPickler(buffer, files).dump(plugin)
        except Exception as error:
            raise InputError(
                f"it cannot be sent to a worker process ({error}). "
                "Open files and connections inside its methods, or move it to a file of its own."
            ) from None
        user_sources, sent = fingerprint.user_sources, fingerprint.local_sources
        home = plugin_folder(plugin)
        on_disk = [*files, *(file for name, (file, _) in user_sources.items() if name not in sent)]
        return cls(
            buffer.getvalue(),
            sent,
            files,
            folder=home.folder if home else None,
            digests={name: file_digest(Path(name)) for name in on_disk},
            packages=frozenset(fingerprint.packages),
            has_external_code=fingerprint.has_external_code,
            live=constant_globals(user_sources),
            lazy_modules=(*fingerprint.lazy_modules, *sent),
            bundled_key=fingerprint.bundled,
        )

    def home(self) -> PluginFolder | None:
        """Return the folder from which the plugin imports, or None for installed code."""
        if self.folder is None and not self.sources:
            return None
        folder = self.folder or str(Path(next(iter(self.sources.values()))[0]).parent)
        return PluginFolder(folder, self.sources)

    def with_contents(self) -> "SerializedPlugin":
        """Return a copy that includes the data files, for a machine that does not have them."""
        contents = {name: read_raw(Path(name)) for name in self.files}
        for name in changed_files({name: self.digests[name] for name in self.files}):
            raise file_changed_error(name)
        return replace(self, contents=contents)

    def unpack(self, scratch: Path) -> Any:
        """Load the plugin. Included data files are written to the folder `scratch`."""
        with importing_from(self.home()):
            return _PluginUnpickler(self, scratch).load()


def file_changed_error(name: str) -> InputError:
    """Return the error for a file that changed while a study was running."""
    return InputError(
        f"{name} changed while the study ran, so later runs would not match the earlier ones. "
        "Run the same command again: it sets aside the runs that read the old file."
    )


class _PluginUnpickler(pickle.Unpickler):
    def __init__(self, plugin: SerializedPlugin, scratch: Path) -> None:
        super().__init__(io.BytesIO(plugin.pickled))
        self.contents, self.scratch = plugin.contents, scratch

    def persistent_load(self, name: str) -> Path:
        if name not in self.contents:
            return Path(name)
        content = self.contents[name]
        copy = self.scratch / hashlib.sha256(content).hexdigest()[:16] / Path(name).name
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        return copy


class _PluginPickler(cloudpickle.Pickler):
    def __init__(self, buffer: io.BytesIO, files: tuple[str, ...]) -> None:
        super().__init__(buffer)
        self.files = files

    def persistent_id(self, value: Any) -> str | None:
        return str(value) if isinstance(value, Path) and str(value) in self.files else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # cloudpickle 3.1 replaces the file's name, which error messages and tracebacks need.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, cached_property):
            # In Python 3.11 it has a lock, which cannot be pickled. The copy creates its own.
            lock_type = type(threading.RLock())
            state = {k: v for k, v in vars(value).items() if not isinstance(v, lock_type)}
            return cached_property, (value.func,), state
        reduced = super().reducer_override(value)
        is_copied = isinstance(value, type) and reduced is not NotImplemented
        # A model that has never had an instance holds placeholders for its validator, and
        # pydantic 2.12 and earlier cannot unpickle those.
        if is_copied and issubclass(value, BaseModel) and value.model_rebuild(raise_errors=False):
            return super().reducer_override(value)
        return reduced
