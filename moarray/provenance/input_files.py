"""Record the files that the user's code reads, with a Python audit hook."""

import inspect
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from .child_messages import ChildMessages
from .file_hashes import file_digest, list_names
from .folder_listings import pattern_digests
from .spawned_processes import pass_to_spawned_processes
from .user_code import is_user_path

# For each path, as it was opened: its digest, or None if it was not there.
Digests = dict[str, str | None]

_STUDY_PREFIX = "study:"
_READS = {"open", "sqlite3.connect", "ctypes.dlopen"}
_LISTS = {"os.listdir", "os.scandir"}
_GLOBS = {"glob.glob", "pathlib.Path.glob", "pathlib.Path.rglob"}
_FOLDER_CHANGES = {"os.mkdir", "os.remove", "os.rmdir", "os.rename"}
_STARTS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.fork"}
# On Windows, from Python 3.12, `shutil.copy2` and `copytree` copy a file without opening it.
_WINDOWS_COPY = "_winapi.CopyFile2"
_EVENTS = frozenset(_READS | _LISTS | _GLOBS | _FOLDER_CHANGES | _STARTS | {_WINDOWS_COPY})
_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_CLOCK_TOLERANCE_NS = 20_000_000  # Time stamps of files have a lower resolution.

_recorders: list["InputRecorder"] = []
_paused = threading.local()


class InputRecorder:
    """Collects the input files of a run. Files that it or its subprocesses wrote do not count.

    In the methods, `name` is a path as the code wrote it, and `path` is the absolute path.

    Attributes:
        digests: The digest of each input file when it was first read.
        changed: The files that had different contents at different times.
        first_output_ns: When the code first wrote a file or started a program. Files that changed
            after that time are treated as the output of a program.
    """

    def __init__(self) -> None:
        self.digests: Digests = {}
        self.changed: set[str] = set()
        self.first_output_ns: int | None = None
        self._outputs: set[str] = set()
        self._folder = os.getcwd()  # noqa: PTH109
        # The path, time stamp and digest of each.
        self._writable: dict[str, tuple[str, int, str | None]] = {}
        self._listings: dict[str, tuple[str, list[str]]] = {}  # path, and the names first found
        self._globs: set[str] = set()
        self._watched: Digests = {}
        self._process, self._messages = os.getpid(), ChildMessages()

    def for_spawned_process(self) -> "InputRecorder":
        """Return an empty recorder that can be pickled, and sends its calls to this one."""
        self.expect_output()
        other = InputRecorder()
        other._folder, other._process = self._folder, self._process
        other._messages = self._messages.for_spawned_process()
        return other

    def record(self, action: str, name: str, path: str) -> None:
        """Call the method named `action`. A child process also sends the call to its parent."""
        name = name if os.getcwd() == self._folder else path  # noqa: PTH109
        if os.getpid() != self._process:
            self._messages.send([action, name, path])
        getattr(self, action)(name, path)

    def read(self, name: str, path: str) -> None:
        """Record that a file is read."""
        if path in self._outputs:
            return
        if self.digests.get(name) is None and self._is_program_output(path):
            self.digests.pop(name, None)
            self._outputs.add(path)
            return
        digest = file_digest(Path(path))
        if self.digests.setdefault(name, digest) != digest:
            self.changed.add(name)

    def list_folder(self, name: str, path: str) -> None:
        """Record that a folder is listed, and keep its names in case the run writes to it."""
        if name not in self._listings:
            self._listings[name] = path, list_names(Path(path))
        self.read(name, path)

    def glob(self, name: str, path: str) -> None:
        """Record a glob pattern, which separates data from output in a folder that has both."""
        self._globs.add(Path(name).name)

    def open_writable(self, name: str, path: str) -> None:
        """Record a database or a memory map. It is an input until it is written to."""
        if (stamp := _modified_ns(path)) is None:
            self.write(name, path)
        elif name not in self._writable and not self._is_output(path):
            self._writable[name] = path, stamp, file_digest(Path(path))

    def write(self, name: str, path: str) -> None:
        """Record that a file is written, so that neither it nor its folder is an input."""
        self.expect_output()
        self._outputs.add(path)
        for each in (name, path, str(Path(name).parent), str(Path(path).parent)):
            self.digests.pop(each, None)
            self.changed.discard(each)
        self._outputs.add(str(Path(path).parent))  # The run has changed its listing.

    def expect_output(self, forks: bool = False) -> None:
        """Record that the code started a program, or wrote a file that a program may wait for."""
        self.first_output_ns = self.first_output_ns or time.time_ns()
        if forks:
            self._messages.open()

    def watch(self, path: Path) -> None:
        """Notice a change in this file, even if only another program reads it."""
        if path.is_file():
            self._watched[str(path.absolute())] = file_digest(path)

    def current_digests(self) -> Digests:
        """Return the digests of all inputs up to now, including those of child processes."""
        if os.getpid() == self._process:
            for action, name, path in self._messages.received():
                getattr(self, action)(name, path)
        unwritten = {
            name: digest
            for name, (path, stamp, digest) in self._writable.items()
            if _modified_ns(path) == stamp and path not in self._outputs
        }
        may_write = {path for path, _, _ in self._writable.values()}
        for path, digest in self._watched.items():
            is_own_output = path in self._outputs or path in may_write
            if not is_own_output and file_digest(Path(path)) != digest:
                self.changed.add(path)
        return self.digests | unwritten | self._partial_listings()

    def close(self) -> None:
        """Store the final digests in `digests`."""
        self.digests = self.current_digests()
        self._messages.close()

    def _partial_listings(self) -> Digests:
        found: Digests = {}
        for name, (path, names) in list(self._listings.items()):
            if path in self._outputs:
                read = [Path(each).name for each in self.digests if Path(each).parent == Path(name)]
                digests = pattern_digests(Path(path), names, self._globs, read, self._is_output)
                found |= {str(Path(name, pattern)): digest for pattern, digest in digests.items()}
        return found

    def _is_output(self, path: str) -> bool:
        return path in self._outputs or self._is_program_output(path)

    def _is_program_output(self, path: str) -> bool:
        if not self.first_output_ns:
            return False
        with suppress(OSError):
            since, status = self.first_output_ns - _CLOCK_TOLERANCE_NS, Path(path).stat()
            # On Windows, st_ctime is the time of creation, and misses a file that was overwritten.
            return status.st_ctime_ns >= since or since <= status.st_mtime_ns <= time.time_ns()
        return False


@contextmanager
def recording() -> Iterator[InputRecorder]:
    """Record the files that are read inside the `with` block."""
    _install_hook()
    with unrecorded():
        _recorders.append(inputs := InputRecorder())
    try:
        yield inputs
    finally:
        _recorders.remove(inputs)
        with unrecorded():
            inputs.close()


@contextmanager
def unrecorded() -> Iterator[None]:
    """Pause recording in this thread, for moarray's own files and processes."""
    before, _paused.on = getattr(_paused, "on", False), True
    try:
        yield
    finally:
        _paused.on = before


def recorded_digests() -> Digests:
    """Return the digests that the innermost recording has collected."""
    with unrecorded():
        return _recorders[-1].current_digests() if _recorders else {}


def changed_during_run() -> set[str]:
    """Return the files that changed during the run, as of the last request for its digests."""
    return set(_recorders[-1].changed) if _recorders else set()


def watch(paths: Iterable[Path]) -> None:
    """From now on, a change in one of these files counts as a change during the run."""
    with unrecorded():
        for path in paths if _recorders else ():
            _recorders[-1].watch(path)


def add_recorded(digests: Mapping[str, str | None], changed: Iterable[str] = ()) -> None:
    """Add the files that another process, or an earlier part of this run, has read."""
    for inputs in _recorders:
        inputs.changed.update(changed)
        for name, digest in digests.items():
            if inputs.digests.setdefault(name, digest) != digest:
                inputs.changed.add(name)


def changed_files(digests: Mapping[str, str | None]) -> list[str]:
    """Return the files whose digest now differs from the given one."""
    with unrecorded():
        return [name for name, then in digests.items() if file_digest(Path(name)) != then]


def stored_inputs(digests: Digests, folder: str) -> Digests:
    """Make absolute paths relative to the study's `folder`, so that a project can be copied."""
    stored, study = {}, Path(folder).resolve()
    for name, digest in digests.items():
        if Path(name).is_absolute() and Path(name).parts[:2] == study.parts[:2]:
            stored[_STUDY_PREFIX + Path(os.path.relpath(name, study)).as_posix()] = digest
        else:
            stored[name] = digest
    return stored


def input_path(name: str, folder: Path) -> Path:
    """Return the path for a name from `stored_inputs`, given the study's `folder`."""
    inside = name.removeprefix(_STUDY_PREFIX)
    return Path(name) if inside == name else Path(os.path.normpath(folder.resolve() / inside))


def changed_inputs(stored: Digests, folder: Path, origin: str | None) -> Iterator[Path]:
    """Yield the stored inputs that have changed.

    Code in a copied project may still read the original file through an absolute path. The
    record does not show this, so the original file is checked too if it exists.

    Args:
        stored: The result of `stored_inputs`.
        folder: The study's folder now.
        origin: The study's folder when the inputs were recorded.
    """
    for name, digest in stored.items():
        path, original = input_path(name, folder), input_path(name, Path(origin or folder))
        with unrecorded():
            differs = file_digest(path) != digest
            original_differs = original != path and file_digest(original) not in (None, digest)
        if differs or original_differs:
            yield path if differs else original


@cache
def _install_hook() -> None:
    is_user_path(os.sep)  # It opens files the first time.
    sys.addaudithook(_audit_hook)
    pass_to_spawned_processes(_recorders_for_spawned_process, _continue_recording)


def _recorders_for_spawned_process() -> list[InputRecorder]:
    active = [] if getattr(_paused, "on", False) else _recorders
    with unrecorded():
        return [inputs.for_spawned_process() for inputs in active]


def _continue_recording(recorders: list[InputRecorder]) -> None:
    _install_hook()
    _recorders.extend(recorders)


def _audit_hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or not _recorders or getattr(_paused, "on", False):
        return
    if event == _WINDOWS_COPY:
        _audit_hook("open", (arguments[0], None, os.O_RDONLY))
        _audit_hook("open", (arguments[1], None, os.O_WRONLY))
        return
    # An exception here would be raised by the user's own call.
    with unrecorded(), suppress(Exception):
        if event in _STARTS:
            for inputs in _recorders:
                inputs.expect_output(forks=event == "os.fork")
            return
        if event in _GLOBS:
            pattern = os.fsdecode(arguments[event != "glob.glob"])
            for inputs in _recorders:
                inputs.record("glob", pattern, pattern)
            return
        if isinstance(arguments[0], int) or (arguments[0] is None and event not in _LISTS):
            return
        if event in _FOLDER_CHANGES and arguments[-1] not in (None, -1):
            return  # The name is relative to an open folder, whose path is not known here.
        name = os.fsdecode(arguments[event == "os.rename"] or ".")
        action = _action_of(event, arguments[2] if event == "open" else 0)
        if event == "sqlite3.connect" and name.startswith("file:"):
            name, action = _parse_sqlite_uri(name)
        name = os.path.normpath(name)
        path = os.path.abspath(name)  # noqa: PTH100
        if is_user_path(path) and (action == "write" or _is_read_by_user_code(event)):
            for inputs in _recorders:
                inputs.record(action, name, path)


def _action_of(event: str, flags: int) -> str:
    if event in _FOLDER_CHANGES or flags & _WRITES:
        return "write"
    if event in _LISTS:
        return "list_folder"
    return "open_writable" if flags & os.O_RDWR or event == "sqlite3.connect" else "read"


def _parse_sqlite_uri(uri: str) -> tuple[str, str]:
    """The file that a `file:` URI names, and the method of InputRecorder for its mode."""
    location, _, query = uri.removeprefix("file:").partition("#")[0].partition("?")
    location = location.removeprefix("//localhost").removeprefix("//")
    if location.startswith("/") and Path(location[1:]).drive:  # /C:/data.db
        location = location[1:]
    is_read_only = {"mode=ro", "immutable=1"} & set(query.split("&"))
    return unquote(location), "read" if is_read_only else "open_writable"


def _modified_ns(path: str) -> int | None:
    with suppress(OSError):
        return Path(path).stat().st_mtime_ns
    return None


def _is_read_by_user_code(event: str) -> bool:
    """False if Python reads the file to import, to print a warning or to remove a folder."""
    frame = inspect.currentframe()
    while frame is not None:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in ("linecache", "zipimport"):
            return False
        if package == "shutil" and "rmtree" in frame.f_code.co_name:
            return False
        if event in _LISTS and "importlib" in package:
            return False
        if package not in sys.stdlib_module_names and frame.f_globals is not globals():
            break
        frame = frame.f_back
    return True
