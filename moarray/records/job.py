"""What the coordinator asks of a worker, and the messages that go between them."""

import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ..base.array_types import Floats
from ..plugins.serialization import SerializedPlugin
from ..provenance.input_files import Digests
from .stored_run import encode_run


@dataclass(frozen=True)
class Job:
    """One run. Without an algorithm, a probe of the plugin in `problem`.

    A probe compares its modules with the coordinator's, and tries a problem's shapes if
    `evaluations` allows that.
    """

    cell: int
    seed: int
    problem: SerializedPlugin
    algorithm: SerializedPlugin | None
    evaluations: int
    timeout: float | None
    meta: dict[str, Any]
    folder: str = "."  # the study's
    per_run_instance: bool = False
    on_error: str | None = None
    start: Floats | None = None
    journal: Path | None = None

    def failure(self, status: str, error: str, traceback: str | None = None) -> "Outcome":
        meta = {"seed": self.seed, "status": status, "error": error, "traceback": traceback}
        return Outcome(self.cell, self.seed, status, encode_run(self.meta | meta), error)


@dataclass(frozen=True)
class Outcome:
    """`data` is the run's file. The status "refused" is a probe's verdict on its problem."""

    cell: int
    seed: int
    status: str
    data: bytes
    error: str | None = None
    inputs: Digests = field(default_factory=dict)
    changed: tuple[str, ...] = ()  # the inputs that changed during the run
    seconds: float = 0.0  # on the wall clock, without compilation
    spoils_worker: bool = False  # It left processes or threads running.


def send(pipe: IO[bytes], message: Any) -> None:
    data = pickle.dumps(message)
    pipe.write(len(data).to_bytes(8, "little") + data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next message, or None once the other side is gone."""
    size = int.from_bytes(pipe.read(8), "little")
    data = pipe.read(size)
    return pickle.loads(data) if size and len(data) == size else None
