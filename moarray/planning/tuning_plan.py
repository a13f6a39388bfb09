"""Plan the runs of tuning trials, on seeds and instances that the study does not use."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ..base.errors import InputError, error_context
from ..plugins.registry import with_instance
from ..problem import Problem, SingleObjective
from ..records.manifest import Manifest, ProblemRecord
from .cell_setup import Cell, plan_cell
from .parameter_ranges import Range, Ranges
from .plugin_entries import PER_RUN, Entry, rebuilt_entry
from .problem_records import problem_record
from .study_plan import Plan

_SEED_STEP = 1000  # Far from the study's seeds, so that the study can get more runs later.
_INSTANCES_TRIED = 100


@dataclass
class TuningCase:
    """A cell of the study, and the problem that takes the place of its problem during tuning."""

    cell: Cell
    problem: Entry
    record: ProblemRecord


@dataclass
class TuningTarget:
    """An algorithm to tune. It gets one set of values for all of its problems.

    Attributes:
        study: The study's plan.
        algorithm: The algorithm's entry.
        ranges: The range of each parameter to tune.
        cases: Its problems.
        seeds: The seeds of each trial.
        other_instances: The labels of the problems that are replaced by another instance.
    """

    study: Plan
    algorithm: Entry
    ranges: Ranges
    cases: list[TuningCase]
    seeds: range
    other_instances: list[str]

    @property
    def evaluations_per_trial(self) -> int:
        """The sum of the budgets of one trial's runs."""
        return len(self.seeds) * sum(case.cell.record.evaluations or 0 for case in self.cases)

    def plan_trial(self, label: str, values: Mapping[str, Any]) -> Plan:
        """Plan the runs with these values. Raises InputError if the algorithm refuses them."""
        entry = rebuilt_entry("algorithm", self.algorithm, values, self.study.folder)
        entry.label = label
        keys = {"runs": len(self.seeds), "first_seed": self.seeds[0]}
        cells = []
        for case in self.cases:
            block = case.cell.block.model_copy(update=keys)
            cell = plan_cell(case.problem, entry, block, case.record, case.cell.start)
            assert cell is not None
            cells.append(cell)
        manifest = Manifest(
            title=f"Tuning of {self.algorithm.label}",
            report=self.study.manifest.report.model_copy(update={"baseline": None}),
            problems=[case.record for case in self.cases],
            cells=[cell.record for cell in cells],
        )
        return replace(self.study, manifest=manifest, cells=cells, published=[], remarks=[])


def plan_tuning(plan: Plan, runs: int, same_instances: bool) -> list[TuningTarget]:
    """Return the algorithms of a study that have a `tune` key, with their tuning problems."""
    groups: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in plan.cells:
        if (entry := cell.entry).ranges is not None:
            key = (entry.label, entry.key, repr(entry.ranges), repr(entry.table))
            groups.setdefault(key, []).append(cell)
    if not groups:
        raise InputError(
            'no algorithm has a `tune` key. Write { use = "mode", tune = true }, or give ranges: '
            "tune = { F = [0.1, 1.0] }."
        )
    seeds = _unused_seeds(plan, runs)
    records = {record.label: record for record in plan.manifest.problems}
    problems: dict[str, tuple[Entry, ProblemRecord]] = {}
    for cell in (cell for cells in groups.values() for cell in cells):
        if (label := cell.record.problem) not in problems:
            problems[label] = cell.problem, records[label]
            if not same_instances:
                taken = [entry for entry, _ in problems.values()]
                with error_context(label):
                    problems[label] = _other_instance(*problems[label], plan, seeds, taken)
    targets = []
    for cells in groups.values():
        entry = cells[0].entry
        cases = [TuningCase(cell, *problems[cell.record.problem]) for cell in cells]
        changed = [case.record.label for case in cases if case.problem.per_run_instance]
        changed = [] if same_instances else changed
        changed += [c.record.label for c in cases if c.problem.key != c.cell.problem.key]
        target = TuningTarget(
            plan, entry, entry.ranges or {}, cases, seeds, [*dict.fromkeys(changed)]
        )
        target.cases = _distinct_cases(target)
        with error_context(f"{entry.label}: tune"):
            _check_limits(target)
        targets.append(target)
    return targets


def _instance(problem: Problem) -> int | None:
    if isinstance(problem, SingleObjective):
        return _instance(problem.problem)
    field = type(problem).model_fields.get("instance")
    return problem.parameters()["instance"] if field and field.annotation is int else None


def _instances_in_use(plan: Plan, name: str | None = None) -> set[int | None]:
    """The instances of the study's problems, or of those with this name."""
    used: set[int | None] = set()
    for cell in (cell for cell in plan.cells if name in (None, cell.problem.name)):
        is_per_run = cell.problem.per_run_instance
        used.update(cell.record.seeds if is_per_run else [_instance(cell.problem.plugin)])
    return used


def _unused_seeds(plan: Plan, runs: int) -> range:
    """A seed also selects an instance, so it must differ from the study's instances too."""
    used = _instances_in_use(plan).union(*(cell.record.seeds for cell in plan.cells))
    candidates = (range(first, first + runs) for first in count(_SEED_STEP + 1, _SEED_STEP))
    return next(seeds for seeds in candidates if used.isdisjoint(seeds))


def _other_instance(
    entry: Entry, record: ProblemRecord, plan: Plan, seeds: range, taken: Sequence[Entry]
) -> tuple[Entry, ProblemRecord]:
    """Give each tuning seed its own instance if that is possible, or else one unused instance."""
    if _instance(entry.plugin) is None:
        return entry, record
    used = _instances_in_use(plan, entry.name)
    unused = [n for n in range(1, _INSTANCES_TRIED + len(used)) if n not in used]
    repeats: list[tuple[Entry, ProblemRecord]] = []
    for other in _instance_entries(entry, [PER_RUN, *unused], plan, seeds):
        with suppress(InputError):
            found = other, problem_record(other, plan.folder)
            if other.per_run_instance or all(other.key != each.key for each in taken):
                return found
            repeats.append(found)
    if not repeats:
        raise InputError(
            "it has no instance that the study does not use. Leave one out of the study, or tune "
            "on the study's instances with --same-instances."
        )
    return repeats[0]


def _instance_entries(
    entry: Entry, instances: Sequence[int | str], plan: Plan, seeds: range
) -> Iterator[Entry]:
    """Yield the entry with each of these instances that the problem accepts."""
    for instance in instances:
        try:
            other = rebuilt_entry("problem", entry, {"instance": instance}, plan.folder)
            for seed in seeds if other.per_run_instance else ():
                with_instance(other.plugin, seed)
        except ValueError:
            continue
        if not entry.per_run_instance:  # These keys describe the study's instance.
            options = {"reference": None, "hv_reference": None}
            other.options = other.options.model_copy(update=options)
        yield other


def _distinct_cases(target: TuningTarget) -> list[TuningCase]:
    """Several instances in the study can become the same tuning problem, which counts once."""
    cases: dict[str, TuningCase] = {}
    for case, cell in zip(target.cases, target.plan_trial("", {}).cells):
        cases.setdefault(cell.record.folder, case)
    return list(cases.values())


def _check_limits(target: TuningTarget) -> None:
    """Refuse a range whose ends the parameter does not accept, before any run."""
    if target.algorithm.table.get("tune") is True:
        return
    for name, allowed in target.ranges.items():
        for value in (allowed.low, allowed.high) if isinstance(allowed, Range) else allowed.values:
            rebuilt_entry("algorithm", target.algorithm, {name: value}, target.study.folder)
