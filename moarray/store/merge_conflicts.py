"""Whether a label means the same in two results folders."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..records.manifest import CellRecord, Manifest, ProblemRecord
from .inventory import CellInventory
from .results_folder import KEY_LENGTH, Store

_OTHER_KEY = "it has other code, data or settings"
_YARDSTICKS = {
    "front": "reference front",
    "hv_reference": "hv_reference",
    "floors": "objective_floors",
    "ideal": "ideal",
    "nadir": "nadir",
}


@dataclass
class Source:
    store: Store
    manifest: Manifest
    holdings: dict[tuple[str, str], CellInventory]

    @classmethod
    def read(cls, store: Store) -> "Source":
        manifest = store.read_manifest()
        held = {
            (c.problem, c.algorithm): CellInventory.read(store, c, c.seeds) for c in manifest.cells
        }
        return cls(store, manifest, held)

    def of(self, kind: str, label: str) -> list[CellInventory]:
        """The cells of a "problem" or an "algorithm"."""
        return [each for each in self.holdings.values() if getattr(each.cell, kind) == label]

    def starts(self, problem: str) -> set[str | None]:
        """The hashes of the starting designs that the runs on a problem are known to have had."""
        return {start for each in self.of("problem", problem) for start in each.starts}

    def indicator_inputs(self, name: str) -> dict[str, str | None]:
        """The digests of the files that an own indicator has read, by name."""
        described = self.manifest.report.own_indicators.get(name)
        found: dict[str, str | None] = {}
        for holding in self.holdings.values() if described else ():
            found |= holding.indicator_inputs(name, described.code if described else "")
        return found


def conflicts(a: Source, b: Source) -> Iterator[str]:
    """A sentence for each label or cell that the two folders do not agree on."""
    places = f"{a.store.folder} and {b.store.folder}"
    told: set[tuple[str, str]] = set()
    for kind, label, difference in _label_differences(a, b):
        if difference := difference or _data_difference(a, b, kind, label):
            told.add((kind, label))
            difference += _version_remark(a, b, kind, label) * (difference == _OTHER_KEY)
            yield f"The {kind} {label!r} differs between {places}: {difference}."
    for (problem, algorithm), own in a.holdings.items():
        other = b.holdings.get((problem, algorithm))
        is_told = ("problem", problem) in told or ("algorithm", algorithm) in told
        if other and not is_told and (difference := _cell_difference(own, other)):
            yield f"{algorithm} on {problem} differs between {places}: {difference}."
    for problem in (each.label for each in a.manifest.problems):
        ours, others = a.starts(problem), b.starts(problem)
        if ours and others and ours.isdisjoint(others) and ("problem", problem) not in told:
            yield f"The runs on {problem!r} had different starting designs in {places}."
    theirs = b.manifest.report.own_indicators
    for name, own_indicator in a.manifest.report.own_indicators.items():
        other_indicator = theirs.get(name, own_indicator)
        if own_indicator != other_indicator.model_copy(update={"meaning": own_indicator.meaning}):
            yield f"The indicator {name!r} differs between {places}: it has other code."
            continue
        own_files, other_files = a.indicator_inputs(name), b.indicator_inputs(name)
        for file in sorted(k for k, v in own_files.items() if other_files.get(k, v) != v):
            yield f"The indicator {name!r} read different contents from {file} in {places}."


def unconfirmed(a: Source, b: Source) -> Iterator[str]:
    """The labels whose code cannot be compared: format 1 keeps its key only for whole cells."""
    shared = a.holdings.keys() & b.holdings.keys()
    keyless = {p.label for each in (a, b) for p in each.manifest.problems if p.key is None}
    for kind, label, _ in _label_differences(a, b):
        sides = [[h.cell for h in each.of(kind, label) if not h.cell.external] for each in (a, b)]
        cells = [cell for side in sides for cell in side]
        has_no_key = label in keyless if kind == "problem" else not all(c.key for c in cells)
        if all(sides) and has_no_key and not any((c.problem, c.algorithm) in shared for c in cells):
            yield label


def unknown_starts(a: Source, b: Source) -> Iterator[str]:
    """The shared problems whose starting designs cannot be compared, as format 2 has no record."""
    for problem in (each.label for each in a.manifest.problems):
        sides = [
            {h.cell.algorithm for h in s.of("problem", problem) if not h.cell.external}
            for s in (a, b)
        ]
        # The key of a cell that both folders have covers its starting designs.
        if (
            all(sides)
            and sides[0].isdisjoint(sides[1])
            and not (a.starts(problem) and b.starts(problem))
        ):
            yield problem


def _version_remark(a: Source, b: Source, kind: str, label: str) -> str:
    own, other = ({k for h in s.of(kind, label) for k in h.bundled_code} for s in (a, b))
    if (None in own) != (None in other):
        return ", or a version of moarray that computes run keys in another way made one of them"
    return ", or another version of moarray made one of them" if own.isdisjoint(other) else ""


def _label_differences(a: Source, b: Source) -> Iterator[tuple[str, str, str | None]]:
    theirs = {problem.label: problem for problem in b.manifest.problems}
    for problem in a.manifest.problems:
        if problem.label in theirs:
            yield "problem", problem.label, _problem_difference(problem, theirs[problem.label])
    for label in a.manifest.algorithms:
        # One study may itself give a label other settings in each block.
        pairs = product(a.of("algorithm", label), b.of("algorithm", label))
        if found := [_algorithm_difference(own.cell, other.cell) for own, other in pairs]:
            yield "algorithm", label, found[0] if all(found) else None


def _problem_difference(a: ProblemRecord, b: ProblemRecord) -> str | None:
    if difference := _plugin_difference(a, b):
        return difference
    for name in ("objectives", "constraints", "maximize"):
        if getattr(a, name) != getattr(b, name):
            return f"it has {name} {getattr(a, name)} and {getattr(b, name)}"
    for name, words in _YARDSTICKS.items():
        own, other = getattr(a, name), getattr(b, name)
        is_recorded = (a.key and b.key) or (own and other)  # Format 1 has fewer of them.
        if is_recorded and not _is_close(own, other):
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
    """A file counts as a plugin's own if each of its cells read it. Bundled ones read none."""
    own, other = ([h for h in each.of(kind, label) if any(h.runs.values())] for each in (a, b))
    if not (own and other):
        return None
    sources = {problem.label: problem.source for problem in a.manifest.problems}
    source = sources[label] if kind == "problem" else own[0].cell.source
    if (source or "").startswith(("moarray_problems.", "moarray_algorithms.")):
        return None
    for name in own[0].differing_inputs(other[0]):
        if all(name in each.inputs for each in (*own, *other)):
            return f"its runs read different contents from {name}"
    return None


def _cell_difference(own: CellInventory, other: CellInventory) -> str | None:
    a, b = own.cell, other.cell
    if a.evaluations != b.evaluations:
        return f"its budget is {a.evaluations} and {b.evaluations} evaluations"
    if a.folder[:KEY_LENGTH] != b.folder[:KEY_LENGTH]:
        if a.external:
            return "it was read from different files"
        if not (a.key and b.key):
            return _plugin_difference(a, b) or "it has other code, or ran on another moarray"
        if a.key != b.key:
            return _plugin_difference(a, b)
        return "it has other starting designs, or another on_error"
    for name in own.differing_inputs(other):
        return f"its runs read different contents from {name}"
    for seed in own.differing_seeds(other):
        return (
            f"seed {seed} is in both with different results, so something differs that moarray "
            "cannot see, such as a library, the processor or an unseeded generator"
        )
    return None


def _is_close(a: Any, b: Any) -> bool:
    """Two processors may compute one front with different last bits."""
    if a is None or b is None:
        return a is b
    own, other = np.array(a, dtype=float), np.array(b, dtype=float)
    return own.shape == other.shape and np.allclose(own, other, 1e-9, 1e-12, equal_nan=True)
