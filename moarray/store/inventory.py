"""Lists the stored runs of a cell, in enough detail to compare them with another folder's."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from ..records.manifest import CellRecord
from ..records.stored_run import DamagedRun, StoredRun
from .results_folder import Store


@dataclass
class CellInventory:
    """One cell in one folder. `runs` has a digest by seed, and None for a run that failed."""

    store: Store
    cell: CellRecord
    runs: dict[int, str | None] = field(default_factory=dict)
    damaged: list[Path] = field(default_factory=list)
    # The digests of the files that its runs read, by name alone: folders differ between machines.
    inputs: dict[str, set[str]] = field(default_factory=dict)
    # The hashes of its runs' starting designs, None for a run without any. Format 2 has no record.
    starts: set[str | None] = field(default_factory=set)
    bundled_code: set[str | None] = field(default_factory=set)

    @classmethod
    def read(cls, store: Store, cell: CellRecord, seeds: list[int]) -> "CellInventory":
        """Read the runs of these seeds. Missing runs are skipped."""
        inventory = cls(store, cell)
        for seed in seeds:
            try:
                run = store.read_run(cell, seed)
            except DamagedRun:
                inventory.damaged.append(store.run_path(cell, seed))
                continue
            if run is not None:
                inventory.runs[seed] = _result_digest(run)
                inventory.starts |= {run.meta["start"]} if "start" in run.meta else set()
                inventory.bundled_code.add(run.meta.get("bundled_code"))
                for name, digest in run.meta.get("inputs", {}).items():
                    if digest is not None:
                        inventory.inputs.setdefault(_file_name(name), set()).add(digest)
        return inventory

    def indicator_inputs(self, name: str, code: str) -> dict[str, str | None]:
        """Return the digests of the files that a custom indicator read, by file name."""
        found: dict[str, str | None] = {}
        for seed in self.runs:
            if entry := self.store.read_custom_values(self.cell, seed).get(name, {}).get(code):
                found |= {_file_name(file): digest for file, digest in entry["inputs"].items()}
        return found

    def differing_seeds(self, other: "CellInventory") -> list[int]:
        """The seeds that finished in both, with different results."""
        finished = [seed for seed, digest in self.runs.items() if digest and other.runs.get(seed)]
        return [seed for seed in finished if self.runs[seed] != other.runs[seed]]

    def differing_inputs(self, other: "CellInventory") -> list[str]:
        """Return the names of the files that both read, with different contents."""
        shared = self.inputs.keys() & other.inputs.keys()
        return sorted(name for name in shared if self.inputs[name] != other.inputs[name])


def _file_name(stored: str) -> str:
    return stored.removeprefix("study:").replace("\\", "/").rpartition("/")[2]


def _result_digest(run: StoredRun) -> str | None:
    """Return a hash of what the seed determines (so not the time), or None for a failed run."""
    if run.result is None:
        return repr(run.meta["scores"]) if run.status == "scored" else None
    arrays = (run.result.X, run.result.F, run.result.G)
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
