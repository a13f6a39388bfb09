"""Plan runs on the leaderboard's problems, to be compared with its shipped scores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..plugins.fingerprint import short_hash
from ..plugins.registry import BUNDLED_PREFIX
from ..records.leaderboard_scores import LeaderboardScores, ShippedCell, track_name
from ..records.manifest import CellRecord
from .bundled_plugin_names import with_bundled_plugins
from .plugin_entries import Entry, assign_labels, build_entries
from .study_file import locate_study, read_study
from .study_plan import Plan, plan_study

_POOLED_CAVEAT = (
    "No true front is known. The reference is pooled from the leaderboard's runs, so "
    "igd+-normalized gives no credit for points beyond it. Read hv too."
)


def leaderboard_study() -> Path:
    """The path of the bundled study `leaderboard`."""
    return locate_study(f"{BUNDLED_PREFIX}leaderboard")


def entrant_entry(algorithm: Any, scores: LeaderboardScores) -> Entry:
    """Build the user's optimizer, with a label that no rival has."""
    entry, *more = build_entries("algorithm", [algorithm], Path())
    if more:
        raise InputError("the leaderboard ranks one optimizer at a time. Leave out `grid`.")
    if entry.results is not None:
        raise InputError("the leaderboard must run the optimizer itself. Leave out `results`.")
    if entry.evaluations is not None:
        raise InputError("all optimizers have the same budget here. Leave out `evaluations`.")
    assign_labels([entry])
    if entry.label in {cell.record.algorithm for cell in scores.cells}:
        entry.label = f"{entry.label} (yours)"
    return entry


def plan_entrant(
    study: Path, scores: LeaderboardScores, entrant: Entry, tracks: Sequence[str], runs: int
) -> Plan:
    """Plan the entrant's runs on the problems that it can handle, beside the rivals' scores.

    Args:
        study: The leaderboard's study file.
        scores: Its shipped scores.
        entrant: The user's optimizer.
        tracks: The titles of the tracks to run.
        runs: The number of seeds, for the entrant and for its rivals.
    """
    item = {**entrant.table, "label": entrant.label}
    plan = _plan_tracks(study, scores, tracks, runs, lambda block: [item])
    plan.manifest.title = f"{entrant.label} on the leaderboard"
    own_cells = {cell.record.problem: cell for cell in plan.cells}
    for shipped in scores.cells:
        if own := own_cells.get(shipped.record.problem):
            record = _rival_record(shipped, runs, scores.versions["moarray"])
            plan.cells.append(replace(own, record=record, shipped=shipped))
    plan.manifest.cells = [cell.record for cell in plan.cells]

    notes = []
    if runs < scores.runs:
        notes.append(
            f"Only {runs} of the {scores.runs} seeds are used, for the rivals too. The tests then "
            "find fewer differences, and the place can differ from that with all seeds."
        )
    for track in tracks:
        problems = dict.fromkeys(cell.record.problem for cell in scores.cells_of(track))
        if unfit := [problem for problem in problems if problem not in own_cells]:
            which = "any problem" if len(unfit) == len(problems) else ", ".join(unfit)
            notes.append(f"{track}: {entrant.label} cannot handle {which}; these are left out.")
    plan.manifest.notes = notes  # They replace the general note on pairs that are left out.
    return plan


def plan_sample(study: Path, scores: LeaderboardScores, tracks: Sequence[str], runs: int) -> Plan:
    """Plan runs in which each algorithm and each problem of a track appears at least once."""
    plan = _plan_tracks(study, scores, tracks, runs, lambda block: block["algorithms"])
    pairs = set()
    for track in tracks:
        records = [cell.record for cell in scores.cells_of(track)]
        problems = list(dict.fromkeys(record.problem for record in records))
        algorithms = list(dict.fromkeys(record.algorithm for record in records))
        for k in range(max(len(problems), len(algorithms))):
            pairs.add((problems[k % len(problems)], algorithms[k % len(algorithms)]))
    plan.cells = [c for c in plan.cells if (c.record.problem, c.record.algorithm) in pairs]
    plan.manifest.cells = [cell.record for cell in plan.cells]
    return plan


def _plan_tracks(
    study: Path,
    scores: LeaderboardScores,
    tracks: Sequence[str],
    runs: int,
    algorithms_of: Callable[[Mapping[str, Any]], list[Any]],
) -> Plan:
    """The study with these tracks and algorithms, scored against the same fronts as the rivals."""
    if isinstance(runs, bool) or not isinstance(runs, int) or not 1 <= runs <= scores.runs:
        raise InputError(f"runs is {runs!r}, but the rivals have seeds 1 to {scores.runs}.")
    keys = with_bundled_plugins(read_study(study)[1])
    blocks = [b | {"algorithms": algorithms_of(b)} for b in keys["blocks"] if b["title"] in tracks]
    changes = {"blocks": blocks, "runs": runs, "baseline": None, "skip_unfit": True}
    try:
        plan = plan_study(keys | changes, {})
    except InputError as error:
        others = [track_name(title) for title in scores.tracks if title not in tracks]
        if "fits none of the problems" in str(error) and others:
            raise InputError(f"{error} Choose another --track: {', '.join(others)}.") from None
        raise
    for problem in plan.manifest.problems:
        if front := scores.pooled_fronts.get(problem.label):
            problem.front = front
            problem.caveats = [*problem.caveats, _POOLED_CAVEAT]
    plan.remarks = []  # They only warn that a front will be pooled.
    return plan


def _rival_record(shipped: ShippedCell, runs: int, version: str) -> CellRecord:
    record = shipped.record
    folder = f"{short_hash([record.problem, record.algorithm])}-{short_hash(repr(shipped.scores))}"
    changes = {"runs": runs, "folder": folder, "external": True, "shipped_with": version}
    return record.model_copy(update=changes)
