"""Joining results folders. Only files are copied: nothing that a folder names is run."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations, count, groupby
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.safe_files import write_atomically
from ..records.manifest import CellRecord, Manifest, ProblemRecord
from ..records.report_settings import ReportSettings
from .inventory import CellInventory
from .merge_conflicts import Source, conflicts, unconfirmed, unknown_starts
from .results_folder import Store, versioned

_TOLD_CONFLICTS = 8


def refuse_conflicts(sources: Sequence[Source]) -> None:
    found = [line for a, b in combinations(sources, 2) for line in conflicts(a, b)]
    if found:
        more = len(found) - _TOLD_CONFLICTS
        raise InputError(
            " ".join(found[:_TOLD_CONFLICTS])
            + f" {more} more differ." * (more > 0)
            + " Nothing was merged. Run them again alike, or give each its own `label`."
        )


def join(sources: Sequence[Source], store: Store, report: ReportSettings, command: str) -> Manifest:
    """Copy the runs of sources that agree, and then write the manifest that lists them."""
    manifests = [source.manifest for source in sources]
    cells = []
    notes = [note for manifest in manifests for note in manifest.notes]
    for pair in _pairs(manifests):
        holdings = [source.holdings[pair] for source in sources if pair in source.holdings]
        cells.append(_joined_cell(holdings, store))
        if len({holding.cell.timeout for holding in holdings}) > 1:
            notes.append(f"The merged runs of {pair[1]} on {pair[0]} had different timeouts.")
    labels = dict.fromkeys(label for ab in combinations(sources, 2) for label in unconfirmed(*ab))
    if labels:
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
        if problem.label not in problems or (problem.key and not problems[problem.label].key):
            problems[problem.label] = problem
    manifest = Manifest(
        title=" + ".join(_distinct(each.title for each in manifests)),
        command="\n".join([*_distinct(each.command for each in manifests), command]),
        study_text="\n# Merged with:\n\n".join(_distinct(m.study_text for m in manifests)) or None,
        report=report,
        notes=_distinct(notes),
        problems=list(problems.values()),
        cells=cells,
    )
    store.write_manifest(manifest)
    return manifest


def _pairs(manifests: Sequence[Manifest]) -> list[tuple[str, str]]:
    """In the order of a study that names them all: a new algorithm follows its problem's others."""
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


def _joined_cell(holdings: Sequence[CellInventory], store: Store) -> CellRecord:
    seeds = sorted({seed for holding in holdings for seed in holding.cell.seeds})
    stretches = [[s for _, s in run] for _, run in groupby(enumerate(seeds), lambda p: p[1] - p[0])]
    ranges = [(stretch[0], stretch[-1]) for stretch in stretches]
    there = _free_version(holdings, store)
    for seed in seeds:
        having = [holding for holding in holdings if seed in holding.runs]
        # A run that finished anywhere counts, as it would after resuming the study.
        finished = [holding for holding in having if holding.runs[seed]]
        paths = [holding.store.run_path(holding.cell, seed) for holding in finished or having]
        if paths and not there.runs.get(seed):
            store.write_run(there.cell, seed, paths[0].read_bytes())
        _join_own_values(paths, store.run_path(there.cell, seed))
    changes = {"runs": len(seeds), "seed_ranges": None if ranges == [(1, len(seeds))] else ranges}
    tracks = list(dict.fromkeys(track for holding in holdings for track in holding.cell.tracks))
    return there.cell.model_copy(update={**changes, "tracks": tracks})


def _free_version(holdings: Sequence[CellInventory], store: Store) -> CellInventory:
    """An earlier merge, or another label, may have left other runs under the same key."""
    for changes in count():
        cell = versioned(holdings[0].cell, 0, changes)
        there = CellInventory.read(store, cell, store.stored_seeds(cell))
        if not any(there.differing_seeds(h) or there.differing_inputs(h) for h in holdings):
            break
    return there


def _join_own_values(runs: Sequence[Path], target: Path) -> None:
    """Each value says which code, points and front it is of, so a report takes those that fit."""
    joined: dict[str, dict[str, Any]] = {}
    for run in (*reversed(runs), target):
        with suppress(OSError, ValueError, TypeError, AttributeError):  # It counts as not stored.
            for name, by_code in json.loads(run.with_suffix(".scores.json").read_bytes()).items():
                joined[name] = joined.get(name, {}) | by_code
    if joined:
        write_atomically(target.with_suffix(".scores.json"), json.dumps(joined))


def _distinct(texts: Iterable[str | None]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]
