"""Which of a plan's runs a results folder does not hold yet, and why."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import InputError
from ..planning.cells import Plan
from ..records.manifest import CellRecord
from ..records.stored_run import Damaged
from ..store.folder import Store, versioned
from ..system.digests import file_digest
from ..system.inputs import Digests, input_path, stored_inputs

_PLUGIN = "a plugin's file or data"


@dataclass
class Work:
    """The seeds that each cell still needs, and why they are not all new."""

    seeds: list[list[int]] = field(default_factory=list)
    stored: int = 0
    reasons: list[str] = field(default_factory=list)
    inputs: Digests = field(default_factory=dict)  # what every run must find in these files
    seconds: dict[int, float] = field(default_factory=dict)  # of a stored run, by cell

    @property
    def total(self) -> int:
        return sum(map(len, self.seeds))


@dataclass
class _Stored:
    finished: set[int] = field(default_factory=set)
    failed: set[int] = field(default_factory=set)
    damaged: set[int] = field(default_factory=set)
    all_inputs: set[tuple[str, str | None]] = field(default_factory=set)
    seconds: float = 0.0


def remaining_work(plan: Plan, store: Store, fresh: bool = False) -> Work:
    """Also points each cell at the version of its runs whose input files are still as they were."""
    work, earlier = Work(), _earlier_cells(plan, store)
    for parcel in (entry.parcel for cell in plan.cells for entry in (cell.problem, cell.algorithm)):
        work.inputs |= stored_inputs(parcel.digests, str(plan.folder)) if parcel else {}
    claimed: dict[str, set[int]] = {}  # Cells that differ only in their labels share their runs.
    for k, cell in enumerate(each.record for each in plan.cells):
        work.seeds.append([])
        if cell.external:
            continue
        chosen, stored, edited = _current_version(cell, store, plan.folder, fresh)
        cell.folder, causes = chosen.folder, Counter[str]()
        old = earlier.get((cell.problem, cell.algorithm, cell.evaluations))
        # An upgrade that moves a class or adds a parameter changes the key of the settings too.
        old = old if old and cell.parameters | old.parameters == cell.parameters else None
        work.inputs |= dict(stored.all_inputs)
        work.seconds |= {k: stored.seconds} if stored.finished else {}
        taken = claimed.setdefault(cell.folder, set())
        for seed in (seed for seed in cell.seeds if seed not in taken):
            if seed in stored.finished:
                work.stored += 1
                continue
            work.seeds[k].append(seed)
            if seed in stored.damaged:
                work.reasons.append(f"{store.run_path(cell, seed)} is damaged, and is run again.")
            elif seed in stored.failed:
                causes["did not finish last time"] += 1
            elif store.has_stale(cell, seed) or (old and store.run_path(old, seed).exists()):
                stale = f"are stale, because {edited or _PLUGIN} has changed"
                causes["are set aside for a fresh start" if fresh else stale] += 1
        taken.update(cell.seeds)
        work.reasons += [
            f"{cell.algorithm} on {cell.problem}: {count} of {cell.runs} runs {cause}; "
            "they are run again."
            for cause, count in causes.items()
        ]
    return work


def _current_version(
    cell: CellRecord, store: Store, folder: Path, fresh: bool
) -> tuple[CellRecord, _Stored, str | None]:
    """The version to use, what it holds, and the file whose change rules out the latest other."""
    versions, edited = store.versions(cell), None
    starts, changes = versions[-1] if versions else (0, -1)
    if fresh:
        return versioned(cell, starts + 1, 0), _Stored(), None
    for version in reversed([each for each in versions if each[0] == starts]):
        stored = _read(candidate := versioned(cell, *version), store)
        paths = ((input_path(name, folder), digest) for name, digest in stored.all_inputs)
        changed = next((path for path, digest in paths if file_digest(path) != digest), None)
        if changed is None:
            return candidate, stored, edited
        edited = edited or changed.name
    return versioned(cell, starts, changes + 1), _Stored(), edited


def _read(cell: CellRecord, store: Store) -> _Stored:
    stored, wanted = _Stored(), set(cell.seeds)
    # Runs of other seeds count too, or one folder would come to hold runs on different data.
    for seed in store.stored_seeds(cell):
        try:
            run = store.read_run(cell, seed)
        except Damaged:
            stored.damaged.add(seed)
            continue
        if run is not None and run.result is not None:
            stored.all_inputs.update(run.meta.get("inputs", {}).items())
            stored.finished |= {seed} & wanted
            stored.seconds = run.result.seconds
        elif run is not None:
            stored.failed.add(seed)
    return stored


def _earlier_cells(plan: Plan, store: Store) -> dict[tuple[str, str, int | None], CellRecord]:
    try:
        last = store.read_manifest()
    except InputError:
        return {}
    kept = {(p.label, str(p.given)) for p in plan.manifest.problems}
    same = {p.label for p in last.problems if (p.label, str(p.given)) in kept}
    return {(c.problem, c.algorithm, c.evaluations): c for c in last.cells if c.problem in same}
