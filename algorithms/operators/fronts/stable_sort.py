"""A stable sort for compiled loops.

At a population's size, mispredicted branches are most of what a library sort costs.
"""

import numpy as np

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel, nonallocating_kernel

# Keys beyond this are sorted like any other, but do not stretch the buckets.
OUTLIER = 1e300
# The rows of the array that `sort_rows` works in.
ORDER, SPARE = 0, 1


@kernel
def sorted_by(key: Floats, rows: Indices) -> Indices:
    """`rows` in a stable order of `key[rows]`, which holds no NaN."""
    n = len(rows)
    table, work = np.empty((n, 1)), np.empty((2, 3 * n + 2), np.int64)
    for k in range(n):
        table[k, 0] = key[rows[k]]
    sort_rows(table, 0, n, work)
    order = work[ORDER, :n]
    for k in range(n):
        order[k] = rows[order[k]]
    return order


@nonallocating_kernel
def sort_rows(table: Floats, start: int, end: int, work: Indices) -> None:
    """Sort rows `start` to `end` lexicographically and stably, into `work[ORDER]`.

    A bucket sort puts them almost in order, and an insertion sort finishes. If that needs too many
    moves, it changes to Shell sort. For n rows, `work` has 3 n + 2 columns.
    """
    n, order, spare = end - start, work[ORDER], work[SPARE]
    low, high = np.inf, -np.inf
    for i in range(n):
        key = table[start + i, 0]
        if abs(key) < OUTLIER:
            low, high = key if key < low else low, key if key > high else high
    scale = 2 * n / (high - low) if high - low > 1e-290 else 1.0
    for b in range(2 * n + 2):
        spare[n + b] = 0
    for i in range(n):  # spare[i] is the place in `spare` that counts the rows before its bucket.
        place = (table[start + i, 0] - low) * scale
        spare[i] = n + np.int64(2.0 * n if place > 2 * n else place if place > 0 else 0.0)
        spare[np.uint64(spare[i] + 1)] += 1
    total = 0
    for b in range(2 * n + 2):
        total += spare[n + b]
        spare[n + b] = total
    for i in range(n):
        bucket = np.uint64(spare[i])
        order[np.uint64(spare[bucket])] = start + i
        spare[bucket] += 1

    gap, moves_left, i = 1, 8 * n, 1
    while i < n:
        row, slot = np.uint64(order[i]), i
        while slot >= gap:
            other, j = np.uint64(order[np.uint64(slot - gap)]), 0
            while table[other, j] == table[row, j] and j < table.shape[1] - 1:
                j += 1
            if table[other, j] < table[row, j] or (
                table[other, j] == table[row, j] and other < row
            ):
                break
            order[np.uint64(slot)] = other
            slot -= gap
        order[np.uint64(slot)] = row
        moves_left -= i - slot
        i += 1
        if moves_left < 0 or (i == n and gap > 1):
            gap = i = (gap if gap > 1 else n) * 5 // 11 | 1
            moves_left = 1 << 62
