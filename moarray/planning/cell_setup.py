"""Check that an algorithm can run on a problem, and compute the key of its runs."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, error_context
from ..formats import ImportedRun, read_designs
from ..plugins.algorithm_adapter_base import AdaptedAlgorithm
from ..plugins.fingerprint import as_json, class_name, short_hash
from ..plugins.loading import plugin_imports
from ..problem_validation import checked_designs
from ..records.leaderboard_scores import ShippedCell
from ..records.manifest import CellRecord, ProblemRecord
from ..task import Task
from .plugin_entries import Entry
from .study_file import Block


@dataclass
class Cell:
    """One algorithm on one problem.

    Attributes:
        record: What the manifest stores about it.
        problem: The problem's entry.
        algorithm: The algorithm's entry, for the problem's number of objectives.
        entry: The algorithm's entry as the study gives it, for all numbers of objectives.
        block: The keys of its block.
        fronts: The imported runs, if another tool ran the algorithm.
        start: The starting designs.
        journal: The key of its journals, if it keeps any. It does not depend on the budget.
        notes: Notes for the report.
        shipped: The leaderboard's scores, if they stand in for its runs.
    """

    record: CellRecord
    problem: Entry
    algorithm: Entry
    entry: Entry
    block: Block
    fronts: list[ImportedRun] = field(default_factory=list)
    start: Floats | None = None
    journal: str | None = None
    notes: list[str] = field(default_factory=list)
    shipped: ShippedCell | None = None


def plan_cell(
    problem: Entry, algorithm: Entry, block: Block, record: ProblemRecord, start: Floats | None
) -> Cell | None:
    """Create the cell of a pair, or None if imported results have no runs on this problem.

    Raises Unfit if the algorithm cannot handle the problem.
    """
    if algorithm.results is not None:
        found = algorithm.imported.get(record.label)
        if found is None:
            return None
        imported = found.record.model_copy(update={"latex": algorithm.options.latex})
        return Cell(imported, problem, algorithm, algorithm, block, found.runs)
    budget = algorithm.evaluations or problem.evaluations or block.evaluations or 0
    variant, runs = algorithm.for_objectives(len(record.objectives)), block.runs or 0
    try:
        with plugin_imports(problem.plugin):
            task = Task(problem.plugin, budget, seed=0)
        with plugin_imports(variant.plugin):
            variant.plugin.check(task)
            capacity = variant.plugin.first_batch(task)
    except InputError:
        raise
    except Exception as error:  # from a plugin's own check, start or first_batch
        raise InputError(as_error_message(error)) from None
    settings: list[Any] = [problem.settings_key, variant.settings_key]
    settings += [] if start is None else [hashlib.sha256(start.tobytes()).hexdigest()]
    journal_key = short_hash(settings)  # Without `on_error`, so that a failed run can resume.
    settings += [problem.options.on_error] if problem.options.on_error else []
    settings += [{"archive": block.archive}] if block.archive else []
    code, last_seed = short_hash([problem.code_key, variant.code_key]), block.first_seed + runs - 1
    cell = CellRecord(
        problem=record.label,
        algorithm=str(algorithm.label),
        source=class_name(type(variant.plugin)),
        parameters=as_json(variant.plugin.reported_parameters()),
        evaluations=budget,
        runs=runs,
        seed_ranges=None if block.first_seed == 1 else [(block.first_seed, last_seed)],
        timeout=block.timeout,
        folder=f"{short_hash([*settings, budget])}-{code}",
        key=algorithm.key,
        bibtex=variant.plugin.bibtex,
        latex=algorithm.options.latex,
        family=algorithm.family,
        swept=algorithm.swept,
        archive=block.archive,
        has_default_archive=isinstance(variant.plugin, AdaptedAlgorithm),
    )
    notes = []
    if start is not None and len(start) > capacity and hasattr(variant.plugin, "pop_size"):
        notes.append(
            f"{cell.algorithm} on {cell.problem}: its first population holds only {capacity} of "
            f"the {len(start)} starting designs."
        )
    journal = f"{journal_key}-{code}" if block.journal else None
    return Cell(cell, problem, variant, algorithm, block, start=start, journal=journal, notes=notes)


def starting_designs(problem: Entry, block: Block, folder: Path) -> Floats | None:
    """Read and check the `start` key of the problem's table, or else that of its block."""
    given = block.start if problem.options.start is None else problem.options.start
    if given is None:
        return None
    plugin, path = problem.plugin, None
    with error_context(problem.label):
        if isinstance(given, str | Path):
            path = folder / Path(given).expanduser()
            choices = plugin.optional_member("choices", {})
            given = read_designs(path, plugin.n_var, plugin.from_printed, choices)
        with error_context(path):
            return checked_designs(given, plugin.xl, plugin.xu, plugin.whole_variables)
