"""Eight bytes for each evaluation: enough to tell, later, whether a row is one of them."""

from functools import cache

import numpy as np

from ..base.array_types import Floats, Indices
from ..base.jit import nonallocating_kernel

# A stamp hashes the design in its top 28 bits, then F, then G, so that a miss tells which differs.
_PART_BITS = 18
_MOST_STRETCHES = 32


class EvaluatedHashes:
    def __init__(self, n_columns: int, budget: int) -> None:
        self.budget, self.count, self.non_finite = budget, 0, 0
        self.record = np.array([np.inf, np.inf, 0.0])  # violation, first objective, evaluation
        self._keys = _keys(n_columns)
        self._stamps = np.empty(min(budget, 2**18), np.int64)
        self._ends = [0]  # of the stretches that are sorted

    def enter(self, X: Floats, F: Floats, G: Floats, violation: Floats) -> None:
        end = self.count + len(X)
        if end > len(self._stamps):
            self._stamps.resize(min(self.budget, end + end // 4), refcheck=False)
        self.non_finite += _enter(
            X, F, G, violation, self._keys, self._stamps, self.count, self.record
        )
        self.count = end

    def first_stranger(
        self, X: Floats, F: Floats, G: Floats, violation: Floats
    ) -> tuple[int, str] | None:
        """A row that was never entered, and whether its "X", "F" or "G" is what differs."""
        claimed = np.empty(len(X), np.int64)
        _enter(X, F, G, violation, self._keys, claimed, 0, np.zeros(3))
        rows = np.arange(len(X))
        for stretch in self._sorted_stretches():
            places = np.minimum(stretch.searchsorted(claimed[rows]), len(stretch) - 1)
            rows = rows[stretch[places] != claimed[rows]]
            if len(rows) == 0:
                break
        if len(rows) == 0:
            return None
        differences = self._stamps[: self.count] ^ claimed[rows[0]]
        if not (differences >> 2 * _PART_BITS == 0).any():
            return int(rows[0]), "X"
        return int(rows[0]), "G" if (differences >> _PART_BITS == 0).any() else "F"

    def _sorted_stretches(self) -> list[Indices]:
        """The newest first. Each stamp is sorted once, which is quicker than a hash table."""
        if len(self._ends) > _MOST_STRETCHES:
            self._ends = [0]
        if self.count > self._ends[-1]:
            self._stamps[self._ends[-1] : self.count].sort()
            self._ends.append(self.count)
        return [self._stamps[a:b] for a, b in zip(self._ends[-2::-1], self._ends[::-1])]


@cache
def _keys(n_columns: int) -> Indices:
    return np.random.default_rng(0).integers(-(2**63), 2**63, n_columns) | 1


@nonallocating_kernel
def _enter(
    X: Floats,
    F: Floats,
    G: Floats,
    violation: Floats,
    keys: Indices,
    stamps: Indices,
    first: int,
    record: Floats,
) -> int:
    non_finite = 0
    for i in range(len(X)):  # In a loop of their own, the rows' hashes overlap in the processor.
        stamps[first + i] = _hash(X, i, keys, 0)
    for i in range(len(X)):
        design = stamps[first + i]
        stamp = design >> 2 * _PART_BITS << 2 * _PART_BITS
        if violation[i] == np.inf:  # Libraries write such values in their own ways.
            non_finite += 1
        else:
            mask = (1 << _PART_BITS) - 1
            stamp |= (_hash(F, i, keys, design) >> 46 & mask) << _PART_BITS
            stamp |= _hash(G, i, keys, design) >> 46 & mask
            if violation[i] < record[0] or (violation[i] == record[0] and F[i, 0] < record[1]):
                record[0], record[1], record[2] = violation[i], F[i, 0], first + i + 1
        stamps[first + i] = stamp
    return non_finite


@nonallocating_kernel
def _hash(values: Floats, row: int, keys: Indices, total: int) -> int:
    for j in range(values.shape[1]):
        bits = np.float64(values[row, j] + 0.0).view(np.int64)  # −0 and 0 are one value.
        # UMAC's NH hash: products of 32-bit halves are what vector units can multiply.
        keyed = bits + keys[j]
        total += (keyed & 0xFFFFFFFF) * (keyed >> 32 & 0xFFFFFFFF) + bits
    return (total ^ (total >> 31 & 0x1FFFFFFFF)) * 0x2545F4914F6CDD1D
