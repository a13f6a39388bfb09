"""One cell's runs → their scores. Only what no earlier report has kept is computed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...indicators.by_name import ScoringReference, is_approximate, score, uses_front
from ...indicators.reference_check import count_beating
from ...records.manifest import CellRecord
from ...records.stored_run import DamagedRun, StoredRun
from ...search_loop import Result
from ...store.results_folder import Store
from .cache import Cache, digest, scoring_code
from .cell_scores import COLUMNS, OF_THE_RUN, CellScores, feasible_F
from .custom_indicator_values import CustomIndicatorValues

_SCORING_FIELDS = {"objectives", "maximize", "floors", "ideal", "nadir", "hv_reference"}
_SCORING_FIELDS |= {"best_known_hv", "continuous_front", "reference_kind"}


@dataclass
class Scorer:
    """Scores the cells of one problem."""

    store: Store
    cache: Cache
    yardstick: ScoringReference
    names: list[str]
    leading: str
    own: CustomIndicatorValues
    # Where each seed has its own instance and its own pooled front, it has its own scorer.
    by_instance: Mapping[int, "Scorer"] = field(default_factory=dict)

    def cell(
        self,
        cell: CellRecord,
        digests: Mapping[int, str],
        each: Callable[..., Iterable[Any]] = map,
        advance: Callable[[], None] = lambda: None,
    ) -> CellScores:
        """`digests` tells the stored runs apart. `each` maps over them, perhaps in threads."""
        slot, key = f"scores-{cell.folder}", scoring_code()
        kept = self.cache.get(slot, key) or {}
        seeds, scored = (
            list(digests),
            CellScores(missing=[s for s in cell.seeds if s not in digests]),
        )
        scorers = {seed: self.by_instance.get(seed, self) for seed in seeds}
        entries = each(
            lambda s: scorers[s]._entry(cell, s, digests[s], kept.get(digests[s])), seeds
        )
        current = {}
        for seed, entry in zip(seeds, entries):
            if entry is None:
                scored.damaged.append(self.store.run_path(cell, seed))
            else:
                current[digests[seed]] = entry
                scorers[seed]._add(scored, cell, seed, entry)
            advance()
        if any(entry is not kept.get(run) for run, entry in current.items()):
            self.cache.put(slot, key, current)
        return scored

    @cached_property
    def _front_key(self) -> str | None:
        front = self.yardstick.front
        return None if front is None else digest(front.tobytes())

    @cached_property
    def _wanted(self) -> dict[str, str]:
        """The key of each thing to compute for a run. Only some change with the front."""
        problem = self.yardstick.problem
        if not problem.objectives:
            return {}
        rules = problem.model_dump(include=_SCORING_FIELDS)
        plain, with_front = digest(rules), digest([rules, self._front_key])
        wanted = {
            name: with_front if uses_front(name, problem) else plain
            for name in (*self.names, self.leading)
            if name not in self.own.described and name not in OF_THE_RUN
        }
        curve = {f"trace {self.leading}": wanted[self.leading]} if self.leading in wanted else {}
        return wanted | curve | {"beating reference": with_front if problem.front else plain}

    def _entry(self, cell: CellRecord, seed: int, run_key: str, kept: Any) -> Any:
        """A run's facts and its scores, as the cache holds them. None for a damaged run."""
        known = kept["scores"] if kept else {}
        lacking = [what for what, key in self._wanted.items() if known.get(what, [0])[0] != key]
        if kept and not (lacking and kept["status"] == "ok"):
            return kept
        try:
            run = self.store.read_run(cell, seed)
        except DamagedRun:
            return None
        if run is None:
            return None
        fresh = {
            what: [self._wanted[what], self._computed(what, run.result, cell)]
            for what in lacking
            if run.result
        }
        return _facts(run) | {"scores": known | fresh}

    def _computed(self, what: str, result: Result, cell: CellRecord) -> Any:
        F, yardstick = feasible_F(result), self.yardstick
        if what == "beating reference":
            return count_beating(F, yardstick.coarse, rounded=cell.external)
        if what.startswith("trace "):
            return [(n, score(self.leading, front, yardstick.coarse)) for n, front in result.trace]
        return [score(what, F, yardstick), is_approximate(what, F, yardstick)]

    def _add(self, scored: CellScores, cell: CellRecord, seed: int, entry: Any) -> None:
        row = dict(zip(COLUMNS, (cell.problem, cell.algorithm, seed, entry["status"])))
        scored.rows.append(row)
        if entry["status"] == "scored":
            row |= {name: v for name, v in entry["given"].items() if name in self.own.described}
            return
        if entry["status"] != "ok":
            scored.failures.append(StoredRun(seed, entry["status"], None, entry["meta"]))
            return
        row |= {k: v for k, v in entry["row"].items() if not (cell.external and k in OF_THE_RUN)}
        for what in self._wanted:
            value = entry["scores"][what][1]
            if what == "beating reference":
                scored.beating += [seed] * bool(value)
            elif what.startswith("trace "):
                scored.add_progress(seed, value)
            else:
                row[what] = value[0]
                scored.approximate |= {what} if value[1] else set()
        self._add_own(scored, cell, seed, entry["points"])
        scored.dominated += entry["dominated"]
        for cause, count in entry["left_out"].items():
            scored.left_out[cause] = scored.left_out.get(cause, 0) + count
        scored.errors |= {seed: entry["errors"]} if entry["errors"] else {}
        scored.logs += [name for name in entry["logs"] if name not in scored.logs]
        scored.versions |= set(entry["versions"].items())

    def _add_own(self, scored: CellScores, cell: CellRecord, seed: int, points: str) -> None:
        inputs = {"run": points, "front": self._front_key}
        found = self.own.of_run(cell, seed, self.names, self.leading, self.yardstick.front, inputs)
        for name, kept in found.items():
            scored.rows[-1][name] = float(kept["value"])
            if kept["error"]:
                scored.faults.setdefault(name, []).append(str(kept["error"]))
            if name == self.leading:
                scored.add_progress(seed, kept.get("trace"))


def _facts(run: StoredRun) -> dict[str, Any]:
    result, meta = run.result, run.meta
    if run.status == "scored":
        return {"status": run.status, "given": {k: float(v) for k, v in meta["scores"].items()}}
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
        "points": digest(F.tobytes()),
        "dominated": meta.get("dominated", 0),
        "left_out": {cause: count for cause, count in left_out.items() if count},
        "errors": list(result.errors),
        "logs": list(result.log),
        "versions": meta.get("versions", {}),
    }
