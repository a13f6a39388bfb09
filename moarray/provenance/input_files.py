"""The files that the user's code really reads, seen through Python's audit hook."""

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any
from urllib.parse import unquote

from .child_messages import ChildMessages
from .file_hashes import file_digest, names_in
from .folder_listings import pattern_digests
from .user_code import is_users

# For each path, as it was opened: its digest, or None if it was not there.
Digests = dict[str, str | None]

_IN_STUDY = "study:"
_READS = {"open", "sqlite3.connect", "ctypes.dlopen"}
_LISTS = {"os.listdir", "os.scandir"}
_GLOBS = {"glob.glob", "pathlib.Path.glob", "pathlib.Path.rglob"}
_MAKES = {"os.mkdir", "os.remove", "os.rmdir", "os.rename"}
_STARTS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.fork"}
_EVENTS = frozenset(_READS | _LISTS | _GLOBS | _MAKES | _STARTS)
_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_CLOCK_SLACK_NS = 20_000_000  # Files are stamped by a coarser clock.

_recorders: list["Inputs"] = []
_busy = threading.local()


class Inputs:
    """What the code wrote itself, or had another program write, is no input."""

    def __init__(self) -> None:
        self.digests: Digests = {}
        self.changed: set[str] = set()
        self.asked_at_ns: int | None = None
        self._outputs: set[str] = set()
        self._folder = os.getcwd()  # noqa: PTH109
        self._writable: dict[str, tuple[str, int, str | None]] = {}  # path, time stamp and digest
        self._listings: dict[str, tuple[str, list[str]]] = {}  # path, and the names first found
        self._globs: set[str] = set()
        self._watched: Digests = {}
        self._process, self._from_forks = os.getpid(), ChildMessages()

    def note(self, deed: str, name: str, path: str) -> None:
        """`deed` is the name of one of the next five methods."""
        name = name if os.getcwd() == self._folder else path  # noqa: PTH109
        if os.getpid() != self._process:
            self._from_forks.send([deed, name, path])
        getattr(self, deed)(name, path)

    def read(self, name: str, path: str) -> None:
        if path in self._outputs:
            return
        if self.digests.get(name) is None and self._is_answer(path):
            self.digests.pop(name, None)
            self._outputs.add(path)
            return
        digest = file_digest(Path(path))
        if self.digests.setdefault(name, digest) != digest:
            self.changed.add(name)

    def list_folder(self, name: str, path: str) -> None:
        """The names are kept in case the run writes to this folder too."""
        if name not in self._listings:
            self._listings[name] = path, names_in(Path(path))
        self.read(name, path)

    def glob(self, name: str, path: str) -> None:
        """The pattern tells the data from the output in a folder that has both."""
        self._globs.add(Path(name).name)

    def open_writable(self, name: str, path: str) -> None:
        """A database or a memory map is opened for writing, and is an input until it is written."""
        if (stamp := _stamp(path)) is None:
            self.write(name, path)
        elif name not in self._writable and path not in self._outputs and not self._is_answer(path):
            self._writable[name] = path, stamp, file_digest(Path(path))

    def write(self, name: str, path: str) -> None:
        self.ask()
        self._outputs.add(path)
        for each in (name, path, str(Path(name).parent), str(Path(path).parent)):
            self.digests.pop(each, None)
            self.changed.discard(each)
        self._outputs.add(str(Path(path).parent))  # Its listing is now the run's own work.

    def ask(self, forks: bool = False) -> None:
        """The code started a program, or wrote a file that one may be waiting for."""
        self.asked_at_ns = self.asked_at_ns or time.time_ns()
        if forks:
            self._from_forks.open()

    def watch(self, path: Path) -> None:
        """Notice a change in this file, even if only another program reads it."""
        if path.is_file():
            self._watched[str(path.absolute())] = file_digest(path)

    def so_far(self) -> Digests:
        if os.getpid() == self._process:
            for deed, name, path in self._from_forks.received():
                getattr(self, deed)(name, path)
        unwritten = {
            name: digest
            for name, (path, stamp, digest) in self._writable.items()
            if _stamp(path) == stamp and path not in self._outputs
        }
        may_write = {path for path, _, _ in self._writable.values()}
        for path, digest in self._watched.items():
            is_own_output = path in self._outputs or path in may_write
            if not is_own_output and file_digest(Path(path)) != digest:
                self.changed.add(path)
        return self.digests | unwritten | self._partial_listings()

    def close(self) -> None:
        self.digests = self.so_far()
        self._from_forks.close()

    def _partial_listings(self) -> Digests:
        found: Digests = {}
        for name, (path, names) in list(self._listings.items()):
            if path in self._outputs:
                read = [Path(each).name for each in self.digests if Path(each).parent == Path(name)]
                digests = pattern_digests(Path(path), names, self._globs, read, self._is_output)
                found |= {str(Path(name, pattern)): digest for pattern, digest in digests.items()}
        return found

    def _is_output(self, path: str) -> bool:
        return path in self._outputs or self._is_answer(path)

    def _is_answer(self, path: str) -> bool:
        with suppress(OSError):
            since = self.asked_at_ns
            return bool(since and Path(path).stat().st_ctime_ns >= since - _CLOCK_SLACK_NS)
        return False


@contextmanager
def recording() -> Iterator[Inputs]:
    _install()
    _recorders.append(inputs := Inputs())
    try:
        yield inputs
    finally:
        _recorders.remove(inputs)
        with unrecorded():
            inputs.close()


@contextmanager
def unrecorded() -> Iterator[None]:
    """For moarray's own files and processes."""
    before, _busy.on = getattr(_busy, "on", False), True
    try:
        yield
    finally:
        _busy.on = before


def recorded() -> Digests:
    with unrecorded():
        return _recorders[-1].so_far() if _recorders else {}


def changed() -> set[str]:
    """The files that the run has found with two different contents, up to the last `recorded`."""
    return set(_recorders[-1].changed) if _recorders else set()


def watch(paths: Iterable[Path]) -> None:
    """From now on, a change in one of these files counts as a change during the run."""
    with unrecorded():
        for path in paths if _recorders else ():
            _recorders[-1].watch(path)


def adopt(digests: Mapping[str, str | None], changed: Iterable[str] = ()) -> None:
    """Count what another process, or an earlier part of this run, has read."""
    for inputs in _recorders:
        inputs.changed.update(changed)
        for name, digest in digests.items():
            if inputs.digests.setdefault(name, digest) != digest:
                inputs.changed.add(name)


def outdated(digests: Mapping[str, str | None]) -> list[str]:
    with unrecorded():
        return [name for name, then in digests.items() if file_digest(Path(name)) != then]


def stored_inputs(digests: Digests, folder: str) -> Digests:
    """Full paths count from the study's folder, so that a copy of a project checks its own."""

    def stored(name: str) -> str:
        path, study = Path(name), Path(folder).resolve()
        is_near = path.is_absolute() and path.parts[:2] == study.parts[:2]
        return _IN_STUDY + Path(os.path.relpath(path, study)).as_posix() if is_near else name

    return {stored(name): digest for name, digest in digests.items()}


def input_path(name: str, folder: Path) -> Path:
    inside = name.removeprefix(_IN_STUDY)
    return Path(name) if inside == name else Path(os.path.normpath(folder.resolve() / inside))


def changed_inputs(stored: Digests, folder: Path, origin: str | None) -> Iterator[Path]:
    """Those of the `stored_inputs` that have changed. `origin` was the study's folder back then.

    Code in a copied project may still read the original's file through an absolute path. That
    cannot be told from the record, so the original's file counts too, as long as it exists.
    """
    for name, digest in stored.items():
        path, original = input_path(name, folder), input_path(name, Path(origin or folder))
        with unrecorded():
            differs = file_digest(path) != digest
            original_differs = original != path and file_digest(original) not in (None, digest)
        if differs or original_differs:
            yield path if differs else original


@cache
def _install() -> None:
    is_users(os.sep)  # It opens files the first time.
    sys.addaudithook(_hook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or not _recorders or getattr(_busy, "on", False):
        return
    # An error here would surface inside the user's own call.
    with unrecorded(), suppress(Exception):
        if event in _STARTS:
            for inputs in _recorders:
                inputs.ask(forks=event == "os.fork")
            return
        if event in _GLOBS:
            pattern = os.fsdecode(arguments[event != "glob.glob"])
            for inputs in _recorders:
                inputs.note("glob", pattern, pattern)
            return
        if isinstance(arguments[0], int) or (arguments[0] is None and event not in _LISTS):
            return
        if event in _MAKES and arguments[-1] not in (None, -1):
            return  # The name counts from an open folder, whose path is not known here.
        name = os.fsdecode(arguments[event == "os.rename"] or ".")
        deed = _deed(event, arguments[2] if event == "open" else 0)
        if event == "sqlite3.connect" and name.startswith("file:"):
            name, deed = _from_uri(name)
        name = os.path.normpath(name)
        path = os.path.abspath(name)  # noqa: PTH100
        if is_users(path) and (deed == "write" or _is_meant(event, sys._getframe(1))):
            for inputs in _recorders:
                inputs.note(deed, name, path)


def _deed(event: str, flags: int) -> str:
    if event in _MAKES or flags & _WRITES:
        return "write"
    if event in _LISTS:
        return "list_folder"
    return "open_writable" if flags & os.O_RDWR or event == "sqlite3.connect" else "read"


def _from_uri(uri: str) -> tuple[str, str]:
    """The file that a `file:` URI names, and the method of Inputs for its mode."""
    location, _, query = uri.removeprefix("file:").partition("#")[0].partition("?")
    location = location.removeprefix("//localhost").removeprefix("//")
    if os.name == "nt" and location[2:3] == ":":
        location = location[1:]
    is_read_only = {"mode=ro", "immutable=1"} & set(query.split("&"))
    return unquote(location), "read" if is_read_only else "open_writable"


def _stamp(path: str) -> int | None:
    with suppress(OSError):
        return Path(path).stat().st_mtime_ns
    return None


def _is_meant(event: str, frame: FrameType | None) -> bool:
    """Python also reads files to import, to print a warning, and to remove a folder."""
    while frame is not None:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in ("linecache", "zipimport"):
            return False
        if package == "shutil" and "rmtree" in frame.f_code.co_name:
            return False
        if event in _LISTS and "importlib" in package:
            return False
        if package not in sys.stdlib_module_names:
            break
        frame = frame.f_back
    return True
