"""The dominance relation as bitsets, which is fast for many objectives (Moreno et al. 2021)."""

import numpy as np
from numpy.typing import NDArray

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel

Bits = NDArray[np.int64]


def dominator_bits(F: Floats) -> Bits:
    """Bit b of `bits[w, i]` says that row 64 w + b of the finite F dominates row i."""
    columns = np.ascontiguousarray(F.T)
    return _intersect(columns, columns.argsort(axis=1))


def partial_ranks(F: Floats, n: int) -> Indices:
    """Each row's front, from 0, until the fronts hold `n` rows. The other rows get −1."""
    return _assign_ranks(dominator_bits(F), min(n, len(F)))


@kernel
def _intersect(columns: Floats, orders: Indices) -> Bits:
    n = columns.shape[1]
    bits = np.full(((n + 63) // 64, n), -1, np.int64)
    last_equal, no_worse = np.empty(n, np.int64), np.empty(n, np.int64)
    for j in range(len(columns)):
        values, order, end = columns[j], orders[j], n - 1
        for k in range(n - 1, -1, -1):
            end = end if values[order[k]] == values[order[end]] else k
            last_equal[order[k]] = end
        for w in range(len(bits)):
            word, seen = bits[w], 0
            for k in range(n):
                no_worse[k] = 1 << (order[k] & 63) if order[k] >> 6 == w else 0
            for k in range(n):
                seen |= no_worse[k]
                no_worse[k] = seen
            for i in range(n):
                word[i] &= no_worse[np.uint64(last_equal[i])]
    # So far equal rows, and each row and itself, dominate each other. They tie in any order.
    for k in range(n):
        a = order[k]
        for b in order[k : last_equal[a] + 1]:
            if (bits[b >> 6, a] >> (b & 63)) & (bits[a >> 6, b] >> (a & 63)) & 1:
                bits[b >> 6, a] &= ~(1 << (b & 63))
                bits[a >> 6, b] &= ~(1 << (a & 63))
    return bits


@kernel
def _assign_ranks(bits: Bits, wanted: int) -> Indices:
    n = bits.shape[1]
    ranks, unranked = np.full(n, -1, np.int64), np.full(len(bits), -1, np.int64)
    dominated_by = np.empty(n, np.int64)
    rank = 0
    while wanted > 0:
        dominated_by[:] = 0
        for w in range(len(bits)):
            word, left = bits[w], unranked[w]
            for i in range(n):
                dominated_by[i] |= word[i] & left
        for i in range(n):
            if ranks[i] < 0 and dominated_by[i] == 0:
                ranks[i] = rank
                unranked[i >> 6] &= ~(1 << (i & 63))
                wanted -= 1
        rank += 1
    return ranks
