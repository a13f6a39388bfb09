"""Reuse the journals that another version of moarray wrote for the same runs.

An upgrade can change a run's key, and so the name of its journal. The recorded evaluations are
still valid if the user's problem is the same, so they are copied to the new name.
"""

import re
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..evaluation.journal import JournalContents, read_contents
from ..evaluation.settings_comparison import same_settings
from ..planning.cell_setup import Cell
from ..planning.study_plan import Plan
from ..plugins.journal_identity import code_parts, has_same_source, run_identity
from ..plugins.loading import plugin_imports
from ..plugins.registry import with_instance
from ..problem import Problem
from ..records.manifest import CellRecord
from ..store.results_folder import KEY_LENGTH, Store
from .resume import Work, bundled_key

# Format 2 has no key of the bundled code.
_FOLDER_NAME = re.compile(
    r"(?P<key>[0-9a-f]{16}-(?P<code>[0-9a-f]{16}))(?P<fresh_starts>[0-9a-f]*)"
    r"(-(?P<budget>\d+))?(-v(?P<bundled>[0-9a-f]+))?"
)


@dataclass
class _JournalFolder:
    """The folder of one cell's journals, with the contents and run settings of the largest."""

    folder: Path
    name: re.Match[str]
    largest: JournalContents
    run: dict[str, Any]


def journal_folders(plan: Plan, store: Store) -> dict[int, Path]:
    """For each cell that keeps journals, by its index: their folder."""
    budgets = Counter(key for key, _ in {(c.journal, c.record.evaluations) for c in plan.cells})
    folders = {}
    for k, cell in enumerate(plan.cells):
        if cell.journal:
            # Two budgets in one study would write to the same journal at once.
            budget = f"-{cell.record.evaluations}" if budgets[cell.journal] > 1 else ""
            fresh_starts = cell.record.folder[KEY_LENGTH : KEY_LENGTH + 4].lstrip("0")
            name = f"{cell.journal}{fresh_starts}{budget}-v{bundled_key(cell)}"
            folders[k] = store.folder.absolute() / "journals" / name
    return folders


def copy_earlier_journals(plan: Plan, work: Work, store: Store) -> Iterator[str]:
    """Copy earlier journals to the folders that this version uses, and yield messages about them.

    Call this before the study's manifest replaces the earlier one.
    """
    targets = journal_folders(plan, store)
    # After an edit of the user's own code the runs start new journals, as they always do.
    new = {k: folder for k, folder in targets.items() if not _has_run_since_upgrade(folder)}
    stored = list(_stored_journals(store)) if new else []
    for k, target in new.items():
        cell = plan.cells[k]
        pair = f"{cell.record.algorithm} on {cell.record.problem}"
        similar = [each for each in stored if _has_same_settings(each, cell, target)]
        if not similar:
            continue
        valid = [each for each in similar if _has_same_code_and_data(each, cell, plan.folder)]
        if valid:
            source = _choose_folder(valid, cell, _earlier_cell(cell, plan, store), target)
            _copy_folder(source.folder, target)
            yield (
                f"{pair}: its journals were written by another version of moarray. They are "
                f"copied from {source.folder} and replayed, so their evaluations are not repeated."
            )
        elif work.seeds[k]:
            yield (
                f"{pair}: the journals in {similar[-1].folder} are kept but not used, because "
                "the problem's code or data has changed, or cannot be confirmed to be the same. "
                "Their evaluations are done again."
            )


def _has_run_since_upgrade(target: Path) -> bool:
    settings, bundled = target.name.partition("-")[0], target.name.rpartition("-")[2]
    return any(target.parent.glob(f"{settings}-*-{bundled}"))


def _stored_journals(store: Store) -> Iterator[_JournalFolder]:
    for folder in sorted(store.folder.glob("journals/*")):
        if (name := _FOLDER_NAME.fullmatch(folder.name)) is None:
            continue
        files = [file for file in folder.glob("seed-*.journal") if ".before-" not in file.name]
        for file in sorted(files, key=lambda file: -file.stat().st_size):
            with suppress(InputError):  # A damaged journal is reported by its own run.
                if (contents := read_contents(file)).run:
                    yield _JournalFolder(folder, name, contents, contents.run)
                    break


def _has_same_settings(journals: _JournalFolder, cell: Cell, target: Path) -> bool:
    """Whether another version of moarray wrote them for this problem and this optimizer."""
    name = _FOLDER_NAME.fullmatch(target.name)
    assert name is not None
    is_same_start = journals.folder.name.startswith(name["key"] + name["fresh_starts"])
    if journals.name["bundled"] == name["bundled"] or (name["fresh_starts"] and not is_same_start):
        return False
    with _problem_of(journals, cell) as problem:
        current = run_identity(problem, cell.algorithm.plugin, journals.run["seed"])
    return same_settings(journals.run, current)


def _has_same_code_and_data(journals: _JournalFolder, cell: Cell, folder: Path) -> bool:
    with _problem_of(journals, cell) as problem:
        has_same_code = has_same_source(problem, journals.largest.code)
    return has_same_code and journals.largest.changed_file(folder) is None


def _choose_folder(
    valid: list[_JournalFolder], cell: Cell, earlier: CellRecord | None, target: Path
) -> _JournalFolder:
    """Return the journals of this cell. Raises InputError if the choice is ambiguous."""
    ranked = []
    for journals in valid:
        with _problem_of(journals, cell) as problem:
            rank = (
                journals.largest.code.items() <= code_parts(problem).items(),
                earlier is not None and journals.name["code"] == earlier.folder[17:KEY_LENGTH],
                int(journals.name["fresh_starts"] or "0", 16),
                journals.name["budget"] == str(cell.record.evaluations),
            )
        ranked.append((rank, journals))
    best = [journals for rank, journals in ranked if rank == max(rank for rank, _ in ranked)]
    # Equal code in another folder may read other data, so the study must have named this problem.
    if len(best) == 1 and (earlier or not best[0].largest.inputs):
        return best[0]
    raise InputError(
        f"{cell.record.algorithm} on {cell.record.problem}: another version of moarray wrote "
        f"journals with the same settings in {' and '.join(str(each.folder) for each in best)}, "
        "and it is not certain that they belong to this pair. Nothing was run. To reuse such a "
        f"folder, copy it to {target}. To evaluate all designs again, create that as an empty "
        "folder."
    )


def _earlier_cell(cell: Cell, plan: Plan, store: Store) -> CellRecord | None:
    """The same pair in the study that last ran in this folder."""
    with suppress(InputError):
        last, record = store.read_manifest(), cell.record
        uses = [{p.label: p.use for p in each.problems} for each in (last, plan.manifest)]
        if uses[0].get(record.problem) == uses[1][record.problem]:
            pairs = {(each.problem, each.algorithm): each for each in last.cells}
            return pairs.get((record.problem, record.algorithm))
    return None


@contextmanager
def _problem_of(journals: _JournalFolder, cell: Cell) -> Iterator[Problem]:
    """Provide the cell's problem for the journal's seed, with its local modules importable."""
    problem: Problem = cell.problem.plugin
    if cell.problem.per_run_instance:
        problem = with_instance(problem, journals.run["seed"])
    with plugin_imports(problem):
        yield problem


def _copy_folder(source: Path, target: Path) -> None:
    """Copy under a temporary name, so that an interrupted copy does not look complete."""
    partial = target.with_name(f".{target.name}.partial")
    try:
        shutil.copytree(source, partial, dirs_exist_ok=True)
        partial.rename(target)
    except OSError as error:
        raise InputError(
            f"the journals in {source} cannot be copied to {target}: {error.strerror or error}. "
            "They are unchanged. Free some disk space, and run the same command again."
        ) from None
