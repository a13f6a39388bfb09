"""Sidelobe levels and beamwidths of symmetric arrays, with F(u) = Σ w cos(2π x u) / Σ w."""

from functools import cached_property

import numpy as np

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

from .array_factor import cosine_sums
from .lobe_search import MARGIN, PHASE_STEP, lobe_figures

FLOOR_DB = -320.0
_FEWEST_STEPS = 16
# Below this level the polynomials' error could reach 0.002 dB, so a finer grid takes over.
_DEEP = 1e-4
_FINER = 8


def decibels(level: Floats) -> Floats:
    return 20 * np.log10(np.maximum(level, 10 ** (FLOOR_DB / 20)))


def beamwidth_deg(first_minimum: Floats) -> Floats:
    return np.arcsin(first_minimum) * (360 / np.pi)


def half_wave_places(elements: int) -> Floats:
    """The right half of an even number of elements, half a wavelength apart."""
    return np.arange(elements // 2) / 2 + 0.25


class WeightedFactor:
    """Fixed places with varying weights, on a `region` of u or else beyond the first minimum."""

    def __init__(
        self, places: Floats, region: tuple[float, float] | None = None, fineness: int = 1
    ) -> None:
        self.places, self.region, self.fineness = places, region, fineness
        low, high = region or (0.0, 1.0)
        self.steps = fineness * _steps(places.max() * (high - low))
        step = (high - low) / self.steps
        u = low + step * np.arange(-MARGIN, self.steps + MARGIN + 1)
        self.cosines = np.cos(2 * np.pi * np.outer(places, u))
        self.bends = (2 * np.pi * step * places) ** 2

    def __call__(self, weights: Floats) -> tuple[Floats, Floats]:
        """The highest |F| and, without a region, the first minimum. NaN where all weights are 0."""
        return self._figures(weights, True)

    def level(self, weights: Floats) -> Floats:
        """The highest |F| alone, which is quicker."""
        return self._figures(weights, False)[0]

    def _figures(self, weights: Floats, locate: bool) -> tuple[Floats, Floats]:
        samples, beyond_minimum = weights @ self.cosines, self.region is None
        level, minimum, lowest = _relative(weights, samples, self.bends, beyond_minimum, locate)
        if lowest < _DEEP:
            if self.fineness == 1:
                deep = level < _DEEP
                level[deep], minimum[deep] = self._finer(weights[deep])
            else:  # A zero at u = 1, to rounding, leaves no sidelobe.
                level[minimum > 1 - 1e-12], minimum[minimum > 1 - 1e-12] = 0.0, 1.0
        return level, minimum

    @cached_property
    def _finer(self) -> "WeightedFactor":
        return WeightedFactor(self.places, self.region, _FINER)


@kernel
def _relative(
    weights: Floats, samples: Floats, bends: Floats, beyond_minimum: bool, locate: bool
) -> tuple[Floats, Floats, float]:
    """The levels against the beam, the first minima in u, and the lowest level."""
    totals, bend = np.empty(len(weights)), np.empty(len(weights))
    for row in range(len(weights)):
        total = curve = 0.0
        for n in range(len(bends)):
            total, curve = total + weights[row, n], curve + weights[row, n] * bends[n]
        totals[row], bend[row] = total if total > 0 else np.nan, curve
    found, lowest = lobe_figures(samples, bend, beyond_minimum, locate), np.inf
    for row in range(len(weights)):
        found[0, row] /= totals[row]
        found[1, row] = found[1, row] / (samples.shape[1] - 2 * MARGIN - 1) + 0 * totals[row]
        if found[0, row] < lowest:
            lowest = found[0, row]
    return found[0], found[1], lowest


def equal_element_figures(places: Floats, reach: float) -> tuple[Floats, Floats]:
    """The highest |F| beyond the first minimum, and that minimum, for rows of places.

    One element lies at the centre, and a pair at ± each place. No place is beyond `reach`.
    """
    steps = _steps(reach)
    samples = cosine_sums(places, -MARGIN / steps, 1 / steps, steps + 2 * MARGIN + 1)
    samples += 0.5
    bend = np.einsum("ij,ij->i", places, places) * (2 * np.pi / steps) ** 2
    found = lobe_figures(samples, bend, True, True)
    return found[0] / (places.shape[1] + 0.5), found[1] / steps


def _steps(turns: float) -> int:
    return max(int(2 * np.pi * turns / PHASE_STEP) + 1, _FEWEST_STEPS)
