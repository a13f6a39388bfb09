"""A results folder: the manifest, and a file for each run. Nothing in it is ever deleted."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..base.errors import InputError
from ..base.safe_files import PARTIAL, write_atomically
from ..records.manifest import CellRecord, Manifest
from ..records.stored_run import StoredRun, read_run, refuse_newer

MANIFEST = "moarray.json"
KEY_LENGTH = 33  # of a cell's folder without its version
_LOCK = ".moarray.lock"
_WRITTEN = ("results.csv", "report.html", "tables", "figures", "reproduction")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def run_path(self, cell: CellRecord, seed: int) -> Path:
        return self.folder / "runs" / cell.folder / f"seed-{seed}.npz"

    def read_run(self, cell: CellRecord, seed: int) -> StoredRun | None:
        """None for a run that is not there; raises Damaged for one that does not open."""
        try:
            return read_run(self.run_path(cell, seed))
        except FileNotFoundError:
            return None

    def write_run(self, cell: CellRecord, seed: int, data: bytes) -> None:
        write_atomically(self.run_path(cell, seed), data)

    def run_folders(self) -> list[Path]:
        """The folders of all runs here, also those that the last study does not name."""
        return [folder for group in self._folders().values() for folder in group]

    def stored_seeds(self, cell: CellRecord) -> list[int]:
        paths = self.run_path(cell, 1).parent.glob("seed-*.npz")
        return sorted(int(path.stem[5:]) for path in paths if path.stem[5:].isdecimal())

    def versions(self, cell: CellRecord) -> list[tuple[int, int]]:
        """The stored versions of a cell's runs, as `versioned` takes them."""
        key = cell.folder[:KEY_LENGTH]
        names = (folder.name for folder in self._folders().get(key.partition("-")[0], []))
        ends = (name[KEY_LENGTH:] or "0" * 8 for name in names if name.startswith(key))
        valid = (end for end in ends if re.fullmatch("[0-9a-f]{8}", end))
        return sorted((int(end[:4], 16), int(end[4:], 16)) for end in valid)

    def claim(self, cell: CellRecord) -> None:
        """An empty folder already says that the versions before it are not to be used."""
        with suppress(OSError):  # Writing the first run will say what is wrong.
            self.run_path(cell, 1).parent.mkdir(parents=True, exist_ok=True)

    def unlisted_runs(self, manifest: Manifest) -> tuple[int, int]:
        """The runs here that a report leaves out: of its cells' other seeds, and of other cells."""
        listed: dict[str, set[str]] = {}
        for cell in manifest.cells:
            listed.setdefault(cell.folder, set()).update(f"seed-{n}.npz" for n in cell.seeds)
        paths = self.folder.glob("runs/*/seed-*.npz")
        others = [p.parent.name for p in paths if p.name not in listed.get(p.parent.name, ())]
        other_seeds = sum(name in listed for name in others)
        return other_seeds, len(others) - other_seeds

    def read_manifest(self) -> Manifest:
        path = self.folder / MANIFEST
        if not path.is_file():
            raise InputError(f"{self.folder} has no {MANIFEST}. Name a folder that a study wrote.")
        try:
            values = json.loads(path.read_bytes())
            refuse_newer(values["format"], path)
            return Manifest(**values)
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise DamagedManifest(
                f"{path} is damaged. Run the study again: that rewrites it, and reuses the runs."
            ) from None

    def write_manifest(self, manifest: Manifest) -> None:
        write_atomically(self.folder / MANIFEST, json.dumps(manifest.model_dump(mode="json")))

    def check_usable(self) -> None:
        """Refuse a newer store, and a folder in which a report would replace other files."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file. Give --out a folder.")
        if (self.folder / MANIFEST).exists():
            with suppress(DamagedManifest):
                self.read_manifest()
        elif not self._folders():
            for name in filter(lambda name: (self.folder / name).exists(), _WRITTEN):
                raise InputError(
                    f"{self.folder / name} is not from moarray, and would be overwritten. "
                    "Give --out another folder."
                )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system releases the lock when its holder dies, so none is ever left stale."""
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
                for leftover in self.folder.glob(f"runs/*/seed-*{PARTIAL}"):
                    leftover.unlink()
                yield
        finally:
            if is_new and not (self.folder / MANIFEST).exists():
                with suppress(OSError):
                    (self.folder / _LOCK).unlink(missing_ok=True)
                    self.folder.rmdir()

    def _folders(self) -> dict[str, list[Path]]:
        if not hasattr(self, "_by_settings"):
            self._by_settings: dict[str, list[Path]] = {}
            for folder in self.folder.glob(f"runs/{'[0-9a-f]' * 16}-*"):
                self._by_settings.setdefault(folder.name.partition("-")[0], []).append(folder)
        return self._by_settings


def versioned(cell: CellRecord, fresh_starts: int, changes: int) -> CellRecord:
    """The cell, in the folder for so many fresh starts, and changes of input since the last."""
    end = f"{fresh_starts:04x}{changes:04x}" if fresh_starts or changes else ""
    return cell.model_copy(update={"folder": cell.folder[:KEY_LENGTH] + end})


class DamagedManifest(InputError):
    pass
