"""Sidelobe levels and beamwidths of symmetric arrays, with F(u) = Σ w cos(2π x u) / Σ w."""

from functools import cached_property

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

from .highest_sidelobe import cosine_sums
from .lobe_search import MARGIN, PHASE_STEP, lobe_figures

FLOOR_DB = -320.0
_FEWEST_STEPS = 16
# Below this level the polynomials' error could reach 0.002 dB, so a finer grid is used.
_DEEP_LEVEL = 1e-4
_FINER = 8


def decibels(level: Floats) -> Floats:
    """Convert ratios of amplitudes to dB, with `FLOOR_DB` as the lowest result."""
    return 20 * np.log10(np.maximum(level, 10 ** (FLOOR_DB / 20)))


def beamwidth_deg(first_minimum: Floats) -> Floats:
    """The first-null beamwidth in degrees, from the first minimum in u = sin θ."""
    return np.arcsin(first_minimum) * (360 / np.pi)


def half_wave_positions(elements: int) -> Floats:
    """The positions of the right half of an even number of elements, half a wavelength apart."""
    return np.arange(elements // 2) / 2 + 0.25


class WeightedFactor:
    """Computes the highest level of an array with fixed positions, for many sets of weights.

    Args:
        positions: The elements of the right half, in wavelengths.
        region: The range of u to search, or None for all that lies beyond the first minimum.
        fineness: A factor on the density of the grid.
    """

    def __init__(
        self, positions: Floats, region: tuple[float, float] | None = None, fineness: int = 1
    ) -> None:
        self.positions, self.region, self.fineness = positions, region, fineness
        low, high = region or (0.0, 1.0)
        self.steps = fineness * _step_count(positions.max() * (high - low))
        step = (high - low) / self.steps
        u = low + step * np.arange(-MARGIN, self.steps + MARGIN + 1)
        self.cosines = np.cos(2 * np.pi * np.outer(positions, u))
        self.curvatures = (2 * np.pi * step * positions) ** 2

    def __call__(self, weights: Floats) -> tuple[Floats, Floats]:
        """The highest |F| and, without a region, the first minimum. NaN where all weights are 0."""
        return self._figures(weights, True)

    def level(self, weights: Floats) -> Floats:
        """The highest |F| alone, which is faster."""
        return self._figures(weights, False)[0]

    def _figures(self, weights: Floats, locate: bool) -> tuple[Floats, Floats]:
        samples, beyond_minimum = weights @ self.cosines, self.region is None
        level, minimum, lowest = _relative_levels(
            weights, samples, self.curvatures, beyond_minimum, locate
        )
        if lowest < _DEEP_LEVEL:
            if self.fineness == 1:
                deep = level < _DEEP_LEVEL
                level[deep], minimum[deep] = self._finer(weights[deep])
            else:  # A zero at u = 1, to rounding, leaves no sidelobe.
                level[minimum > 1 - 1e-12], minimum[minimum > 1 - 1e-12] = 0.0, 1.0
        return level, minimum

    @cached_property
    def _finer(self) -> "WeightedFactor":
        return WeightedFactor(self.positions, self.region, _FINER)


@kernel
def _relative_levels(
    weights: Floats, samples: Floats, curvatures: Floats, beyond_minimum: bool, locate: bool
) -> tuple[Floats, Floats, float]:
    """The levels relative to the beam, the first minima in u, and the lowest level."""
    totals, curvature_bound = np.empty(len(weights)), np.empty(len(weights))
    for row in range(len(weights)):
        total = curvature = 0.0
        for n in range(len(curvatures)):
            total, curvature = total + weights[row, n], curvature + weights[row, n] * curvatures[n]
        totals[row], curvature_bound[row] = total if total > 0 else np.nan, curvature
    found, lowest = lobe_figures(samples, curvature_bound, beyond_minimum, locate), np.inf
    for row in range(len(weights)):
        found[0, row] /= totals[row]
        found[1, row] = found[1, row] / (samples.shape[1] - 2 * MARGIN - 1) + 0 * totals[row]
        if found[0, row] < lowest:
            lowest = found[0, row]
    return found[0], found[1], lowest


def equal_element_figures(positions: Floats, max_position: float) -> tuple[Floats, Floats]:
    """The highest |F| beyond the first minimum, and that minimum, for rows of positions.

    One element lies at the centre, and a pair at ± each position. None is beyond `max_position`.
    """
    steps = _step_count(max_position)
    samples = cosine_sums(positions, -MARGIN / steps, 1 / steps, steps + 2 * MARGIN + 1)
    samples += 0.5
    curvature_bound = np.einsum("ij,ij->i", positions, positions) * (2 * np.pi / steps) ** 2
    found = lobe_figures(samples, curvature_bound, True, True)
    return found[0] / (positions.shape[1] + 0.5), found[1] / steps


def _step_count(turns: float) -> int:
    return max(int(2 * np.pi * turns / PHASE_STEP) + 1, _FEWEST_STEPS)
