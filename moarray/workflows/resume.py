"""Which of a plan's runs a results folder does not hold yet, and why."""

from collections import Counter
from dataclasses import dataclass, field

from ..base.errors import InputError
from ..planning.cells import Plan
from ..records.manifest import CellRecord
from ..records.stored_run import Damaged
from ..store.folder import Store


@dataclass
class Work:
    """The seeds that each cell still needs, and why they are not all new."""

    seeds: list[list[int]] = field(default_factory=list)
    stored: int = 0
    reasons: list[str] = field(default_factory=list)

    @property
    def total(self) -> int:
        return sum(map(len, self.seeds))


def remaining_work(plan: Plan, store: Store) -> Work:
    work, earlier = Work(), _earlier_cells(plan, store)
    claimed: dict[str, int] = {}  # Cells that differ only in their labels share their runs.
    for cell in (cell.record for cell in plan.cells):
        seeds, causes = [], Counter[str]()
        old = [c for c in earlier if _upgraded(c, cell)]
        first = claimed.get(cell.folder, 0) + 1
        for seed in range(first, 1 if cell.external else cell.runs + 1):
            try:
                run = store.read_run(cell, seed)
            except Damaged:
                work.reasons.append(f"{store.run_path(cell, seed)} is damaged, and is run again.")
                seeds.append(seed)
                continue
            if run is not None and run.status == "ok":
                work.stored += 1
                continue
            seeds.append(seed)
            if run is not None:
                causes["did not finish last time"] += 1
            elif store.has_stale(cell, seed) or any(store.run_path(c, seed).exists() for c in old):
                causes["are stale, because a plugin's file or data has changed"] += 1
        claimed[cell.folder] = max(first - 1, cell.runs)
        work.seeds.append(seeds)
        work.reasons += [
            f"{cell.algorithm} on {cell.problem}: {count} of {cell.runs} runs {cause}; "
            "they are run again."
            for cause, count in causes.items()
        ]
    return work


def _earlier_cells(plan: Plan, store: Store) -> list[CellRecord]:
    try:
        last = store.read_manifest()
    except InputError:
        return []
    kept = {(p.label, str(p.given)) for p in plan.manifest.problems}
    same = {p.label for p in last.problems if (p.label, str(p.given)) in kept}
    return [cell for cell in last.cells if cell.problem in same]


def _upgraded(old: CellRecord, new: CellRecord) -> bool:
    """An upgrade that moves a class or adds a parameter changes the key of the settings too."""
    pairs = {(c.problem, c.algorithm, c.evaluations) for c in (old, new)}
    return len(pairs) == 1 and new.parameters | old.parameters == new.parameters
