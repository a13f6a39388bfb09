"""Turn a study's keys into a plan, and report all errors that can be found before running."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..algorithm import UnsupportedProblemError
from ..base import size_limits
from ..base.errors import InputError, build_validated, error_context, unknown_name_error
from ..indicators.by_name import uses_pooled_front
from ..indicators.reference_front_warnings import sparse_front_warnings
from ..provenance.input_files import recording
from ..records.manifest import Manifest, ProblemRecord
from ..records.published_values import Published, read_published
from .bundled_plugin_names import is_bundled_study, with_bundled_plugins, with_package_labels
from .cell_setup import Cell, plan_cell, starting_designs
from .external_results import expand_results
from .indicator_entries import plan_indicators
from .plugin_entries import Entry, assign_labels, build_entries, count_entries
from .problem_records import problem_record
from .study_file import Block, StudyKeys, locate_study, read_study
from .study_source_files import add_used_files, describe_source
from .tuned_study import apply_tuning_records, untuned_warning


@dataclass
class Plan:
    """A checked study that is ready to run.

    Attributes:
        name: The name of the study file without its suffix, or "study".
        manifest: The description to store in the results folder.
        cells: The pairs of a problem and an algorithm.
        published: The published values to compare with.
        added: The labels of the algorithms that were added to the study.
        folder: The folder to which the study's paths are relative.
        indicators: The custom indicators, by name.
        remarks: Lines to print before the runs.
    """

    name: str
    manifest: Manifest
    cells: list[Cell]
    published: list[Published]
    added: list[str]
    folder: Path
    indicators: dict[str, Any]
    remarks: list[str]


@dataclass
class _BuiltBlock:
    keys: Block
    problems: list[Entry]
    algorithms: list[Entry]


def plan_study(
    study: str | Path | Mapping[str, Any] | None,
    overrides: Mapping[str, Any],
    add: Sequence[Any] = (),
) -> Plan:
    """Read and check a study, and build its plugins.

    Args:
        study: A file, the name of an installed study, or a mapping of keys.
        overrides: Keys that replace the study's. `runs`, `timeout` and `first_seed` also
            replace those of its blocks.
        add: More algorithms, to run on every problem that they can handle.
    """
    path = locate_study(study) if isinstance(study, str | Path) else None
    text, values = read_study(path) if path else (None, study or {})
    if not isinstance(values, Mapping):
        raise InputError("a study is a file name, a bundled study's name, or a dict of keys.")
    if path and is_bundled_study(path):
        values, add = with_bundled_plugins(values), with_package_labels(add)
    added = build_entries("algorithm", list(add), Path()) if add else []
    folder, name = (path.parent, path.stem) if path else (Path(), "study")
    with error_context(study if path else "study"):
        keys: StudyKeys = build_validated(StudyKeys, {**values, **overrides})
        folder /= keys.base_folder.expanduser()
        if not folder.is_dir():
            raise InputError(f"base_folder: {folder} is not a folder. Check the path.")
        blocks = _build_blocks(keys, overrides, folder, len(added))
        assign_labels([entry for block in blocks for entry in block.problems])
        assign_labels([entry for block in blocks for entry in block.algorithms] + added)
        problems = _problem_records(blocks, folder)
        remarks: list[str] = []
        for block in blocks:
            records = [problems[str(entry.label)] for entry in block.problems]
            block.algorithms = _import_results(block.algorithms, records, remarks)
        added = _import_results(added, list(problems.values()), remarks)
        cells, notes = _plan_cells(blocks, added, keys.skip_unfit, problems, folder)
        notes += apply_tuning_records(keys.tuned, cells)
        settings, indicators = plan_indicators(keys, folder, list(problems.values()))
        manifest = Manifest(
            title=keys.title or name,
            study_text=text,
            report=settings,
            notes=notes,
            problems=[problems[label] for label in dict.fromkeys(c.record.problem for c in cells)],
            cells=[cell.record for cell in cells],
        )
        if keys.baseline is not None and keys.baseline not in manifest.algorithms:
            raise unknown_name_error("baseline", keys.baseline, manifest.algorithms)
        published = read_published(keys.published, manifest, keys.readings, keys.counted_reading)
    labels = [str(entry.label) for entry in added]
    for problem in manifest.problems:
        remarks += [f"warning: {line}" for line in sparse_front_warnings(problem, manifest.report)]
    remarks += _pooling_warnings(manifest) + untuned_warning(cells)
    manifest.sources = [describe_source(path, text, values, overrides, add, folder)]
    add_used_files(manifest.sources[0], cells, indicators, published, folder)
    return Plan(name, manifest, cells, published, labels, folder, indicators, remarks)


def _build_blocks(
    keys: StudyKeys, overrides: Mapping[str, Any], folder: Path, n_added: int
) -> list[_BuiltBlock]:
    shared = {key: getattr(keys, key) for key in Block.model_fields if key != "title"}
    forced = {key: shared[key] for key in ("runs", "timeout", "first_seed") if key in overrides}
    has_top_block = not keys.blocks or (keys.problems and keys.algorithms)
    tables = [{}, *keys.blocks] if has_top_block else keys.blocks
    blocks, total = [], 0
    for values in tables:
        with error_context(f"blocks, item {keys.blocks.index(values) + 1}" if values else None):
            block: Block = build_validated(Block, shared | values | forced)
            for key in ("runs", "evaluations", "problems", "algorithms"):
                if getattr(block, key) is None:
                    raise InputError(f"The key {key!r} is missing; add it.")
            problems, algorithms = block.problems or [], block.algorithms or []
            cells = count_entries(problems) * (count_entries(algorithms) + n_added)
            total += cells * (block.runs or 0)
            advice = "Lower `runs`, or split the study."
            size_limits.check_size(size_limits.RUNS_IN_STUDY, total, "the number of runs", advice)
            built = build_entries("problem", problems, folder)
            blocks.append(_BuiltBlock(block, built, build_entries("algorithm", algorithms, folder)))
    return blocks


def _plan_cells(
    blocks: list[_BuiltBlock],
    added: list[Entry],
    skip_unfit: bool,
    problems: dict[str, ProblemRecord],
    folder: Path,
) -> tuple[list[Cell], list[str]]:
    cells: dict[tuple[str, str], Cell] = {}
    tracks: dict[tuple[str, str], list[str | None]] = {}
    unfit: dict[str, dict[str, str]] = {}
    added_labels = {entry.label for entry in added}
    for block in blocks:
        for entry in block.algorithms:
            if entry.label in added_labels:
                raise InputError(
                    f"{entry.label!r} is in the study already. "
                    f"""Add it with a label of its own: --add '{{use = "...", label = "mine"}}'."""
                )
        for problem in block.problems:
            start = starting_designs(problem, block.keys, folder)
            for algorithm in block.algorithms + added:
                pair = (str(problem.label), str(algorithm.label))
                track = block.keys.title
                if pair in cells and algorithm.label in added_labels:
                    tracks[pair] += [] if track in tracks[pair] else [track]
                    continue
                with error_context(f"{pair[1]} on {pair[0]}"):
                    try:
                        cell = plan_cell(problem, algorithm, block.keys, problems[pair[0]], start)
                    except UnsupportedProblemError as reason:
                        if not (skip_unfit or algorithm.label in added_labels):
                            raise
                        unfit.setdefault(pair[1], {})[pair[0]] = str(reason)
                        continue
                if cell is None:
                    continue
                # Tracks may share runs, such as those of the baseline, if all settings are equal.
                first = cells.setdefault(pair, cell)
                if track in tracks.setdefault(pair, []) or first.record != cell.record:
                    raise InputError(
                        f"{pair[1]!r} runs twice on {pair[0]!r}. Remove one, or give it a `label`."
                    )
                tracks[pair].append(track)
    in_titled_block = {problem for (problem, _), titles in tracks.items() if any(titles)}
    for pair, cell in cells.items():
        if pair[0] in in_titled_block:
            cell.record.tracks = tracks[pair]
    for label in unfit.keys() - {algorithm for _, algorithm in cells}:
        if label in added_labels or not cells:
            raise InputError(f"{label} fits none of the problems: {min(unfit[label].values())}")
    count = sum(map(len, unfit.values()))
    note = f"{count} pairs are left out, because the algorithm cannot handle the problem."
    notes = [line for cell in cells.values() for line in cell.notes]
    return list(cells.values()), [note] * bool(count) + notes


def _import_results(
    entries: list[Entry], problems: list[ProblemRecord], remarks: list[str]
) -> list[Entry]:
    """The entries, with each that has `results` replaced by the algorithms in its files."""
    expanded = []
    for entry in entries:
        if entry.results is None:
            expanded.append(entry)
            continue
        label, budget = str(entry.label), entry.evaluations
        with error_context(label), recording() as read:
            found, lines = expand_results(
                entry.results, entry.reading, label, entry.is_named, budget, problems
            )
        entry.files = [Path(name) for name in read.digests if Path(name).is_file()]
        expanded += [replace(entry, label=name, imported=cells) for name, cells in found.items()]
        remarks += lines
    return expanded


def _problem_records(blocks: list[_BuiltBlock], folder: Path) -> dict[str, ProblemRecord]:
    first: dict[str, Entry] = {}
    records = {}
    for block in blocks:
        for entry in block.problems:
            label = str(entry.label)
            other = first.setdefault(label, entry)
            if (other.key, other.scoring_options) != (entry.key, entry.scoring_options):
                raise InputError(f"two different problems have the label {label!r}. Change one.")
            if other is entry:
                records[label] = problem_record(entry, folder)
                records[label].track = block.keys.title
    return records


def _pooling_warnings(manifest: Manifest) -> list[str]:
    pooled = [p.label for p in manifest.problems if uses_pooled_front(p, manifest.report)]
    warning = (
        f"warning: no true front is known for {', '.join(pooled)}, so one will be pooled from the "
        "runs. That can reverse a ranking where no run gets near the true one. If you have a "
        'front, give it as reference = "FILE" in the problem\'s table.'
    )
    return [warning] if pooled else []
