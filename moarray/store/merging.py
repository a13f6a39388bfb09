"""Merges results folders by copying their files. No code that a folder names is run."""

import json
from collections.abc import Iterable, Sequence
from itertools import combinations, count, groupby
from typing import Any

from ..base.errors import InputError
from ..base.file_writing import write_atomically
from ..records.manifest import CellRecord, Manifest, ProblemRecord
from ..records.report_settings import ReportSettings
from .inventory import CellInventory
from .merge_conflicts import Source, conflicts, unconfirmed, unknown_starts
from .results_folder import Store, versioned

_MAX_CONFLICTS_SHOWN = 8


def refuse_conflicts(sources: Sequence[Source]) -> None:
    """Raise InputError if any two of the folders disagree on what a label means."""
    found = [line for a, b in combinations(sources, 2) for line in conflicts(a, b)]
    if found:
        more = len(found) - _MAX_CONFLICTS_SHOWN
        raise InputError(
            " ".join(found[:_MAX_CONFLICTS_SHOWN])
            + f" {more} more differ." * (more > 0)
            + " Nothing was merged. Run them again with the same settings, code and data, "
            "or give each its own `label`."
        )


def join(sources: Sequence[Source], store: Store, report: ReportSettings, command: str) -> Manifest:
    """Copy the runs of sources that agree, and then write the manifest that lists them."""
    manifests = [source.manifest for source in sources]
    cells = []
    notes = [note for manifest in manifests for note in manifest.notes]
    for pair in _pairs(manifests):
        inventories = [source.inventories[pair] for source in sources if pair in source.inventories]
        cells.append(_joined_cell(inventories, store))
        if len({inventory.cell.timeout for inventory in inventories}) > 1:
            notes.append(f"The merged runs of {pair[1]} on {pair[0]} had different timeouts.")
    if labels := _distinct(label for ab in combinations(sources, 2) for label in unconfirmed(*ab)):
        notes.append(
            f"The merged folders give {', '.join(labels)} the same settings. Whether the code was "
            "the same too is not known, because format 1 does not say."
        )
    if unknown := _distinct(p for ab in combinations(sources, 2) for p in unknown_starts(*ab)):
        notes.append(
            f"Whether all algorithms on {', '.join(unknown)} had the same starting designs is not "
            "known, because an earlier version of moarray did not record them."
        )
    problems: dict[str, ProblemRecord] = {}
    for problem in (problem for manifest in manifests for problem in manifest.problems):
        # The record of a newer format says more.
        first = problems.setdefault(problem.label, problem)
        if (problem.key and not first.key) or (problem.reference_data and not first.reference_data):
            problems[problem.label] = problem
    is_repeatable = all(each.sources for each in manifests)
    manifest = Manifest(
        title=" + ".join(_distinct(each.title for each in manifests)),
        command="\n".join([*_distinct(each.command for each in manifests), command]),
        study_text="\n# Merged with:\n\n".join(_distinct(m.study_text for m in manifests)) or None,
        report=report,
        notes=_distinct(notes),
        problems=list(problems.values()),
        cells=cells,
        sources=[source for each in manifests for source in each.sources] * is_repeatable,
    )
    store.write_manifest(manifest)
    return manifest


def _pairs(manifests: Sequence[Manifest]) -> list[tuple[str, str]]:
    """Order the cells as one study would: a new algorithm follows the others of its problem."""
    pairs: list[tuple[str, str]] = []
    for manifest in manifests:
        known, earlier = set(pairs), {problem for problem, _ in pairs}
        for pair in ((cell.problem, cell.algorithm) for cell in manifest.cells):
            if pair in known:
                continue
            end = len(pairs)
            while pair[0] in earlier and pairs[end - 1][0] != pair[0]:
                end -= 1
            pairs.insert(end, pair)
    return pairs


def _joined_cell(inventories: Sequence[CellInventory], store: Store) -> CellRecord:
    seeds = sorted({seed for inventory in inventories for seed in inventory.cell.seeds})
    groups = [[s for _, s in run] for _, run in groupby(enumerate(seeds), lambda p: p[1] - p[0])]
    ranges = [(group[0], group[-1]) for group in groups]
    target = _free_version(inventories, store)
    for seed in seeds:
        candidates = [inventory for inventory in inventories if seed in inventory.runs]
        # A run that finished anywhere counts, as it would after resuming the study.
        finished = [inventory for inventory in candidates if inventory.runs[seed]]
        sources = finished or candidates
        if sources and not target.runs.get(seed):
            path = sources[0].store.run_path(sources[0].cell, seed)
            store.write_run(target.cell, seed, path.read_bytes())
        _join_custom_values(sources, target, seed)
    changes = {"runs": len(seeds), "seed_ranges": None if ranges == [(1, len(seeds))] else ranges}
    tracks = dict.fromkeys(track for inventory in inventories for track in inventory.cell.tracks)
    return target.cell.model_copy(update={**changes, "tracks": list(tracks)})


def _free_version(inventories: Sequence[CellInventory], store: Store) -> CellInventory:
    """Return the first version of the cell's folder that holds no conflicting runs."""
    for changes in count():
        cell = versioned(inventories[0].cell, 0, changes)
        target = CellInventory.read(store, cell, store.stored_seeds(cell))
        if not any(target.differing_seeds(h) or target.differing_inputs(h) for h in inventories):
            break
    return target


def _join_custom_values(sources: Sequence[CellInventory], target: CellInventory, seed: int) -> None:
    """Merge the stored values of custom indicators. A report uses those that match its code."""
    joined: dict[str, dict[str, Any]] = {}
    for inventory in (*reversed(sources), target):
        for name, by_code in inventory.store.read_custom_values(inventory.cell, seed).items():
            joined[name] = joined.get(name, {}) | by_code
    if joined:
        write_atomically(target.store.custom_values_path(target.cell, seed), json.dumps(joined))


def _distinct(texts: Iterable[str | None]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]
