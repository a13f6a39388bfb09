"""What a results folder holds of each cell, in enough detail to compare it with another folder."""

import hashlib
import json
from contextlib import suppress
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
        holding = cls(store, cell)
        for seed in seeds:
            try:
                run = store.read_run(cell, seed)
            except DamagedRun:
                holding.damaged.append(store.run_path(cell, seed))
                continue
            if run is not None:
                holding.runs[seed] = _outcome(run)
                holding.starts |= {run.meta["start"]} if "start" in run.meta else set()
                holding.bundled_code.add(run.meta.get("bundled_code"))
                for name, digest in run.meta.get("inputs", {}).items():
                    if digest is not None:
                        holding.inputs.setdefault(_file_name(name), set()).add(digest)
        return holding

    def indicator_inputs(self, name: str, code: str) -> dict[str, str | None]:
        """The digests of the files that an own indicator read to score these runs, by name."""
        found = {}
        for seed in self.runs:
            path = self.store.run_path(self.cell, seed).with_suffix(".scores.json")
            with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
                files = json.loads(path.read_bytes())[name][code]["inputs"]
                found |= {_file_name(file): digest for file, digest in files.items()}
        return found

    def differing_seeds(self, other: "CellInventory") -> list[int]:
        """The seeds that finished in both, with different results."""
        return [s for s, own in self.runs.items() if own and other.runs.get(s) not in (None, own)]

    def differing_inputs(self, other: "CellInventory") -> list[str]:
        shared = self.inputs.keys() & other.inputs.keys()
        return sorted(name for name in shared if self.inputs[name] != other.inputs[name])


def _file_name(stored: str) -> str:
    return stored.removeprefix("study:").replace("\\", "/").rpartition("/")[2]


def _outcome(run: StoredRun) -> str | None:
    """Of all that a seed determines, so not of the time."""
    if run.result is None:
        return repr(run.meta["scores"]) if run.status == "scored" else None
    arrays = (run.result.X, run.result.F, run.result.G)
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
