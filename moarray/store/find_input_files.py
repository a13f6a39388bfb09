"""Finds the files that the studies of a results folder used, and checks them by their hashes."""

import glob
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import filter as matching
from pathlib import Path

from ..base.errors import InputError
from ..provenance.file_hashes import file_digest, names_digest
from ..provenance.input_files import input_path
from ..records.stored_run import DamagedRun
from ..records.study_source import StudySource
from .results_folder import Store


@dataclass
class UsedFiles:
    """The files of one study. Each key is a file's absolute path at the time of the runs.

    Attributes:
        root: The folder, at that time, that holds all these files and the study's working folder.
        working_folder: The folder in which to repeat the study.
        found: The present path of each file.
        digests: The recorded digest of each file.
        folders: The folders that the runs listed.
        left_out: A sentence for each thing that is missing for a repetition.
    """

    root: Path
    working_folder: Path
    found: dict[Path, Path] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    folders: list[Path] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def find_used_files(store: Store, source: StudySource, root: Path | None) -> UsedFiles:
    """Find the files of a study. Raises InputError if one has changed since the runs.

    Args:
        store: The results folder.
        source: One of its studies.
        root: The folder from which files may be taken. By default the study's folder.
    """
    folder, working = Path(source.folder), Path(source.working_folder)
    digests = {Path(name): digest for name, digest in source.files.items()}
    uses_working_folder = "--add" in source.arguments
    uncertain = set()
    for name, digest, base, is_certain in _recorded_inputs(store, source):
        path = input_path(name, base)
        uses_working_folder |= not path.is_absolute()
        path = Path(os.path.normpath(working / path))
        if is_certain:
            digests[path] = digest
        else:
            uncertain.add(path)
    places = _places(store, source)
    limit = folder if root is None else _limit(root, folder, places)
    working = working if uses_working_folder else Path(source.file).parent
    used = UsedFiles(Path(os.path.commonpath([limit, working, source.file])), working)
    listings = {}
    for path, digest in sorted(digests.items()):
        name = os.path.relpath(path, folder) if path.anchor == folder.anchor else str(path)
        candidates = [Path(os.path.normpath(place / name)) for place in places]
        present = next((each for each in candidates if file_digest(each) == digest), None)
        if not path.is_relative_to(limit):
            used.left_out.append(f"{name} is outside the study's folder.")
        elif (present and not present.is_file()) or _is_listing(path, candidates):
            listings[path] = name, digest
        elif present:
            used.found[path], used.digests[path] = present, digest
        elif changed := next((each for each in candidates if each.is_file()), None):
            raise InputError(
                f"{changed} has changed since the runs used it, so nothing was packed. Restore "
                "it, or run the study again."
            )
        else:
            used.left_out.append(f"{name} is not found.")
    used.left_out += [
        f"{path.name} may be needed by an indicator. To include it, run the study from a file."
        for path in sorted(uncertain - digests.keys())
        if path.is_relative_to(limit)
    ]
    _add_listings(used, listings, Path(source.file))
    return used


def _recorded_inputs(store: Store, source: StudySource) -> Iterator[tuple[str, str, Path, bool]]:
    """Yield each input's name and digest, the folder it is relative to, and whether it is certain.

    An indicator records all files that plugins have read on import. In a script or a notebook,
    those may belong to another study.
    """
    pairs, is_command = set(source.pairs), store.manifest.command is not None
    for cell in (c for c in store.manifest.cells if (c.problem, c.algorithm) in pairs):
        for seed in cell.seeds:
            with suppress(DamagedRun):
                meta = run.meta if (run := store.read_run(cell, seed)) else {}
                # The paths of an installed study start at its package, not at `source.folder`.
                base = meta.get("inputs_folder") if source.bundled_name else None
                for name, digest in meta.get("inputs", {}).items():
                    yield from [(name, digest, Path(base or source.folder), True)] * bool(digest)
            values = store.read_custom_values(cell, seed)
            for indicator, record in store.manifest.report.own_indicators.items():
                entry = values.get(indicator, {}).get(record.code, {})
                base = Path(source.results_folder)
                base = Path(entry.get("inputs_folder", base)) if _is_merged(store) else base
                for name, digest in entry.get("inputs", {}).items():
                    yield from [(name, digest, base, is_command)] * bool(digest)


def _is_merged(store: Store) -> bool:
    return len(store.manifest.sources) > 1


def _places(store: Store, source: StudySource) -> list[Path]:
    """Where the study's folder may be now. The project may have moved, or be on another machine."""
    places = []
    for then, now in ((source.results_folder, store.folder), (source.working_folder, Path())):
        with suppress(ValueError):  # on another drive
            places.append(now.resolve() / os.path.relpath(source.folder, then))
    return [Path(source.folder), *(Path(os.path.normpath(place)) for place in places), Path.cwd()]


def _limit(root: Path, folder: Path, places: list[Path]) -> Path:
    """The folder that `root` was at the time of the runs."""
    for place in places:
        if place.is_relative_to(root.resolve()):
            return Path(os.path.normpath(folder / os.path.relpath(root.resolve(), place)))
    raise InputError(f"--root {root} does not contain the study's folder, {folder}.")


def _is_listing(path: Path, candidates: list[Path]) -> bool:
    if any(each.is_file() for each in candidates):
        return False
    return glob.has_magic(path.name) or any(each.is_dir() for each in candidates)


def _add_listings(used: UsedFiles, listings: dict[Path, tuple[str, str]], study: Path) -> None:
    """A run may depend on the names in a folder, although it reads only some of those files."""
    for path, (name, digest) in listings.items():
        folder, pattern = (path.parent, path.name) if glob.has_magic(path.name) else (path, "*")
        used.folders.append(folder)
        inside = (p for p in (*used.found, *listings, study) if folder in p.parents and p != path)
        names = {p.relative_to(folder).parts[0] for p in inside if not glob.has_magic(p.name)}
        if names_digest(matching(sorted(names), pattern)) != digest:
            used.left_out.append(
                f"The runs listed the files in {name}. Only those that they read are packed."
            )
