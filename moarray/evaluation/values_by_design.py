"""The objectives and constraints of all evaluations of a run, to look up by design."""

import numpy as np

from ..base.array_types import Floats, Mask
from .evaluated_hashes import design_hashes


class EvaluatedValues:
    """Stores the values of each evaluation under a hash of its design, which saves memory.

    Args:
        n_values: The number of objectives and constraints.
    """

    def __init__(self, n_values: int) -> None:
        self._count = 0
        self._hashes, self._values = np.empty(0, np.int64), np.empty((0, n_values))
        # The hashes up to the last look-up in ascending order, and the row of each.
        self._sorted, self._rows = np.empty(0, np.int64), np.empty(0, np.int64)

    def add(self, X: Floats, F: Floats, G: Floats) -> None:
        """Record the rows of a population."""
        start, end = self._count, self._count + len(X)
        if end > len(self._hashes):
            self._hashes.resize(2 * end, refcheck=False)
            self._values.resize((2 * end, self._values.shape[1]), refcheck=False)
        self._hashes[start:end] = design_hashes(X)
        self._values[start:end, : F.shape[1]], self._values[start:end, F.shape[1] :] = F, G
        self._count = end

    def find(self, X: Floats) -> tuple[Mask, Floats]:
        """Which designs were evaluated, and F and G of the first evaluation of each of those."""
        first = len(self._sorted)
        new = first + self._hashes[first : self._count].argsort(kind="stable")
        places = self._sorted.searchsorted(self._hashes[new], "right")
        self._sorted = np.insert(self._sorted, places, self._hashes[new])
        self._rows = np.insert(self._rows, places, new)

        hashes = design_hashes(X)
        places = self._sorted.searchsorted(hashes)
        is_known = places < self._sorted.searchsorted(hashes, "right")
        return is_known, self._values[self._rows[places[is_known]]]
