"""The messages between the main process and a worker: jobs and their outcomes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..archive import ArchiveSize
from ..base.array_types import Floats
from ..plugins.serialization import SerializedPlugin
from ..provenance.input_files import Digests
from .stored_run import encode_run


@dataclass(frozen=True)
class Job:
    """One run, or a probe if `algorithm` is None.

    A probe checks that the modules of the plugin in `problem` have the same global values as in
    the main process. If `evaluations` is not 0, it also checks the shapes that the problem
    returns.

    Attributes:
        cell: The index of the cell in the plan.
        seed: The seed of the run.
        problem: The serialized problem.
        algorithm: The serialized algorithm.
        evaluations: The budget.
        timeout: The time limit in seconds.
        meta: Metadata to store with the run.
        folder: The study's folder.
        per_run_instance: Whether the seed also selects the problem's instance.
        on_error: What to do if an evaluation raises.
        start: The starting designs.
        journal: The run's journal file.
        archive: The study's `archive` setting.
    """

    cell: int
    seed: int
    problem: SerializedPlugin
    algorithm: SerializedPlugin | None
    evaluations: int
    timeout: float | None
    meta: dict[str, Any]
    folder: str = "."
    per_run_instance: bool = False
    on_error: str | None = None
    start: Floats | None = None
    journal: Path | None = None
    archive: ArchiveSize | None = None

    def failure(self, status: str, error: str, traceback: str | None = None) -> "Outcome":
        """Return the outcome of this job if it ended without a result."""
        meta = {"seed": self.seed, "status": status, "error": error, "traceback": traceback}
        return Outcome(self.cell, self.seed, status, encode_run(self.meta | meta), error)


@dataclass(frozen=True)
class Outcome:
    """A worker's reply to a job.

    Attributes:
        cell: The job's cell.
        seed: The job's seed.
        status: The run's status, or "refused" if a probe found an error.
        data: The contents of the run's file.
        error: The error message of a failed job.
        inputs: The digests of the files that the run read.
        changed: The inputs that changed during the run.
        seconds: The wall-clock time, without compilation.
        needs_new_worker: Whether the run left processes or threads, so the worker must be
            replaced.
    """

    cell: int
    seed: int
    status: str
    data: bytes
    error: str | None = None
    inputs: Digests = field(default_factory=dict)
    changed: tuple[str, ...] = ()
    seconds: float = 0.0
    needs_new_worker: bool = False
