"""The journal: an append-only text file with one line per evaluation. See docs/format.md."""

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
from ..processes.operating_system import try_lock
from ..provenance import input_files
from ..provenance.input_files import Digests, changed_inputs, input_path, stored_inputs
from .settings_comparison import same_settings

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
_START = b'{"moarray journal": '
_SYNC_SECONDS = 1.0
_writes_blocked = threading.Event()


class Evaluation(NamedTuple):
    """One line. `values` has the design, the objectives (not negated) and the constraints."""

    number: int
    budget: int
    values: Floats
    error: str | None


@dataclass
class JournalContents:
    """What a journal file holds: its header `run`, evaluations, and digests of code and inputs."""

    run: dict[str, Any] | None = None
    evaluations: list[Evaluation] = field(default_factory=list)
    code: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str | None] = field(default_factory=dict)
    origin: str | None = None  # the folder to key the paths in `inputs` were relative
    valid_bytes: int = 0  # the file's size without an incomplete last line

    def changed_file(self, folder: Path) -> Path | None:
        """Return an input file that has changed since the run read it, or None."""
        return next(changed_inputs(self.inputs, folder, self.origin), None)


class Journal:
    """An open, locked journal file.

    Args:
        path: The file, which is created if necessary.
        run: Identifies the run, and includes `n_var`, `objectives` and `constraints`.
        folder: Input files are recorded relative to it, so a copied project checks its own files.
        ignored: Path prefixes of a worker's temporary copies, which are not recorded as inputs.
    """

    def __init__(
        self, path: Path, run: dict[str, Any], folder: Path, ignored: tuple[str, ...] = ()
    ) -> None:
        self.folder, self._ignored = folder.resolve(), ignored
        self.path, self.run = path, json.loads(json.dumps(run))
        try:
            with input_files.unrecorded():
                self._file: IO[bytes] = path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"the journal {path} cannot be opened: {error.strerror}.") from None
        try:
            self._lock()
            self.contents = read_contents(path)
            self._check_same_run()
        except BaseException:
            self._file.close()
            raise
        self._by_number: dict[int, list[Evaluation]] = {}
        for evaluation in _drop_retried_failures(self.contents.evaluations, run["n_var"]):
            self._by_number.setdefault(evaluation.number, []).append(evaluation)
        self._synced_at: float | None = None
        self._inputs: Digests = {}
        inputs = self.contents.inputs
        input_files.add_recorded({str(input_path(k, self.folder)): v for k, v in inputs.items()})

    def find(self, number: int, budget: int, x: Floats) -> Evaluation | None:
        """Return the record of design `x` as evaluation `number`, or None.

        Another design at that number is an error, unless it was recorded with another `budget`.
        """
        candidates = self._by_number.get(number, [])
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
        """Append evaluations, and the digests of the input files if new ones were read."""
        lines: list[Any] = [[e.number, e.budget, e.values.tolist(), e.error] for e in evaluations]
        read = input_files.recorded_digests()
        for name in sorted(input_files.changed_during_run()):
            raise InputError(
                f"{name} changed during the run, so the last evaluations are not added to the "
                f"journal {self.path}. Restore the file and start the same run again, or name "
                "another journal to use the new file."
            )
        if read != self._inputs:
            self._inputs = dict(read)
            kept = {k: v for k, v in self._inputs.items() if not k.startswith(self._ignored)}
            stored = stored_inputs(kept, str(self.folder))
            lines.insert(0, {"inputs": stored, "inputs_folder": str(self.folder)})
        self._write(lines)

    def add_code_digests(self, code: dict[str, str]) -> None:
        """Append the digests of the problem's code."""
        self.contents.code = code
        self._write([{"code": code}])

    def close(self) -> None:
        """Write the file to disk, and release its lock."""
        with suppress(OSError, ValueError):
            os.fsync(self._file.fileno())
        self._file.close()

    def _write(self, lines: list[Any]) -> None:
        while _writes_blocked.is_set():  # Further evaluations could not be recorded.
            time.sleep(1)
        try:
            if self._synced_at is None:
                self._file.truncate(self.contents.valid_bytes)  # Drop an incomplete line.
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
                "What it holds is safe; free some disk space, and start the same run again."
            ) from None

    def _lock(self) -> None:
        for _ in range(20):  # The workers of a killed study need a moment to exit.
            if try_lock(self._file):
                return
            time.sleep(0.1)
        raise InputError(f"another run is writing the journal {self.path}. Give each its own.")

    def _check_same_run(self) -> None:
        advice = "It is unchanged; name another journal for this run."
        for key, old in (self.contents.run or {}).items():
            if same_settings(old, new := self.run.get(key)):
                continue
            if isinstance(old, dict) and isinstance(new, dict):
                part = next(k for k in old if k in new and not same_settings(old[k], new[k]))
                old, new = f"{part} = {old[part]}", f"{part} = {new[part]}"
            what = key if key in ("seed", "optimizer") else "problem"
            raise InputError(
                f"the journal {self.path} is of another {what}: it has {key} {old!s:.80}, "
                f"and this run has {new!s:.80}. {advice}"
            )
        if name := self.contents.changed_file(self.folder):
            raise InputError(f"{name} has changed since the journal {self.path} began. {advice}")


def block_journal_writes() -> None:
    """Call this before killing the simulators, so that no design is recorded as failed."""
    _writes_blocked.set()


def _drop_retried_failures(evaluations: list[Evaluation], n_var: int) -> list[Evaluation]:
    """Drop the failures before the last retry of a failed design: they had an external cause."""
    failed, first_valid = set[tuple[int, bytes]](), 0
    for index, each in enumerate(evaluations):
        key = each.number, each.values[:n_var].tobytes()
        if key in failed:
            failed, first_valid = set(), index
        if each.error is not None:
            failed.add(key)
    return [e for index, e in enumerate(evaluations) if e.error is None or index >= first_valid]


def read_contents(path: Path) -> JournalContents:
    """Parse a journal file. An incomplete last line is ignored."""
    contents = JournalContents()
    for line, size in _lines(path):
        contents.valid_bytes += size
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


def read_journal(path: str | Path, *, first_variable: int = 0) -> "DataFrame":
    """Read a journal into a table.

    Args:
        path: The journal file.
        first_variable: The number in the first variable's name. With 1, the variables are `x1`,
            `x2`, ..., as in exports and reports.

    Returns:
        A DataFrame with one row per evaluation, in order. Its columns are `evaluation`, the
        variables `x0`, `x1`, ..., the objectives (not negated), the constraints and `error`.

    Examples:
        >>> import moarray
        >>> problem = moarray.from_function(lambda x: x[0] ** 2, [-1], [1])
        >>> ga = moarray.get_algorithm("ga", pop_size=10)
        >>> _ = moarray.minimize(problem, ga, evaluations=10, seed=1, journal="run.journal")
        >>> moarray.read_journal("run.journal").shape
        (10, 4)
    """
    from pandas import DataFrame

    contents = read_contents(Path(path).expanduser())
    run = contents.run or {"n_var": 0, "objectives": [], "constraints": []}
    variables = [f"x{first_variable + k}" for k in range(run["n_var"])]
    columns = [*variables, *run["objectives"], *run["constraints"]]
    # Parallel rows finish in any order. The evaluations of an earlier budget come first.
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
        for line_number, text in enumerate(file, 1):
            try:
                line = json.loads(text) if text.endswith(b"\n") else None
                if line_number == 1:
                    width = line["n_var"] + len(line["objectives"]) + len(line["constraints"])  # type: ignore[index]
                elif not isinstance(line, dict):
                    number, budget, values, error_text = line  # type: ignore[misc]
                    values = np.array(values, dtype=float).reshape(width)
                    line = Evaluation(int(number), int(budget), values, error_text)
            except (ValueError, TypeError, KeyError):
                if not file.read(1):  # The run was stopped while it wrote this.
                    return
                raise InputError(
                    f"the journal {path} is damaged in line {line_number}, and is unchanged. "
                    "Remove that line; only its evaluation is repeated."
                ) from None
            yield line, len(text)
