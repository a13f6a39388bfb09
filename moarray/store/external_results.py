"""Stores results from other tools as runs, so that a report treats them like any other run."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.array_types import Floats
from ..formats import ImportedRun
from ..population import Population
from ..records.leaderboard_scores import ShippedCell
from ..records.manifest import CellRecord
from ..records.stored_run import encode_run
from ..search_loop import SearchResult
from .results_folder import Store


def store_external(store: Store, cell: CellRecord, fronts: Sequence[Floats | ImportedRun]) -> None:
    """Store each front as one run, keeping its finite, nondominated rows."""
    for seed, front in enumerate(fronts, 1):
        run = front if isinstance(front, ImportedRun) else ImportedRun(front)
        # A run with no row left still counts, as one that found nothing feasible.
        F = run.F if len(run.F) else np.full((1, run.F.shape[1]), np.nan)
        rows = Population(np.empty((len(F), 0)), F)
        kept = rows.best() if F.shape[1] == 1 else rows.nondominated()
        result = SearchResult(
            X=kept.X,
            F=kept.F,
            G=kept.G,
            feasible=bool(kept.feasible.all()),
            evaluations=run.evaluations or cell.evaluations or 0,
            seconds=0.0,
            non_finite=len(run.F) - int(rows.feasible.sum()),
            trace=run.trace,
        )
        meta = {
            "seed": seed,
            "dominated": int(rows.feasible.sum() - kept.feasible.sum()),
            "left_out": {"infeasible": run.infeasible, "failed": run.failed},
        }
        store.write_run(cell, seed, encode_run(meta, result))


def store_scores(store: Store, cell: CellRecord, runs: Sequence[Mapping[str, float]]) -> None:
    """Store runs of which only the indicator values are known."""
    for seed, scores in enumerate(runs, 1):
        meta = {"seed": seed, "status": "scored", "scores": scores}
        store.write_run(cell, seed, encode_run(meta))


def store_shipped(store: Store, cell: CellRecord, shipped: ShippedCell) -> None:
    """Store the leaderboard's scores of a rival as runs that have no front."""
    for k, seed in enumerate(cell.seeds):
        meta = {
            "seed": seed,
            "status": "scored",
            "scores": {name: values[k] for name, values in shipped.scores.items()},
            "feasible": shipped.feasible[k],
            "progress": {shipped.indicator: [*zip(shipped.checkpoints[k], shipped.progress[k])]},
        }
        store.write_run(cell, seed, encode_run(meta))
