"""Hypervolume contributions by the R2-based approximation (Shang, Ishibuchi and Ni 2020).

Rays start at a point and end where another point dominates them, or at the reference point.
The sum of their lengths to the power n_obj is in proportion to the point's contribution.
"""

import numpy as np
from numpy.random import Generator

from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel


class EstimatedContributions:
    """Remembers each ray's length and the row that ends it, so that a step redoes only a few."""

    def __init__(self, n: int, n_obj: int, rays: int, rng: Generator) -> None:
        directions = np.abs(rng.standard_normal((n_obj, rays))) + 1e-12
        self.unscaled_inverse_directions = np.linalg.norm(directions, axis=0) / directions
        self.previous_F = np.empty((n, n_obj))
        self.lengths, self.ended_by = np.empty((n, rays)), np.empty((n, rays), np.int64)
        self.sums, self.reference = np.empty(n), np.empty(n_obj)
        self.steps = 0

    def least(self, F: Floats, rows: Indices, box: Floats) -> int:
        """Which of `rows`, a front, adds the least hypervolume up to the point `box[1]`."""
        if len(rows) < len(F):  # The memory is for the whole population, the usual front.
            inverse_directions = self.unscaled_inverse_directions / (box[1] - box[0])[:, None]
            return int(rows[estimate(F[rows], box[1], inverse_directions).argmin()])
        # Rays are even on normalized objectives. Their scale is renewed once in a generation.
        if self.steps % len(F) == 0:
            self.inverse_directions = self.unscaled_inverse_directions / (box[1] - box[0])[:, None]
            self.previous_F[:] = np.nan
        self.steps += 1
        state = (self.previous_F, self.lengths, self.ended_by, self.sums, self.reference)
        _update(F, box[1], self.inverse_directions, *state)
        return int(self.sums.argmin())


def estimate(F: Floats, reference: Floats, inverse_directions: Floats) -> Floats:
    """`inverse_directions[j, k]` is the length of ray k for each unit of objective j."""
    shape = (len(F), inverse_directions.shape[1])
    sums, unknown = np.empty(len(F)), np.full(F.shape, np.nan)
    state = (unknown, np.empty(shape), np.empty(shape, np.int64), sums, reference.copy())
    _update(F, reference, inverse_directions, *state)
    return sums


@kernel
def _update(
    F: Floats,
    new_reference: Floats,
    inverse_directions: Floats,
    previous_F: Floats,
    lengths: Floats,
    ended_by: Indices,
    sums: Floats,
    reference: Floats,
) -> None:
    n, n_obj = F.shape
    changed, moved = np.zeros(n, np.bool_), False
    for j in range(n_obj):
        moved |= reference[j] != new_reference[j]
        reference[j] = new_reference[j]
        for i in range(n):
            changed[i] |= previous_F[i, j] != F[i, j]
            previous_F[i, j] = F[i, j]
    newcomers, columns = np.flatnonzero(changed), F.T.copy()
    by_row = np.empty(n)
    for i in range(n):
        touched = changed[i] or moved
        if changed[i]:
            lengths[i], ended_by[i] = np.inf, i
        else:
            for k in range(lengths.shape[1]):
                if changed[np.uint64(ended_by[i, k])]:
                    lengths[i, k], ended_by[i, k] = _cast_ray(
                        columns, i, inverse_directions, k, by_row
                    )
                    touched = True
        for place in range(n if changed[i] else len(newcomers)):
            other = place if changed[i] else newcomers[place]
            if other != i:
                touched |= _shorten_rays(F, i, other, inverse_directions, lengths, ended_by)
        if touched:
            sums[i] = _sum_of_powers(lengths[i], reference - F[i], inverse_directions)


@kernel
def _cast_ray(
    columns: Floats, point: int, inverse_directions: Floats, ray: int, reach: Floats
) -> tuple[float, int]:
    """The length of one ray, and the row that ends it."""
    reach[:] = 0
    for j in range(len(columns)):
        values, start, factor = columns[j], columns[j, point], inverse_directions[j, ray]
        for i in range(len(reach)):
            length = (values[i] - start) * factor
            reach[i] = length if length > reach[i] else reach[i]
    reach[point], first, shortest = np.inf, point, np.inf
    for i in range(len(reach)):
        if reach[i] < shortest:
            first, shortest = i, reach[i]
    return shortest, first


@kernel
def _shorten_rays(
    F: Floats,
    point: int,
    other: int,
    inverse_directions: Floats,
    lengths: Floats,
    ended_by: Indices,
) -> bool:
    """End the rays of `point` that `other` meets first, and say whether there were any."""
    reach = np.zeros(lengths.shape[1])
    for j in range(len(inverse_directions)):
        gap = F[other, j] - F[point, j]
        if gap > 0:
            for k in range(len(reach)):
                length = gap * inverse_directions[j, k]
                reach[k] = length if length > reach[k] else reach[k]
    count = 0
    for k in range(len(reach)):
        count += reach[k] < lengths[point, k]
    for k in range(len(reach) if count else 0):
        if reach[k] < lengths[point, k]:
            lengths[point, k], ended_by[point, k] = reach[k], other
    return count > 0


@kernel
def _sum_of_powers(lengths: Floats, gaps: Floats, inverse_directions: Floats) -> float:
    """The estimate for one point, whose rays end at most `gaps` away, at the reference point."""
    reach, powers = lengths.copy(), np.ones(len(lengths))
    for j, gap in enumerate(gaps):
        for k in range(len(reach)):
            length = gap * inverse_directions[j, k]
            reach[k] = length if length < reach[k] else reach[k]
    for _ in range(len(gaps)):
        for k in range(len(reach)):
            powers[k] *= reach[k]
    return float(powers.sum())
