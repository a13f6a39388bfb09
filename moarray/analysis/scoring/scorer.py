"""Computes the scores of stored runs, and reuses those that are in the cache."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...indicators.better_than_reference import count_beating
from ...indicators.by_name import ScoringReference, is_approximate, score, uses_front
from ...records.manifest import CellRecord
from ...records.stored_run import DamagedRun, StoredRun
from ...search_loop import SearchResult
from ...store.results_folder import Store
from .cache import Cache, digest, scoring_code
from .cell_scores import COLUMNS, NOT_FROM_FRONT, CellScores, feasible_F
from .custom_indicator_values import CustomIndicatorValues

_SCORING_FIELDS = {"objectives", "maximize", "floors", "ideal", "nadir", "hv_reference"}
_SCORING_FIELDS |= {"best_known_hv", "continuous_front", "reference_kind", "platemo_maximum"}
_SCORING_FIELDS |= {"reference_file"}
_BEATS_REFERENCE = "beating reference"


@dataclass
class Scorer:
    """Scores the cells of one problem with the indicators `names`, and traces `leading`."""

    store: Store
    cache: Cache
    reference: ScoringReference
    names: list[str]
    leading: str
    custom_values: CustomIndicatorValues
    # Where each seed has its own instance and its own pooled front, it has its own scorer.
    by_instance: Mapping[int, "Scorer"] = field(default_factory=dict)

    def score_cell(
        self,
        cell: CellRecord,
        digests: Mapping[int, str],
        map_function: Callable[..., Iterable[Any]] = map,
        advance: Callable[[], None] = lambda: None,
    ) -> CellScores:
        """Return the scores of a cell's runs.

        Args:
            cell: The cell.
            digests: The hash of each stored run's file, by seed.
            map_function: `map`, or a replacement for it that uses threads.
            advance: Called once for each run.
        """
        entry_name, key = f"scores-{cell.folder}", scoring_code()
        cached = self.cache.get(entry_name, key) or {}
        scored = CellScores(missing=[seed for seed in cell.seeds if seed not in digests])
        scorers = {seed: self.by_instance.get(seed, self) for seed in digests}
        entries = map_function(
            lambda s: scorers[s]._entry(cell, s, cached.get(digests[s])), digests
        )
        current = {}
        for seed, entry in zip(digests, entries):
            if entry is None:
                scored.damaged.append(self.store.run_path(cell, seed))
            else:
                current[digests[seed]] = entry
                scorers[seed]._add_run(scored, cell, seed, entry)
            advance()
        if any(entry is not cached.get(run) for run, entry in current.items()):
            self.cache.put(entry_name, key, current)
        return scored

    @property
    def _trace_name(self) -> str:
        return f"trace {self.leading}"

    @cached_property
    def _front_key(self) -> str | None:
        front = self.reference.front
        return None if front is None else digest(front.tobytes())

    @cached_property
    def _cache_keys(self) -> dict[str, str]:
        """The cache key of each quantity to compute. Only some depend on the front."""
        problem = self.reference.problem
        if not problem.objectives:
            return {}
        rules = problem.model_dump(include=_SCORING_FIELDS)
        plain, with_front = digest(rules), digest([rules, self._front_key])
        wanted = {
            name: with_front if uses_front(name, problem) else plain
            for name in (*self.names, self.leading)
            if name not in self.custom_values.descriptions and name not in NOT_FROM_FRONT
        }
        curve = {self._trace_name: wanted[self.leading]} if self.leading in wanted else {}
        return wanted | curve | {_BEATS_REFERENCE: with_front if problem.front else plain}

    def _entry(self, cell: CellRecord, seed: int, cached: Any) -> Any:
        """Return a run's summary and scores as the cache holds them, or None if it is damaged."""
        known = cached["scores"] if cached else {}
        outdated = [
            quantity
            for quantity, key in self._cache_keys.items()
            if known.get(quantity, [0])[0] != key
        ]
        if cached and not (outdated and cached["status"] == "ok"):
            return cached
        try:
            run = self.store.read_run(cell, seed)
        except DamagedRun:
            return None
        if run is None:
            return None
        fresh = {
            quantity: [self._cache_keys[quantity], self._computed(quantity, run.result, cell)]
            for quantity in outdated
            if run.result
        }
        return _run_summary(run) | {"scores": known | fresh}

    def _computed(self, quantity: str, result: SearchResult, cell: CellRecord) -> Any:
        F, reference = feasible_F(result), self.reference
        if quantity == _BEATS_REFERENCE:
            return count_beating(F, reference.coarse, rounded=cell.external)
        if quantity == self._trace_name:
            return [(n, score(self.leading, front, reference.coarse)) for n, front in result.trace]
        return [score(quantity, F, reference), is_approximate(quantity, F, reference)]

    def _add_run(self, scored: CellScores, cell: CellRecord, seed: int, entry: Any) -> None:
        row = dict(zip(COLUMNS, (cell.problem, cell.algorithm, seed, entry["status"])))
        scored.rows.append(row)
        if entry["status"] == "scored":
            self._add_given_values(scored, cell, seed, entry)
            return
        if entry["status"] != "ok":
            scored.failures.append(StoredRun(seed, entry["status"], None, entry["meta"]))
            return
        row |= {
            k: v for k, v in entry["row"].items() if not (cell.external and k in NOT_FROM_FRONT)
        }
        rate = _feasible_share_of_rows(entry) if cell.external else entry["feasible-rate"]
        if rate is not None and "feasible-rate" not in self.custom_values.descriptions:
            row["feasible-rate"] = rate
        scored.has_violations |= entry["feasible-rate"] is not None
        for quantity in self._cache_keys:
            value = entry["scores"][quantity][1]
            if quantity == _BEATS_REFERENCE:
                scored.seeds_beating_reference += [seed] if value else []
            elif quantity == self._trace_name:
                scored.add_progress(seed, value)
            else:
                row[quantity] = value[0]
                scored.approximate |= {quantity} if value[1] else set()
        self._add_custom_values(scored, cell, seed, entry["points"])
        scored.dominated += entry["dominated"]
        scored.left_out.update(entry["left_out"])
        scored.errors |= {seed: entry["errors"]} if entry["errors"] else {}
        scored.logs += [name for name in entry["logs"] if name not in scored.logs]
        scored.versions |= set(entry["versions"].items())

    def _add_given_values(
        self, scored: CellScores, cell: CellRecord, seed: int, entry: Any
    ) -> None:
        """Only the leaderboard's values are known to be those of the bundled indicators."""
        custom, row = self.custom_values.descriptions.keys(), scored.rows[-1]
        usable = {*self.names, self.leading} - custom if cell.shipped_with else custom
        row |= {name: value for name, value in entry["given"].items() if name in usable}
        if cell.shipped_with:
            row["feasible"] = entry["feasible"]
            if self.leading in usable:
                scored.add_progress(seed, entry["progress"].get(self.leading))

    def _add_custom_values(
        self, scored: CellScores, cell: CellRecord, seed: int, points: str
    ) -> None:
        inputs = {"run": points, "front": self._front_key}
        found = self.custom_values.values_of_run(
            cell, seed, self.names, self.leading, self.reference.front, inputs
        )
        for name, cached in found.items():
            scored.rows[-1][name] = float(cached["value"])
            if cached["error"]:
                scored.indicator_errors.setdefault(name, []).append(str(cached["error"]))
            if name == self.leading:
                scored.add_progress(seed, cached.get("trace"))


def _feasible_share_of_rows(entry: Any) -> float:
    """For a run from another tool's file, whose rows are taken as its last population."""
    feasible = entry["row"]["points"] + entry["dominated"]
    others = entry["row"]["non_finite"] + sum(entry["left_out"].values())
    return float(feasible / max(feasible + others, 1))


def _run_summary(run: StoredRun) -> dict[str, Any]:
    result, meta = run.result, run.meta
    if run.status == "scored":
        return {
            "status": run.status,
            "given": {name: float(value) for name, value in meta["scores"].items()},
            "feasible": meta.get("feasible"),
            "progress": meta.get("progress", {}),
        }
    if result is None:
        return {"status": run.status, "meta": meta}
    F = feasible_F(result)
    left_out = {"infeasible": meta.get("infeasible", 0), **meta.get("left_out", {})}
    return {
        "status": run.status,
        "row": {
            "evaluations": result.evaluations or np.nan,
            "seconds": result.seconds,
            "last-improvement": result.last_improvement or np.nan,
            "feasible": result.feasible,
            "points": len(F),
            "non_finite": result.non_finite,
        },
        "feasible-rate": result.violations[-1, 1] if len(result.violations) else None,
        "points": digest(F.tobytes()),
        "dominated": meta.get("dominated", 0),
        "left_out": {cause: count for cause, count in left_out.items() if count},
        "errors": list(result.errors),
        "logs": list(result.log),
        "versions": meta.get("versions", {}),
    }
