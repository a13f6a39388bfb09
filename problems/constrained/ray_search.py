"""Constrained fronts, found by a search along rays in objective space.

A ray holds the objectives of one position at all distances from the unconstrained front. Each of
its points dominates those beyond it, so only its first feasible point can be on the front.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moarray.base.array_types import Floats, Mask
from moarray.base.polyline import FRONT_POINTS, arc_lengths, sort_along_front
from moarray.population import is_nondominated

from ..suites.front_sampling import even_steps

# A point on the boundary of a constraint meets it only up to rounding.
TOLERANCE = 1e-12

_DISTANCE_STEP = 0.01
_BISECTIONS = 48
_RAYS_AT_ONCE = 500
_FIRST_RAYS = 2001
_SUBDIVISIONS = 32
_REFINEMENTS = 6
# Neighbouring points that stay farther apart than this belong to different pieces of the front.
_LARGEST_STEP = 5e-3
_SAME_POINT = 1e-6


def meets_constraints(G: Floats) -> Mask:
    """Which rows of G are feasible up to rounding."""
    return np.asarray((G <= TOLERANCE).all(axis=1))


@dataclass(frozen=True)
class Rays:
    """The rays of a problem. Both functions take a row of positions and a distance for each point.

    `values` returns F and G. `boundaries` returns columns that change sign where a constraint
    may do so. The search looks at the distances within `distance_range`.
    """

    values: Callable[[Floats, Floats], tuple[Floats, Floats]]
    boundaries: Callable[[Floats, Floats], Floats]
    distance_range: tuple[float, float]

    def first_feasible(self, positions: Floats) -> Floats:
        """The objectives of the first feasible point on each ray, or NaN if it has none."""
        distance = np.full(len(positions), self.distance_range[0])
        blocked = np.flatnonzero(~meets_constraints(self.values(positions, distance)[1]))
        for start in range(0, len(blocked), _RAYS_AT_ONCE):
            rays = blocked[start : start + _RAYS_AT_ONCE]
            distance[rays] = self._least_feasible_root(positions[rays])
        F = self.values(positions, distance)[0]
        return np.where(np.isnan(distance)[:, None], np.nan, F)

    def _least_feasible_root(self, positions: Floats) -> Floats:
        low, high = self.distance_range
        steps = np.linspace(low, high, int((high - low) / _DISTANCE_STEP) + 2)
        scanned = self.boundaries(positions.repeat(len(steps), 0), np.tile(steps, len(positions)))
        positive = scanned.reshape(len(positions), len(steps), -1) > 0
        ray, step, column = np.nonzero(positive[:, :-1] != positive[:, 1:])

        crossing, positive_below = positions[ray], positive[ray, step, column]
        below, above = steps[step], steps[step + 1]
        for _ in range(_BISECTIONS):
            middle = (below + above) / 2
            value = self.boundaries(crossing, middle)[np.arange(len(ray)), column]
            is_below = (value > 0) == positive_below
            below, above = np.where(is_below, middle, below), np.where(is_below, above, middle)

        feasible = meets_constraints(self.values(crossing, above)[1])
        least = np.full(len(positions), np.nan)
        np.fmin.at(least, ray[feasible], above[feasible])
        return least


@dataclass(frozen=True)
class CurveFront:
    """The front of two objectives, whose one position runs from 0 to `position_limit`.

    `isolated_positions` are those of single points of the front, which a grid would miss.
    """

    rays: Rays
    position_limit: float
    isolated_positions: Sequence[float] = ()

    def points(self, n_points: int | None = None) -> Floats:
        """At most `n_points` points at even steps of arc length, with the ends of each piece."""
        n_points = n_points or FRONT_POINTS
        lengths = np.array([length[-1] for _, length in self._pieces])
        ends = np.where(lengths > _SAME_POINT, 2, 1)
        fractions = lengths / max(lengths.sum(), _SAME_POINT)
        counts = ends + (max(n_points - ends.sum(), 0) * fractions).astype(int)
        positions = [
            np.interp(np.linspace(0, length[-1], count), length, position)
            for (position, length), count in zip(self._pieces, counts)
        ]
        F = self.rays.first_feasible(np.concatenate(positions)[:, None])
        F = sort_along_front(F[on_front(F)])
        return F[np.linspace(0, len(F) - 1, min(n_points, len(F))).round().astype(int)]

    def even_positions(self, n: int) -> Floats:
        """`n` positions whose rays start at even steps of arc length."""

        def start(position: Floats) -> Floats:
            distance = np.full(len(position), self.rays.distance_range[0])
            return self.rays.values(position[:, None], distance)[0]

        return even_steps(start, [(0.0, self.position_limit)], n)

    @cached_property
    def _pieces(self) -> list[tuple[Floats, Floats]]:
        """For each connected piece, its positions and the arc length up to each."""
        position, F = self._refined_rays()
        kept = np.flatnonzero(on_front(F))
        steps = np.diff(arc_lengths(F[kept]))
        is_gap = (steps > _LARGEST_STEP) | ((np.diff(kept) > 1) & (steps > _SAME_POINT))
        pieces = np.split(kept, np.flatnonzero(is_gap) + 1)
        return [(position[rows], arc_lengths(F[rows])) for rows in pieces]

    def _refined_rays(self) -> tuple[Floats, Floats]:
        """Sorted positions and their first feasible points, densest at the ends of the pieces."""
        position = np.union1d(self.even_positions(_FIRST_RAYS), self.isolated_positions)
        F = self.rays.first_feasible(position[:, None])
        for _ in range(_REFINEMENTS):
            kept, steps = on_front(F), np.linalg.norm(np.diff(F, axis=0), axis=1)
            is_end = (kept[:-1] != kept[1:]) & (np.isnan(steps) | (steps > _SAME_POINT))
            is_wide = kept[:-1] & kept[1:] & (steps > _LARGEST_STEP)
            left = np.flatnonzero(is_end | is_wide)
            added = np.linspace(position[left], position[left + 1], _SUBDIVISIONS + 1)[1:-1].ravel()
            F = np.vstack([F, self.rays.first_feasible(added[:, None])])
            position, order = np.unique(np.append(position, added), return_index=True)
            F = F[order]
        return position, F


def on_front(F: Floats) -> Mask:
    """Which rows of F hold numbers and are not dominated."""
    kept = np.asarray(~np.isnan(F).any(axis=1))
    kept[kept] = is_nondominated(F[kept])
    return kept


def thinned_to(n_points: int, feasible_points: Callable[[int], Floats]) -> Floats:
    """Nearly `n_points` points, from a function that keeps a part of a lattice of a given size."""
    fraction = max(len(feasible_points(n_points)) / n_points, 0.05)
    size = int(n_points / fraction)
    while len(points := feasible_points(size)) > n_points and size > n_points:
        size = int(0.95 * size)
    return points
