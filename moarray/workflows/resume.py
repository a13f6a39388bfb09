"""Find the runs of a plan that a results folder does not hold yet, and the reasons why."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..evaluation.settings_comparison import same_settings
from ..planning.cell_setup import Cell
from ..planning.study_plan import Plan
from ..plugins.fingerprint import short_hash
from ..provenance.input_files import Digests, changed_inputs, stored_inputs
from ..records.manifest import CellRecord
from ..records.stored_run import DamagedRun, read_run
from ..store.results_folder import KEY_LENGTH, Store, versioned

_USER_CODE = "a plugin's file or data has changed"
_BUNDLED_CODE = "this version of moarray has changed the bundled code that they used"
_OLD_KEYS = (
    "this version of moarray has changed how run keys are computed, and cannot confirm that "
    "they came from the same code"
)
# If a run is stored several times, the cause that belongs to the newest of them is given.
_CAUSES = (_USER_CODE, _BUNDLED_CODE, _OLD_KEYS)


@dataclass
class Work:
    """The runs that a study still has to do.

    Attributes:
        seeds: For each cell, the seeds to run.
        stored: The number of runs that are reused.
        reasons: Messages that explain why stored runs are repeated.
        inputs: The digest that each input file must have in every run.
        seconds: The duration of a stored run, by the index of its cell.
    """

    seeds: list[list[int]] = field(default_factory=list)
    stored: int = 0
    reasons: list[str] = field(default_factory=list)
    inputs: Digests = field(default_factory=dict)
    seconds: dict[int, float] = field(default_factory=dict)

    @property
    def total(self) -> int:
        """The number of runs to do."""
        return sum(map(len, self.seeds))


@dataclass
class _StoredSeeds:
    finished: set[int] = field(default_factory=set)
    failed: set[int] = field(default_factory=set)
    damaged: set[int] = field(default_factory=set)
    # The name and digest of each file that a run read, and the study's folder at that time.
    all_inputs: set[tuple[str, str | None, str | None]] = field(default_factory=set)
    seconds: float = 0.0


class _OtherRuns:
    """The stored runs under keys that the plan does not use, which explain why a run is missing."""

    def __init__(self, plan: Plan, store: Store) -> None:
        self.store = store
        self.problems = {problem.label: problem for problem in plan.manifest.problems}
        self.keys_in_use = {cell.record.folder[:KEY_LENGTH] for cell in plan.cells}

    def causes(self, cell: Cell, edited: str | None) -> dict[int, str]:
        """For each seed that was run before with this cell's settings: why that run is stale."""
        found: dict[int, list[str]] = {}
        for folder, meta in self._metadata.items():
            if self._has_same_settings(cell, folder, meta):
                by_key = {None: _OLD_KEYS, bundled_key(cell): _USER_CODE}
                cause = by_key.get(meta.get("bundled_code"), _BUNDLED_CODE)
                other = cell.record.model_copy(update={"folder": folder.name})
                for seed in self.store.stored_seeds(other):
                    found.setdefault(seed, []).append(cause)
        causes = {seed: min(several, key=_CAUSES.index) for seed, several in found.items()}
        for version in self.store.versions(cell.record):
            seeds = self.store.stored_seeds(versioned(cell.record, *version))
            causes |= dict.fromkeys(seeds, f"{edited} has changed" if edited else _USER_CODE)
        return causes

    def _has_same_settings(self, cell: Cell, folder: Path, meta: dict[str, Any]) -> bool:
        record, problem = cell.record, self.problems[cell.record.problem]
        if folder.name.partition("-")[0] == record.folder.partition("-")[0]:
            return True
        # An upgrade that adds a parameter changes the key of the settings too.
        parameters = dict(problem.parameters)
        if cell.problem.per_run_instance:
            parameters["instance"] = meta["seed"]
        now = [
            {**parameters, "class": problem.source},
            {**record.parameters, "class": record.source},
        ]
        plugins = (meta[kind] for kind in ("problem", "algorithm"))
        then = [{**plugin["parameters"], "class": plugin["class"]} for plugin in plugins]
        limits = meta["budget"], meta.get("study_archive")
        return limits == (record.evaluations, record.archive) and same_settings(then, now)

    @cached_property
    def _metadata(self) -> dict[Path, dict[str, Any]]:
        """The metadata of one run in each folder. Imported runs have no settings to compare."""
        found: dict[Path, dict[str, Any]] = {}
        for folder in self.store.run_folders():
            if folder.name[:KEY_LENGTH] in self.keys_in_use:
                continue
            for path in folder.glob("seed-*.npz"):
                with suppress(DamagedRun):
                    meta = read_run(path).meta
                    found |= {folder: meta} if {"problem", "budget"} <= meta.keys() else {}
                    break
        return found


def bundled_key(cell: Cell) -> str:
    """A hash of the code from moarray that a cell's problem and algorithm use."""
    plugins = (cell.problem.serialized, cell.algorithm.serialized)
    return short_hash([plugin and plugin.bundled_key for plugin in plugins])


def remaining_work(plan: Plan, store: Store, fresh: bool = False) -> Work:
    """Find the runs that are missing, failed, damaged or stale. With `fresh`, all runs are.

    This also sets each cell's folder to the version of its runs whose input files are
    unchanged.
    """
    work, other_runs = Work(), _OtherRuns(plan, store)
    entries = (entry for cell in plan.cells for entry in (cell.problem, cell.algorithm))
    for plugin in filter(None, (entry.serialized for entry in entries)):
        work.inputs |= stored_inputs(plugin.digests, str(plan.folder))
    # Cells that differ only in their labels share their runs.
    planned_seeds: dict[str, set[int]] = {}
    for k, cell in enumerate(each.record for each in plan.cells):
        work.seeds.append([])
        if cell.external:
            continue
        chosen, stored, edited = _current_version(cell, store, plan.folder, fresh)
        cell.folder, causes = chosen.folder, Counter[str]()
        is_complete = stored.finished.issuperset(cell.seeds)
        stale = {} if is_complete else other_runs.causes(plan.cells[k], edited)
        work.inputs |= {name: digest for name, digest, _ in stored.all_inputs}
        work.seconds |= {k: stored.seconds} if stored.finished else {}
        planned = planned_seeds.setdefault(cell.folder, set())
        for seed in (seed for seed in cell.seeds if seed not in planned):
            if seed in stored.finished:
                work.stored += 1
                continue
            work.seeds[k].append(seed)
            if seed in stored.damaged:
                work.reasons.append(f"{store.run_path(cell, seed)} is damaged, and is run again.")
            elif seed in stored.failed:
                causes["did not finish last time"] += 1
            elif seed in stale:
                because = f"are stale, because {stale[seed]}"
                causes["are set aside for a fresh start" if fresh else because] += 1
        planned.update(cell.seeds)
        work.reasons += [
            f"{cell.algorithm} on {cell.problem}: {count} of {cell.runs} runs {cause}; "
            "they are run again."
            for cause, count in causes.items()
        ]
    return work


def _current_version(
    cell: CellRecord, store: Store, folder: Path, fresh: bool
) -> tuple[CellRecord, _StoredSeeds, str | None]:
    """Return the version to use, its runs, and the changed file that made a later one stale."""
    versions, edited = store.versions(cell), None
    starts, changes = versions[-1] if versions else (0, -1)
    if fresh:
        return versioned(cell, starts + 1, 0), _StoredSeeds(), None
    for version in reversed([each for each in versions if each[0] == starts]):
        stored = _read_seeds(candidate := versioned(cell, *version), store)
        checks = (changed_inputs({n: d}, folder, origin) for n, d, origin in stored.all_inputs)
        changed = next((path for paths in checks for path in paths), None)
        if changed is None:
            return candidate, stored, edited
        is_in_project = changed.absolute().is_relative_to(folder.resolve())
        edited = edited or (changed.name if is_in_project else str(changed))
    return versioned(cell, starts, changes + 1), _StoredSeeds(), edited


def _read_seeds(cell: CellRecord, store: Store) -> _StoredSeeds:
    stored, wanted = _StoredSeeds(), set(cell.seeds)
    # Runs of other seeds count too, or one folder could end up with runs on different data.
    for seed in store.stored_seeds(cell):
        try:
            run = store.read_run(cell, seed)
        except DamagedRun:
            stored.damaged.add(seed)
            continue
        if run is not None and run.result is not None:
            files, origin = run.meta.get("inputs", {}), run.meta.get("inputs_folder")
            stored.all_inputs.update((name, digest, origin) for name, digest in files.items())
            stored.finished |= {seed} & wanted
            stored.seconds = run.result.seconds
        elif run is not None:
            stored.failed.add(seed)
    return stored
