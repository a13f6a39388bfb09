"""A stable sort for compiled loops.

At a population's size, mispredicted branches are most of what a library sort costs.
"""

import numpy as np

from moarray.base.arrays import Floats, Indices
from moarray.base.compiled import kernel

_BLOCK = 32


@kernel
def column(F: Floats, rows: Indices, j: int) -> Floats:
    values = np.empty(len(rows))
    for k in range(len(rows)):
        values[k] = F[rows[k], j]
    return values


@kernel
def sorted_by(key: Floats, rows: Indices) -> Indices:
    """`rows` in a stable order of `key[rows]`, which holds no NaN.

    Dealing the keys into even buckets leaves them almost in order, and insertion does the rest.
    Keys too uneven for that go to a merge sort, so the worst case stays n log n.
    """
    n = len(rows)
    low, high = np.inf, -np.inf
    for row in rows:
        if abs(key[row]) < 1e300:
            low, high = min(low, key[row]), max(high, key[row])
    low, scale = (low, 2 * n / (high - low)) if high - low > 1e-290 else (0.0, 1.0)
    bucket, starts = np.empty(n, np.int64), np.zeros(2 * n + 2, np.int64)
    for i in range(n):
        place = (key[rows[i]] - low) * scale
        bucket[i] = int(min(place, 2.0 * n)) if place > 0 else 0
        starts[bucket[i] + 1] += 1
    total = 0
    for b in range(len(starts)):
        total += starts[b]
        starts[b] = total
    keys, order = np.empty(n), np.empty(n, np.int64)
    for i in range(n):
        slot = starts[bucket[i]]
        keys[slot], order[slot], starts[bucket[i]] = key[rows[i]], rows[i], slot + 1
    moves = 0
    for i in range(1, n):
        value, row, slot = keys[i], order[i], i
        while slot > 0 and keys[slot - 1] > value:
            keys[slot], order[slot] = keys[slot - 1], order[slot - 1]
            slot -= 1
        keys[slot], order[slot] = value, row
        moves += i - slot
        if moves > 16 * n:
            return _merge_sorted(key, rows)
    return order


@kernel
def _merge_sorted(key: Floats, rows: Indices) -> Indices:
    n = len(rows)
    keys, order = np.empty(n + _BLOCK), np.empty(n + 1, np.int64)
    spare_keys, spare = np.empty(n + _BLOCK), np.empty(n + 1, np.int64)
    for i in range(n + _BLOCK):
        spare_keys[i] = key[rows[i]] if i < n else np.inf
    for first in range(0, n, _BLOCK):  # A block is placed by counting, which vectorizes.
        block = spare_keys[first : first + _BLOCK]
        for i in range(min(_BLOCK, n - first)):
            value, place = block[i], first
            for j in range(_BLOCK):
                place += (block[j] < value) | ((block[j] == value) & (j < i))
            keys[place], order[place] = value, rows[first + i]
    width = _BLOCK
    while width < n:
        for first in range(0, n, 2 * width):
            middle, end = min(first + width, n), min(first + 2 * width, n)
            a, b = first, middle
            for k in range(first, end):
                from_a = (a < middle) & ((b >= end) | (keys[a] <= keys[b]))
                source = a if from_a else b
                spare_keys[k], spare[k] = keys[source], order[source]
                a, b = a + from_a, b + (not from_a)
        keys, spare_keys, order, spare = spare_keys, keys, spare, order
        width *= 2
    return order[:n]
