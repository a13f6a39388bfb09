"""A 64-bit hash of each evaluation, to check later that a yielded row was really evaluated."""

from functools import cache

import numpy as np

from ..base.array_types import Floats, Indices
from ..base.jit import nonallocating_kernel

# The top 28 bits hash X, the next 18 hash F and the last 18 hash G. A mismatch therefore shows
# which of the three differs.
_PART_BITS = 18


class EvaluatedHashes:
    """The hashes of all evaluations of a run.

    Args:
        n_columns: The largest number of columns of X, F and G.
        budget: The largest number of rows that will be added.

    Attributes:
        count: The number of rows added.
        non_finite: How many of them are failed designs.
    """

    def __init__(self, n_columns: int, budget: int) -> None:
        self.budget, self.count, self.non_finite = budget, 0, 0
        self._best = np.array([np.inf, np.inf, 0.0])  # violation, first objective, evaluation
        self._keys = _hash_keys(n_columns)
        self._hashes = np.empty(min(budget, 2**18), np.int64)
        self._n_sorted = 0

    @property
    def last_improvement(self) -> int:
        """The number of the row with the least violation and then the least first objective."""
        return int(self._best[2])

    def add(self, X: Floats, F: Floats, G: Floats, violation: Floats) -> None:
        """Record the rows of a population."""
        end = self.count + len(X)
        if end > len(self._hashes):
            self._hashes.resize(min(self.budget, end + end // 4), refcheck=False)
        self.non_finite += _hash_rows(
            X, F, G, violation, self._keys, self._hashes, self.count, self._best
        )
        self.count = end

    def find_unknown(
        self, X: Floats, F: Floats, G: Floats, violation: Floats
    ) -> tuple[int, str] | None:
        """The first row that was never added, and whether its "X", "F" or "G" differs; or None."""
        hashes = np.empty(len(X), np.int64)
        _hash_rows(X, F, G, violation, self._keys, hashes, 0, np.zeros(3))
        known = self._hashes[: self.count]
        # The stable sort is quick here, because it only has to merge two sorted parts.
        known[self._n_sorted :].sort()
        known.sort(kind="stable")
        self._n_sorted = self.count
        missing = known.searchsorted(hashes, "left") == known.searchsorted(hashes, "right")
        if not missing.any():
            return None
        row = int(missing.argmax())
        differences = known ^ hashes[row]
        if not (differences >> 2 * _PART_BITS == 0).any():
            return row, "X"
        return row, "G" if (differences >> _PART_BITS == 0).any() else "F"


def design_hashes(X: Floats) -> Indices:
    """A 64-bit hash of each row."""
    hashes = np.empty(len(X), np.int64)
    _hash_designs(X, _hash_keys(X.shape[1]), hashes)
    return hashes


@nonallocating_kernel
def _hash_designs(X: Floats, keys: Indices, hashes: Indices) -> None:
    for i in range(len(X)):
        hashes[i] = _hash(X, i, keys, 0)


@cache
def _hash_keys(n_columns: int) -> Indices:
    return np.random.default_rng(0).integers(-(2**63), 2**63, n_columns) | 1


@nonallocating_kernel
def _hash_rows(
    X: Floats,
    F: Floats,
    G: Floats,
    violation: Floats,
    keys: Indices,
    hashes: Indices,
    first: int,
    best: Floats,
) -> int:
    """Write the hashes from `hashes[first]` on, update `best`, and count the failed rows."""
    non_finite = 0
    for i in range(len(X)):
        design = _hash(X, i, keys, 0)
        combined = design >> 2 * _PART_BITS << 2 * _PART_BITS
        if violation[i] == np.inf:  # Libraries replace such values, so only X is hashed.
            non_finite += 1
        else:
            mask = (1 << _PART_BITS) - 1
            combined |= (_hash(F, i, keys, design) >> 46 & mask) << _PART_BITS
            combined |= _hash(G, i, keys, design) >> 46 & mask
            if violation[i] < best[0] or (violation[i] == best[0] and F[i, 0] < best[1]):
                best[0], best[1], best[2] = violation[i], F[i, 0], first + i + 1
        hashes[first + i] = combined
    return non_finite


@nonallocating_kernel
def _hash(values: Floats, row: int, keys: Indices, total: int) -> int:
    for j in range(values.shape[1]):
        bits = np.float64(values[row, j] + 0.0).view(np.int64)  # −0 and 0 are one value.
        # UMAC's NH hash: products of 32-bit halves are what vector units can multiply.
        keyed = bits + keys[j]
        total += (keyed & 0xFFFFFFFF) * (keyed >> 32 & 0xFFFFFFFF) + bits
    return (total ^ (total >> 31 & 0x1FFFFFFFF)) * 0x2545F4914F6CDD1D
