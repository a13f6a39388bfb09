"""`tune_study`: gives each algorithm with a `tune` key the same number of trials."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analysis.results import StoredResults
from ..analysis.tuning_trial_ranks import TrialRanker
from ..base import size_limits
from ..base.errors import InputError, error_context
from ..base.file_writing import file_stems, write_atomically
from ..base.optional_packages import import_optuna, new_optuna_study
from ..execution.local_pool import LocalPool
from ..planning.parameter_ranges import Choices, Range, Ranges
from ..planning.study_file import locate_study, read_study
from ..planning.study_plan import Plan, plan_study
from ..planning.tuned_study import tuned_study_text
from ..planning.tuning_plan import TuningTarget, plan_tuning
from ..processes.operating_system import available_cores
from ..provenance.input_files import Digests
from ..records.manifest import Manifest, format_label
from ..records.tuning_record import TuningRecord
from ..store.results_folder import MANIFEST, Store
from .progress import progress
from .resume import remaining_work
from .run_jobs import check_plugins, run_and_store

_COMMAND = "moarray tune"
_DIGITS = 3  # Values are rounded before they are tried, so the study holds exactly what was run.
_ATTEMPTS = 20  # to find values that no earlier trial had

Values = dict[str, Any]


def tune_study(
    study: str | Path,
    out: str | Path,
    *,
    trials: int = 40,
    runs: int = 5,
    same_instances: bool = False,
    results: str | Path | None = None,
    jobs: int | None = None,
    quiet: bool = False,
) -> dict[str, dict[str, Any]]:
    """Tune the algorithms that have a `tune` key, and write the study with the tuned values.

    The trials' runs are stored, so the same call resumes, and more `trials` continue the search.

    Args:
        study: A study file.
        out: The file for the tuned study.
        trials: The number of settings to try for each algorithm. The first is its starting values.
        runs: The number of runs of each trial on each problem.
        same_instances: Whether to tune on the study's own instances. The seeds always differ.
        results: The folder for the trials' runs. By default `results/NAME-tuning`.
        jobs: The number of worker processes, by default one for each core. The tuned values do
            not depend on it.
        quiet: Whether to hide messages and progress.

    Returns:
        The tuned values by the algorithm's label. They are empty if no trial was better than the
        starting values.

    Raises:
        InputError: If the study is invalid, Optuna is missing, or no run could be scored.
    """

    def log(line: str) -> None:
        if not quiet:
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)

    for name, number in (("trials", trials), ("runs", runs), ("jobs", 1 if jobs is None else jobs)):
        if type(number) is not int or number < 1:
            raise InputError(f"{name} must be 1 or more, not {number!r}.")
    plan, out = plan_study(study, {}), Path(out).expanduser()
    _check_output(out, locate_study(study))
    total = trials * runs * sum(bool(cell.entry.ranges) for cell in plan.cells)
    advice = "Lower --trials or --runs."
    size_limits.check_size(size_limits.RUNS_IN_STUDY, total, "the number of runs", advice)
    with error_context(study):
        targets = plan_tuning(plan, runs, same_instances)
    import_optuna()
    folder = Path(results or Path("results", f"{plan.name}-tuning")).expanduser()
    stems = file_stems(f"{t.algorithm.label}" for t in targets)
    size = min(jobs or available_cores(), runs * max(len(target.cases) for target in targets))
    tuned = []
    with closing(LocalPool(size)) as pool:
        for target in targets:
            for line in _describe_target(target, trials):
                log(line)
            if target.ranges:
                store = Store(folder / stems[str(target.algorithm.label)])
                record = _Tuning(target, store, pool, log).run(trials, quiet)
                tuned.append((target.algorithm, record))
    text = tuned_study_text(str(plan.manifest.study_text), plan.cells, tuned, plan.folder, out)
    write_atomically(out, text)
    return {record.algorithm: record.values for _, record in tuned}


def _check_output(out: Path, study: Path) -> None:
    """Replace only a file that an earlier tuning wrote."""
    if out.exists() and (out.is_dir() or out.samefile(study) or not _is_tuned_study(out)):
        raise InputError(f"{out} exists, and would be overwritten. Give --out a new file.")


def _is_tuned_study(path: Path) -> bool:
    try:
        return "tuned" in read_study(path)[1]
    except InputError:
        return False


def _describe_target(target: TuningTarget, trials: int) -> list[str]:
    label, seeds = target.algorithm.label, target.seeds
    if not target.ranges:
        return [f"{label} has nothing to tune, and stays as it is."]
    lines = [
        f"Tuning {', '.join(target.ranges)} of {label}: {trials} trials of "
        f"{len(seeds) * len(target.cases)} runs, on the seeds {seeds[0]} to {seeds[-1]}."
    ]
    if target.other_instances:
        lines.append(f"  It uses other instances of {', '.join(target.other_instances)}.")
    returns_population = any(
        case.cell.record.archive is None and len(case.record.objectives) > 1
        for case in target.cases
    )
    if "pop_size" in target.ranges and returns_population:
        lines.append(
            "  A larger population returns more points, which improves most indicators. To "
            "compare results of equal size, set archive = 100 in the study."
        )
    return lines


@dataclass
class _Tuning:
    """The trials of one algorithm.

    Optuna's proposal depends only on the earlier trials and their runs. A resumed tuning
    therefore proposes the same values again, and finds their runs in the store.
    """

    target: TuningTarget
    store: Store
    pool: LocalPool
    log: Callable[[str], None]
    tried: list[Values] = field(default_factory=list)
    manifest: Manifest | None = None  # of the trials that have runs
    inputs: Digests = field(default_factory=dict)
    ranker: TrialRanker = field(default_factory=TrialRanker)
    ranks: dict[str, float] = field(default_factory=dict)
    reused_runs: int = 0

    def run(self, trials: int, quiet: bool) -> TuningRecord:
        label = str(self.target.algorithm.label)
        if (self.store.folder / MANIFEST).exists() and self.store.manifest.command != _COMMAND:
            raise InputError(f"{self.store.folder} holds a study. Give --results another folder.")
        with self.store.locked(), progress(f"Tuning {label}", trials, quiet) as advance:
            for number in range(trials):
                self._try(self._propose() if number else {})
                advance()
        if not self.ranker.has_scores:
            cause = self.ranker.indicator_error or "The runs failed, or have no reference front."
            raise InputError(f"{label}: no run could be scored, so nothing was written. {cause}")
        best = min(self.tried, key=self._rank)  # The first of equal trials wins.
        chosen = format_label(label, best) if best else f"{label} keeps its starting values"
        self.log(
            f"{chosen}: mean rank {self._rank(best):.1f} among {len(self.ranks)} settings"
            + f"; the starting values had {self._rank({}):.1f}" * bool(best)
            + f". {self.reused_runs:,} stored runs were reused" * bool(self.reused_runs)
            + "."
        )
        return self._record(best)

    def _try(self, values: Values) -> None:
        is_repeat = values in self.tried
        self.tried.append(values)
        if is_repeat:
            return
        try:
            plan = self.target.plan_trial(self._label(values), values)
        except InputError as error:
            self.log(f"{self._label(values)} ranks last, because it cannot run: {error}")
            return
        self._run_plan(plan)
        results = StoredResults(self.store, plan.indicators)
        first_runs = (run for p in results.problems for run in results.runs(p, self._label({})))
        if not values and not any(run.result for run in first_runs):
            raise InputError(
                f"every run of {self.target.algorithm.label} failed with its starting values, so "
                "it is not tuned. To find the cause, use `moarray run` with --debug."
            )
        self.ranks = self.ranker.mean_ranks(results)

    def _run_plan(self, plan: Plan) -> None:
        work = remaining_work(plan, self.store)
        work.inputs |= self.inputs  # All trials must read the same data.
        self.inputs, self.reused_runs = work.inputs, self.reused_runs + work.stored
        if self.manifest is None:
            check_plugins(self.pool, plan, work)
            self.manifest = plan.manifest.model_copy(update={"command": _COMMAND, "cells": []})
        self.manifest.cells += plan.manifest.cells
        self.store.write_manifest(self.manifest)
        for cell in plan.cells:
            self.store.claim(cell.record)
        run_and_store(self.pool, plan, work, self.store, self._log_error, quiet=True)

    def _log_error(self, line: str) -> None:
        if not line.startswith(" "):  # The advice on how to repeat a run is for a study's runs.
            self.log(line)

    def _label(self, values: Values) -> str:
        return format_label(f"trial {self.tried.index(values) + 1}", values)

    def _rank(self, values: Values) -> float:
        return self.ranks.get(self._label(values), len(self.ranks) + 1)

    def _propose(self) -> Values:
        algorithm = self.target.algorithm
        start = {} if algorithm.by_objectives else algorithm.plugin.reported_parameters()
        history = [(values or start, self._rank(values)) for values in self.tried]
        return _propose(self.target.ranges, history)

    def _record(self, best: Values) -> TuningRecord:
        target, results = self.target, StoredResults(self.store, self.target.study.indicators)
        return TuningRecord(
            algorithm=str(target.algorithm.label),
            values=best,
            ranges={name: allowed.as_toml() for name, allowed in target.ranges.items()},
            trials=len(self.tried),
            runs=len(target.seeds),
            first_seed=target.seeds[0],
            evaluations=len(self.ranks) * target.evaluations_per_trial,
            indicators=list(dict.fromkeys(map(results.leading, results.problems))),
            other_instances=target.other_instances,
            tuner=f"the TPE sampler of Optuna {import_optuna().__version__}",
        )


def _propose(ranges: Ranges, history: Sequence[tuple[Mapping[str, Any], float]]) -> Values:
    """Ask Optuna for the next values. Each trial changes all ranks, so its study is built anew."""
    optuna = import_optuna()
    space = {name: _distribution(allowed) for name, allowed in ranges.items()}
    study = new_optuna_study(optuna.samplers.TPESampler(seed=len(history)))
    seen = []
    for values, rank in history:
        point = {name: _as_optuna_value(ranges[name], values.get(name)) for name in ranges}
        if None not in point.values():  # The starting values may lie outside the ranges.
            seen.append({name: values[name] for name in ranges})
            trial = optuna.trial.create_trial(params=point, distributions=space, value=rank)
            study.add_trial(trial)
    for _ in range(_ATTEMPTS):
        point = study.ask(space).params
        proposed = {name: _from_optuna_value(ranges[name], point[name]) for name in ranges}
        if proposed not in seen:
            break
        study.sampler = optuna.samplers.RandomSampler(seed=len(study.trials))
    return {} if proposed == {name: history[0][0].get(name) for name in ranges} else proposed


def _distribution(allowed: Range | Choices) -> Any:
    kinds = import_optuna().distributions
    if isinstance(allowed, Choices):  # by index, because Optuna accepts no lists or tables
        return kinds.CategoricalDistribution(range(len(allowed.values)))
    kind = kinds.IntDistribution if isinstance(allowed.low, int) else kinds.FloatDistribution
    return kind(allowed.low, allowed.high, log=allowed.log)


def _as_optuna_value(allowed: Range | Choices, value: Any) -> Any:
    if isinstance(allowed, Choices):
        is_plain = isinstance(value, str | int | float | list | dict)
        return allowed.values.index(value) if is_plain and value in allowed.values else None
    is_inside = isinstance(value, int | float) and allowed.low <= value <= allowed.high
    return value if is_inside else None


def _from_optuna_value(allowed: Range | Choices, value: Any) -> Any:
    if isinstance(allowed, Choices):
        return allowed.values[value]
    if isinstance(allowed.low, int):
        return value
    # A narrow range such as [0.99, 0.999] needs more digits.
    extra = len(str(int(abs(value) / (allowed.high - allowed.low) * 10))) - 1
    return min(max(float(f"{value:.{_DIGITS + extra}g}"), allowed.low), allowed.high)
