"""A text file with a line for each evaluation, only ever added to. docs/format.md describes it."""

import json
import os
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError
from ..provenance import input_files
from ..provenance.input_files import Digests, changed_inputs, input_path, stored_inputs
from .settings_comparison import same_settings

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
_START = b'{"moarray journal": '
_SYNC_SECONDS = 1.0
_sealed = threading.Event()


class Evaluation(NamedTuple):
    """`values` has the design, the objectives in their own signs, and the constraints."""

    number: int
    budget: int
    values: Floats
    error: str | None


@dataclass
class Contents:
    run: dict[str, Any] | None = None
    evaluations: list[Evaluation] = field(default_factory=list)
    code: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str | None] = field(default_factory=dict)
    origin: str | None = None  # the folder from which `inputs` were counted
    whole_bytes: int = 0

    def files(self, folder: Path) -> Digests:
        """The digests of the files that the run has read, as they lie around `folder` now."""
        return {str(input_path(k, folder)): v for k, v in self.inputs.items()}

    def changed_file(self, folder: Path) -> Path | None:
        """One of the files that the run has read, if any has changed since."""
        return next(changed_inputs(self.inputs, folder, self.origin), None)


class Journal:
    """`run` says whose it is, and has `n_var`, `objectives` and `constraints`.

    Files that the run reads are named from `folder`, so that a copy of a project checks its own.
    Those below `passing` are a worker's own copies, and are left out.
    """

    def __init__(
        self, path: Path, run: dict[str, Any], folder: Path, passing: tuple[str, ...] = ()
    ) -> None:
        self.folder, self.passing = folder.resolve(), passing
        self.path, self.run = path, json.loads(json.dumps(run))
        try:
            with input_files.unrecorded():
                self._file: IO[bytes] = path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"the journal {path} cannot be opened: {error.strerror}.") from None
        try:
            self._lock()
            self.contents = read_contents(path)
            self._refuse_another()
        except BaseException:
            self._file.close()
            raise
        self.by_number: dict[int, list[Evaluation]] = {}
        for evaluation in _still_valid(self.contents.evaluations, run["n_var"]):
            self.by_number.setdefault(evaluation.number, []).append(evaluation)
        self._synced_at: float | None = None
        self._read: Digests = {}
        input_files.adopt(self.contents.files(self.folder))

    def find(self, number: int, budget: int, x: Floats) -> Evaluation | None:
        """With another budget a search may take another path, which is then simply new."""
        candidates = self.by_number.get(number, [])
        for evaluation in reversed(candidates):
            if np.array_equal(evaluation.values[: len(x)], x):
                return evaluation
        if any(each.budget == budget and each.error is None for each in candidates):
            raise InputError(
                f"the search asks for another design at evaluation {number} than the journal "
                f"{self.path} holds. The optimizer, the starting designs or the version of "
                "moarray has changed, or the optimizer draws random numbers from elsewhere than "
                "task.rng. The journal is unchanged. To start this run again and repeat its "
                "evaluations, rename that file."
            )
        return None

    def add(self, evaluations: list[Evaluation]) -> None:
        lines: list[Any] = [[e.number, e.budget, e.values.tolist(), e.error] for e in evaluations]
        read = input_files.recorded()
        for name in sorted(input_files.changed()):
            raise InputError(
                f"{name} changed during the run, so the last evaluations are not added to the "
                f"journal {self.path}. Restore the file and start the same run again, or name "
                "another journal to use the new file."
            )
        if read != self._read:
            self._read = dict(read)
            lasting = {k: v for k, v in self._read.items() if not k.startswith(self.passing)}
            stored = stored_inputs(lasting, str(self.folder))
            lines.insert(0, {"inputs": stored, "inputs_folder": str(self.folder)})
        self._write(lines)

    def note_code(self, code: dict[str, str]) -> None:
        self.contents.code = code
        self._write([{"code": code}])

    def close(self) -> None:
        with suppress(OSError, ValueError):
            os.fsync(self._file.fileno())
        self._file.close()

    def _write(self, lines: list[Any]) -> None:
        while _sealed.is_set():  # To go on would pay for evaluations that nobody records.
            time.sleep(1)
        try:
            if self._synced_at is None:
                self._file.truncate(self.contents.whole_bytes)  # A torn last line goes only now.
                if self.contents.run is None:
                    lines = [{"moarray journal": FORMAT, **self.run}, *lines]
            data = "".join(f"{json.dumps(line)}\n" for line in lines).encode()
            while data:
                data = data[self._file.write(data) :]
            if self._synced_at is None or time.monotonic() - self._synced_at > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            raise InputError(
                f"the journal {self.path} cannot be written: {error.strerror}. "
                "What it holds is safe; make room, and start the same run again."
            ) from None

    def _lock(self) -> None:
        # Windows and some network file systems have no such locks.
        with suppress(ImportError, OSError):
            import fcntl

            for _ in range(20):  # The workers of a killed study need a moment to go.
                with suppress(BlockingIOError):
                    return fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                time.sleep(0.1)
            raise InputError(f"another run is writing the journal {self.path}. Give each its own.")

    def _refuse_another(self) -> None:
        mend = "It is unchanged; name another journal for this run."
        for key, then in (self.contents.run or {}).items():
            now = self.run.get(key)
            if not same_settings(then, now):
                if isinstance(then, dict) and isinstance(now, dict):
                    part = next(k for k in then if k in now and not same_settings(then[k], now[k]))
                    then, now = f"{part} = {then.get(part)}", f"{part} = {now.get(part)}"
                what = key if key in ("seed", "optimizer") else "problem"
                raise InputError(
                    f"the journal {self.path} is of another {what}: it has {key} {then!s:.80}, "
                    f"and this run has {now!s:.80}. {mend}"
                )
        if name := self.contents.changed_file(self.folder):
            raise InputError(f"{name} has changed since the journal {self.path} began. {mend}")


def seal_journals() -> None:
    """This process is about to kill its simulators, and their death is no fault of a design."""
    _sealed.set()


def _still_valid(evaluations: list[Evaluation], n_var: int) -> list[Evaluation]:
    """Once a failed design was tried again, the failures up to then were not the designs' own."""
    failed, void_before = set[tuple[int, bytes]](), 0
    for place, each in enumerate(evaluations):
        which = each.number, each.values[:n_var].tobytes()
        if which in failed:
            failed, void_before = set(), place
        if each.error is not None:
            failed.add(which)
    return [e for place, e in enumerate(evaluations) if e.error is None or place >= void_before]


def read_contents(path: Path) -> Contents:
    contents = Contents()
    for line, size in _lines(path):
        contents.whole_bytes += size
        if isinstance(line, Evaluation):
            contents.evaluations.append(line)
        elif contents.run is None:
            if line.pop("moarray journal") != FORMAT:
                raise InputError(f"the journal {path} has a newer format. Upgrade moarray.")
            contents.run = line
        else:
            contents.code = line.get("code", contents.code)
            contents.inputs = line.get("inputs", contents.inputs)
            contents.origin = line.get("inputs_folder", contents.origin)
    return contents


def read_journal(path: str | Path) -> "DataFrame":
    """Every evaluated design in order, with its objectives in their own signs and constraints."""
    from pandas import DataFrame

    contents = read_contents(Path(path).expanduser())
    run = contents.run or {"n_var": 0, "objectives": [], "constraints": []}
    columns = [*(f"x{k}" for k in range(run["n_var"])), *run["objectives"], *run["constraints"]]
    # Parallel rows end in any order. A path that a later budget left stays ahead of the new one.
    budgets = list(dict.fromkeys(e.budget for e in contents.evaluations))
    rows = sorted(contents.evaluations, key=lambda e: (budgets.index(e.budget), e.number))
    frame = DataFrame([e.values for e in rows], columns=columns)
    frame.insert(0, "evaluation", [e.number for e in rows], allow_duplicates=True)
    frame.insert(frame.shape[1], "error", [e.error for e in rows], allow_duplicates=True)
    return frame


def _lines(path: Path) -> Iterator[tuple[Any, int]]:
    try:
        with input_files.unrecorded():
            file = path.open("rb")
    except OSError as error:
        raise InputError(f"the journal {path} cannot be read: {error.strerror}.") from None
    with file:
        if not _START.startswith(file.read(len(_START))):
            raise InputError(f"{path} is not a moarray journal, and is unchanged. Name another.")
        file.seek(0)
        width = 0
        for place, text in enumerate(file, 1):
            try:
                line = json.loads(text) if text.endswith(b"\n") else None
                if place == 1:
                    width = line["n_var"] + len(line["objectives"]) + len(line["constraints"])  # type: ignore[index]
                elif not isinstance(line, dict):
                    number, budget, values, error_text = line  # type: ignore[misc]
                    values = np.array(values, dtype=float).reshape(width)
                    line = Evaluation(int(number), int(budget), values, error_text)
            except (ValueError, TypeError, KeyError):
                if not file.read(1):  # The run was stopped while it wrote this.
                    return
                raise InputError(
                    f"the journal {path} is damaged in line {place}, and is unchanged. "
                    "Remove that line; only its evaluation is paid again."
                ) from None
            yield line, len(text)
