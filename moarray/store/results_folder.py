"""Reads and writes a results folder: its manifest and one file per run. No run is deleted."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..base.errors import InputError
from ..base.file_writing import PARTIAL_SUFFIX, write_atomically
from ..records.manifest import CellRecord, Manifest
from ..records.reference_sets import reference_file_name
from ..records.stored_run import DamagedRun, StoredRun, decode_run, refuse_newer

MANIFEST = "moarray.json"
REFERENCES = "references"
KEY_LENGTH = 33  # of a cell's folder without its version
MEMORY_LIMIT = 64 * 2**20  # bytes of run files that one Store keeps in memory
_MAX_FILES_IN_MEMORY = 2000  # A decoded run takes over 10 kB, however small its file is.
_LOCK = ".moarray.lock"
_REPORT_FILES = ("results.csv", "report.html", "tables", "figures", "reproduction")


class _RunFile:
    """The contents of one run file. They are decoded only when the run is needed."""

    def __init__(self, path: Path) -> None:
        self.path, self.data = path, path.read_bytes()

    @cached_property
    def run(self) -> StoredRun:
        return decode_run(self.data, self.path)


class Store:
    """A results folder, with the records that have been loaded from it.

    The stages of a study pass one Store on, so that each run file is read and decoded once.

    Args:
        folder: The results folder. It does not have to exist yet.
        memory_limit: The total size, in bytes, of the run files to keep in memory. Any further file
            is read again each time that it is needed.
    """

    def __init__(self, folder: Path, memory_limit: int = MEMORY_LIMIT) -> None:
        self.folder = folder
        self._free_memory = memory_limit
        self._run_files: dict[Path, _RunFile] = {}

    def __reduce__(self) -> tuple[type["Store"], tuple[Path]]:
        return Store, (self.folder,)  # Another process reads the files that it needs.

    def run_path(self, cell: CellRecord, seed: int) -> Path:
        """Return the path of a run's file, whether or not it exists."""
        return self.folder / "runs" / cell.folder / f"seed-{seed}.npz"

    def read_run(self, cell: CellRecord, seed: int) -> StoredRun | None:
        """Return a run, or None if it is not stored. Callers share it, and must not modify it.

        Raises:
            DamagedRun: The file cannot be read.
        """
        try:
            return self._run_file(cell, seed).run
        except FileNotFoundError:
            return None
        except OSError as error:
            raise DamagedRun from error

    def run_digests(self, cell: CellRecord) -> dict[int, str]:
        """Return a hash of the file of each stored run of a cell, by seed."""
        digests = {}
        for seed in cell.seeds:
            try:
                digests[seed] = hashlib.sha256(self._run_file(cell, seed).data).hexdigest()[:32]
            except FileNotFoundError:
                pass
            except OSError:  # read_run reports this run as damaged.
                digests[seed] = "unreadable"
        return digests

    def write_run(self, cell: CellRecord, seed: int, data: bytes) -> None:
        """Store a run. `data` comes from `encode_run`."""
        path = self.run_path(cell, seed)
        self._run_files.pop(path, None)
        write_atomically(path, data)

    def custom_values_path(self, cell: CellRecord, seed: int) -> Path:
        """Return the path of the file with the values of a run's custom indicators."""
        return self.run_path(cell, seed).with_suffix(".scores.json")

    def read_custom_values(self, cell: CellRecord, seed: int) -> dict[str, dict[str, Any]]:
        """Return those values by name and code hash. A missing or damaged file has none."""
        try:
            values = json.loads(self.custom_values_path(cell, seed).read_bytes())
            for by_code in values.values():
                for entry in by_code.values():  # These expressions raise if it is malformed.
                    float(entry["value"]), entry["error"], entry.setdefault("inputs", {}).items()
                    [(float(used), float(value)) for used, value in entry.get("trace", ())]
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return {}
        return dict(values)

    def run_folders(self) -> list[Path]:
        """Return the folders of all stored runs, including those not in the manifest."""
        return [folder for group in self._folders_by_settings.values() for folder in group]

    def stored_seeds(self, cell: CellRecord) -> list[int]:
        """Return the seeds in a cell's folder, including those that the cell does not list."""
        paths = self.run_path(cell, 1).parent.glob("seed-*.npz")
        return sorted(int(path.stem[5:]) for path in paths if path.stem[5:].isdecimal())

    def versions(self, cell: CellRecord) -> list[tuple[int, int]]:
        """Return the stored versions of a cell's runs, as the arguments of `versioned`."""
        key = cell.folder[:KEY_LENGTH]
        names = (folder.name for folder in self._folders_by_settings.get(key.partition("-")[0], []))
        suffixes = (name[KEY_LENGTH:] or "0" * 8 for name in names if name.startswith(key))
        valid = (suffix for suffix in suffixes if re.fullmatch("[0-9a-f]{8}", suffix))
        return sorted((int(suffix[:4], 16), int(suffix[4:], 16)) for suffix in valid)

    def claim(self, cell: CellRecord) -> None:
        """Create a cell's folder. Even when empty, it marks earlier versions as outdated."""
        with suppress(OSError):  # Writing the first run will report the error.
            self.run_path(cell, 1).parent.mkdir(parents=True, exist_ok=True)

    def unlisted_runs(self, manifest: Manifest) -> tuple[int, int]:
        """Count the stored runs that the manifest omits: (with other seeds, of other cells)."""
        listed: dict[str, set[str]] = {}
        for cell in manifest.cells:
            listed.setdefault(cell.folder, set()).update(f"seed-{n}.npz" for n in cell.seeds)
        paths = self.folder.glob("runs/*/seed-*.npz")
        others = [p.parent.name for p in paths if p.name not in listed.get(p.parent.name, ())]
        other_seeds = sum(name in listed for name in others)
        return other_seeds, len(others) - other_seeds

    @cached_property
    def manifest(self) -> Manifest:
        """The manifest that this object wrote last, or else the one in the folder."""
        return self.read_manifest()

    def read_manifest(self) -> Manifest:
        """Read the manifest from disk. Raises InputError if it is missing or damaged."""
        path = self.folder / MANIFEST
        if not path.is_file():
            raise InputError(f"{self.folder} has no {MANIFEST}. Name a folder that a study wrote.")
        try:
            values = json.loads(path.read_bytes())
            refuse_newer(values["format"], path)
            return self._with_reference_data(Manifest(**values))
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise DamagedManifest(
                f"{path} is damaged. Run the study again: that rewrites it, and reuses the runs."
            ) from None

    def write_manifest(self, manifest: Manifest) -> None:
        """Replace the manifest, and store the reference sets of its problems."""
        for problem in manifest.problems:
            name, data = problem.reference_file, problem.reference_data
            if name and data and self._reference_data(name) is None:
                write_atomically(self.folder / REFERENCES / name, data)
        text = json.dumps(manifest.model_dump(mode="json"))
        write_atomically(self.folder / MANIFEST, text)
        # Exactly what a later reader will get.
        self.manifest = self._with_reference_data(Manifest(**json.loads(text)))

    def check_usable(self) -> None:
        """Refuse a folder in a newer format, or one with files that a report would overwrite."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file. Give --out a folder.")
        if (self.folder / MANIFEST).exists():
            with suppress(DamagedManifest):
                self.read_manifest()
        elif not self._folders_by_settings:
            for path in (self.folder / name for name in _REPORT_FILES):
                if path.exists():
                    raise InputError(
                        f"{path} is not from moarray, and would be overwritten. "
                        "Give --out another folder."
                    )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Lock the folder against other commands. The lock ends when its process ends."""
        self.check_usable()
        is_new = not self.folder.exists()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.folder / _LOCK).acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"another moarray command is running in {self.folder}. "
                "Wait for it, or give --out another folder."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.folder} cannot be written: {error.strerror}. Give --out another folder."
            ) from None
        try:
            with lock:
                for leftover in self.folder.glob(f"runs/*/seed-*{PARTIAL_SUFFIX}"):
                    leftover.unlink()
                yield
        finally:
            if is_new and not (self.folder / MANIFEST).exists():
                with suppress(OSError):
                    (self.folder / _LOCK).unlink(missing_ok=True)
                    self.folder.rmdir()

    def _with_reference_data(self, manifest: Manifest) -> Manifest:
        names = {problem.reference_file for problem in manifest.problems}
        contents = {name: self._reference_data(name) for name in names if name}
        for problem in manifest.problems:
            problem.reference_data = contents.get(problem.reference_file or "")
        return manifest

    def _reference_data(self, name: str) -> bytes | None:
        """The contents of a file of reference sets, or None if it is missing or damaged."""
        try:
            data = (self.folder / REFERENCES / name).read_bytes()
        except OSError:
            return None
        return data if reference_file_name(data) == name else None

    def _run_file(self, cell: CellRecord, seed: int) -> _RunFile:
        path = self.run_path(cell, seed)
        if path in self._run_files:
            return self._run_files[path]
        file = _RunFile(path)
        if len(file.data) <= self._free_memory and len(self._run_files) < _MAX_FILES_IN_MEMORY:
            self._free_memory -= len(file.data)
            self._run_files[path] = file
        return file

    @cached_property
    def _folders_by_settings(self) -> dict[str, list[Path]]:
        folders: dict[str, list[Path]] = {}
        for folder in self.folder.glob(f"runs/{'[0-9a-f]' * 16}-*"):
            folders.setdefault(folder.name.partition("-")[0], []).append(folder)
        return folders


def versioned(cell: CellRecord, fresh_starts: int, changes: int) -> CellRecord:
    """Return a copy of the cell that points to the folder of one version of its runs.

    Args:
        cell: The cell.
        fresh_starts: How often the study was run with `--fresh`.
        changes: How often an input file has changed since the last fresh start.
    """
    suffix = f"{fresh_starts:04x}{changes:04x}" if fresh_starts or changes else ""
    return cell.model_copy(update={"folder": cell.folder[:KEY_LENGTH] + suffix})


class DamagedManifest(InputError):
    """The manifest exists, but cannot be read."""
