"""Finds labels that stand for different settings, code or data in two results folders."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..indicators.by_name import SHARED_NAMES
from ..records.manifest import CellRecord, Manifest, ProblemRecord
from .inventory import CellInventory
from .results_folder import KEY_LENGTH, Store

_OTHER_KEY = "it has other code, data or settings"
_REFERENCE_FIELDS = {
    "front": "reference front",
    "hv_reference": "hv_reference",
    "floors": "objective_floors",
    "ideal": "ideal",
    "nadir": "nadir",
}


@dataclass
class Source:
    """A results folder to be merged, with the inventory of each (problem, algorithm) cell."""

    store: Store
    manifest: Manifest
    inventories: dict[tuple[str, str], CellInventory]

    @classmethod
    def read(cls, store: Store) -> "Source":
        """Read the manifest and all the runs that it lists."""
        manifest = store.read_manifest()
        inventories = {
            (c.problem, c.algorithm): CellInventory.read(store, c, c.seeds) for c in manifest.cells
        }
        return cls(store, manifest, inventories)

    def cells_of(self, kind: str, label: str) -> list[CellInventory]:
        """The cells of a "problem" or an "algorithm"."""
        return [each for each in self.inventories.values() if getattr(each.cell, kind) == label]

    def executed(self, kind: str, label: str) -> list[CellRecord]:
        """The records of those cells, except the ones that were read from other tools' files."""
        return [each.cell for each in self.cells_of(kind, label) if not each.cell.external]

    def starts(self, problem: str) -> set[str | None]:
        """The hashes of the starting designs that the runs on a problem are known to have had."""
        return {start for each in self.cells_of("problem", problem) for start in each.starts}

    def indicator_inputs(self, name: str) -> dict[str, str | None]:
        """The digests of the files that a custom indicator has read, by name."""
        found: dict[str, str | None] = {}
        if record := self.manifest.report.own_indicators.get(name):
            for inventory in self.inventories.values():
                found |= inventory.indicator_inputs(name, record.code)
        return found


def conflicts(a: Source, b: Source) -> Iterator[str]:
    """A sentence for each label or cell that the two folders do not agree on."""
    places = f"{a.store.folder} and {b.store.folder}"
    reported: set[tuple[str, str]] = set()
    for kind, label, difference in _label_differences(a, b):
        if difference := difference or _data_difference(a, b, kind, label):
            reported.add((kind, label))
            difference += _version_remark(a, b, kind, label) * (difference == _OTHER_KEY)
            yield f"The {kind} {label!r} differs between {places}: {difference}."
    for (problem, algorithm), first in a.inventories.items():
        second = b.inventories.get((problem, algorithm))
        is_reported = ("problem", problem) in reported or ("algorithm", algorithm) in reported
        if second and not is_reported and (difference := _cell_difference(first, second)):
            yield f"{algorithm} on {problem} differs between {places}: {difference}."
    for problem in (each.label for each in a.manifest.problems):
        starts = a.starts(problem), b.starts(problem)
        if all(starts) and starts[0].isdisjoint(starts[1]) and ("problem", problem) not in reported:
            yield f"The runs on {problem!r} had different starting designs in {places}."
    reports = a.manifest.report, b.manifest.report
    for own, other in (reports, reports[::-1]):
        bundled = set(other.indicators or []) - other.own_indicators.keys()
        for name in sorted(bundled & own.own_indicators.keys() & set(SHARED_NAMES)):
            yield f"The indicator {name!r} differs between {places}: only one is moarray's."
    theirs = b.manifest.report.own_indicators
    for name, ours in a.manifest.report.own_indicators.items():
        if ours != theirs.get(name, ours).model_copy(update={"meaning": ours.meaning}):
            yield f"The indicator {name!r} differs between {places}: it has other code."
            continue
        first_files, second_files = a.indicator_inputs(name), b.indicator_inputs(name)
        for file in sorted(k for k, v in first_files.items() if second_files.get(k, v) != v):
            yield f"The indicator {name!r} read different contents from {file} in {places}."


def unconfirmed(a: Source, b: Source) -> Iterator[str]:
    """The labels whose code cannot be compared: format 1 keeps its key only for whole cells."""
    shared = a.inventories.keys() & b.inventories.keys()
    keyless = {p.label for each in (a, b) for p in each.manifest.problems if p.key is None}
    for kind, label, _ in _label_differences(a, b):
        sides = a.executed(kind, label), b.executed(kind, label)
        cells = [cell for side in sides for cell in side]
        has_no_key = label in keyless if kind == "problem" else not all(c.key for c in cells)
        if all(sides) and has_no_key and not any((c.problem, c.algorithm) in shared for c in cells):
            yield label


def unknown_starts(a: Source, b: Source) -> Iterator[str]:
    """The shared problems whose starting designs cannot be compared, as format 2 has no record."""
    for problem in (each.label for each in a.manifest.problems):
        first, second = ({c.algorithm for c in s.executed("problem", problem)} for s in (a, b))
        is_recorded = a.starts(problem) and b.starts(problem)
        # The key of a cell that both folders have covers its starting designs.
        if first and second and first.isdisjoint(second) and not is_recorded:
            yield problem


def _version_remark(a: Source, b: Source, kind: str, label: str) -> str:
    first, second = ({k for h in s.cells_of(kind, label) for k in h.bundled_code} for s in (a, b))
    if (None in first) != (None in second):
        return ", or a version of moarray that computes run keys in another way made one of them"
    return ", or another version of moarray made one of them" if first.isdisjoint(second) else ""


def _label_differences(a: Source, b: Source) -> Iterator[tuple[str, str, str | None]]:
    theirs = {problem.label: problem for problem in b.manifest.problems}
    for problem in a.manifest.problems:
        if problem.label in theirs:
            yield "problem", problem.label, _problem_difference(problem, theirs[problem.label])
    for label in a.manifest.algorithms:
        # One study may itself give a label other settings in each block.
        pairs = product(a.cells_of("algorithm", label), b.cells_of("algorithm", label))
        if found := [_algorithm_difference(first.cell, second.cell) for first, second in pairs]:
            yield "algorithm", label, found[0] if all(found) else None


def _problem_difference(a: ProblemRecord, b: ProblemRecord) -> str | None:
    if difference := _plugin_difference(a, b):
        return difference
    for name in ("objectives", "constraints", "maximize"):
        if getattr(a, name) != getattr(b, name):
            return f"it has {name} {getattr(a, name)} and {getattr(b, name)}"
    for name, words in _REFERENCE_FIELDS.items():
        first, second = getattr(a, name), getattr(b, name)
        is_recorded = (a.key and b.key) or (first and second)  # Format 1 has fewer of them.
        if is_recorded and not _is_close(first, second):
            return f"it has another {words}"
    return None


def _algorithm_difference(a: CellRecord, b: CellRecord) -> str | None:
    if a.external != b.external:
        return "one was run here, and the other read from another tool's files"
    return None if a.external else _plugin_difference(a, b)


def _plugin_difference(a: ProblemRecord | CellRecord, b: ProblemRecord | CellRecord) -> str | None:
    if a.key and a.key == b.key:
        return None
    # An upgrade may move a class and add parameters.
    classes = [(each.source or "").rpartition(":")[2] for each in (a, b)]
    if all(classes) and classes[0] != classes[1]:
        return f"it is {classes[0]} and {classes[1]}"
    for name, value in a.parameters.items():
        if b.parameters.get(name, value) != value:
            return f"{name} is {value!r:.60} and {b.parameters[name]!r:.60}"
    return _OTHER_KEY if a.key and b.key else None


def _data_difference(a: Source, b: Source, kind: str, label: str) -> str | None:
    """A file belongs to a plugin if all its cells read it. Bundled plugins read no files."""
    first = [each for each in a.cells_of(kind, label) if any(each.runs.values())]
    second = [each for each in b.cells_of(kind, label) if any(each.runs.values())]
    if not (first and second):
        return None
    sources = {problem.label: problem.source for problem in a.manifest.problems}
    source = sources[label] if kind == "problem" else first[0].cell.source
    if (source or "").startswith(("moarray_problems.", "moarray_algorithms.")):
        return None
    for name in first[0].differing_inputs(second[0]):
        if all(name in each.inputs for each in (*first, *second)):
            return f"its runs read different contents from {name}"
    return None


def _cell_difference(first: CellInventory, second: CellInventory) -> str | None:
    a, b = first.cell, second.cell
    if a.evaluations != b.evaluations:
        return f"its budget is {a.evaluations} and {b.evaluations} evaluations"
    if a.archive != b.archive:
        return f"its archive is {a.archive or 'not set'} and {b.archive or 'not set'}"
    if a.folder[:KEY_LENGTH] != b.folder[:KEY_LENGTH]:
        if a.external:
            return "it was read from different files"
        if not (a.key and b.key):
            return _plugin_difference(a, b) or "it has other code, or ran on another moarray"
        if a.key != b.key:
            return _plugin_difference(a, b)
        return "it has other starting designs, or another on_error"
    for name in first.differing_inputs(second):
        return f"its runs read different contents from {name}"
    for seed in first.differing_seeds(second):
        return (
            f"seed {seed} is in both with different results, so something differs that moarray "
            "cannot see, such as a library, the processor or an unseeded generator"
        )
    return None


def _is_close(a: Any, b: Any) -> bool:
    """Two processors may compute one front with different last bits."""
    if a is None or b is None:
        return a is b
    first, second = np.array(a, dtype=float), np.array(b, dtype=float)
    return first.shape == second.shape and np.allclose(first, second, 1e-9, 1e-12, equal_nan=True)
