"""Other tools' fronts, stored like runs so that a report treats both alike."""

import numpy as np

from ..base.arrays import Floats
from ..population import Population
from ..records.manifest import CellRecord
from ..records.stored_run import encode_run
from ..search import Result
from .folder import Store


def store_external(store: Store, cell: CellRecord, fronts: list[Floats]) -> None:
    """Each run keeps its finite, nondominated rows, as a live run does."""
    for seed, F in enumerate(fronts, 1):
        rows = Population(np.empty((len(F), 0)), F)
        kept = rows.best() if F.shape[1] == 1 else rows.nondominated()
        result = Result(
            X=kept.X,
            F=kept.F,
            G=kept.G,
            feasible=bool(kept.feasible.all()),
            evaluations=cell.evaluations or 0,
            seconds=0.0,
            non_finite=int((~rows.feasible).sum()),
        )
        dominated = int(rows.feasible.sum() - kept.feasible.sum())
        store.write_run(cell, seed, encode_run({"seed": seed, "dominated": dominated}, result))
