"""The measures of a design, each of which can be a goal or a limit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats
from moarray.base.cpu_time import untimed

from .array_pattern import FLOOR_DB, SteeredArray, check_direction_count, decibels
from .elements import unit_vectors
from .feed import Feed
from .peak_search import LevelSearch
from .sampling import cut_samples, has_sidelobe_region, sidelobe_samples

MEASURES = (
    "sll_db",
    "directivity_dbi",
    "hpbw_deg",
    "null_db",
    "mask_error_db",
    "dynamic_range_db",
    "active",
)
MAXIMIZED = "directivity_dbi"
# Lobes this far below the highest possible power can be too narrow for the usual steps.
_NARROW_LOBE_LEVEL = 10 ** (-55 / 10)
MaskRow = tuple[float, float, float, float]  # from_deg, to_deg, lower_db, upper_db


@dataclass(frozen=True, eq=False)
class Measures:
    """Computes the measures of designs for one array.

    Attributes:
        array: The elements and the scan direction.
        feed: Converts designs to weights.
        main_lobe_uv: The radius of the main lobe in u and v.
        nulls: A unit vector in each row.
        mask: The limits in the scan plane.
    """

    array: SteeredArray
    feed: Feed
    main_lobe_uv: float
    nulls: Floats
    mask: tuple[MaskRow, ...]

    def __call__(self, X: Floats, names: tuple[str, ...]) -> Floats:
        """A column for each of `names`. All are NaN for a row of `X` that has no beam."""
        found = np.full((len(X), len(names)), np.nan)
        with np.errstate(all="ignore"):
            values = self.feed.values(X)
            values = values / np.abs(values).max(axis=1, keepdims=True)  # Squares may underflow.
            weights = self.feed.weights(values)
            beam = self.array.beam_power(weights)
            if (valid := np.isfinite(beam)).any():
                designs = X[valid], values[valid], weights[valid], beam[valid]
                for k, name in enumerate(names):
                    found[valid, k] = self._measure(name, *designs)
        return found

    def check(self, name: str) -> None:
        """Raise InputError with the reason, if the measure `name` is not defined for this array."""
        array, element = self.array, self.array.element
        if name == "null_db" and not len(self.nulls):
            raise InputError("there are no nulls. Add the parameter nulls.")
        if name == "mask_error_db" and not self.mask:
            raise InputError("there is no mask. Add the parameter mask.")
        if name == "sll_db":
            if not has_sidelobe_region(array, self.main_lobe_uv):
                raise InputError(
                    f"no direction is outside a main lobe of radius {self.main_lobe_uv:.4g}. "
                    "Set a smaller main_lobe_uv."
                )
            self._check_coverage(element.covers(90), "the visible region: θ from 0° to 90°, all φ")
            _ = self.sidelobes
        if name == "directivity_dbi":
            self._check_coverage(element.covers(180), "the sphere: θ from 0° to 180°, all φ")
            check_direction_count(4 * array.quadrature_nodes**2)
        if name in ("hpbw_deg", "mask_error_db"):
            plane = unit_vectors(np.array([-90.0, 0, 90]), np.array(array.scan[1]))
            self._check_coverage(
                bool(np.isfinite(element.fields(plane)).all()),
                f"the scan plane: θ from −90° to 90° at φ = {array.scan[1]:g}°",
            )

    @cached_property
    def available(self) -> tuple[str, ...]:
        """The measures that are defined for this array."""
        names = []
        for name in MEASURES:
            try:
                self.check(name)
            except InputError:
                continue
            names.append(name)
        return tuple(names)

    @cached_property
    def sidelobes(self) -> LevelSearch:
        """The search over the visible region outside the main lobe."""
        return self._sidelobe_search(density=1.0, memory_fraction=1.0)

    def sidelobe_peaks(self, values: Floats | Complexes) -> Floats:
        """Rows of u, v, w and P for the highest sidelobes of one design, highest first.

        Args:
            values: The design's value for each group.
        """
        peaks = self.sidelobes.peaks(values)
        in_phase = self.array.in_phase_power(self.feed.weights(values[None]))[0]
        if len(peaks) and peaks[0, 3] < _NARROW_LOBE_LEVEL * in_phase:
            return self._narrow_sidelobes.peaks(values)
        return peaks

    def scan_plane_peak(self, values: Floats | Complexes) -> Floats:
        """The highest P in the scan plane, which is the mask's 0 dB, for the groups' `values`."""
        return self._cuts[0].highest(values)

    def _measure(
        self, name: str, X: Floats, values: Floats | Complexes, weights: Complexes, beam: Floats
    ) -> Floats:
        match name:
            case "sll_db":
                return decibels(self._sidelobe_power(values, weights) / beam)
            case "directivity_dbi":
                return self.array.directivity_dbi(weights)
            case "hpbw_deg":
                return self.array.hpbw_deg(weights)
            case "null_db":
                return decibels(self.array.power(weights, self.nulls).max(axis=1) / beam)
            case "mask_error_db":
                return self._mask_error_db(values)
            case "dynamic_range_db":
                return self.feed.dynamic_range_db(X)
        return self.feed.active(X)

    def _sidelobe_power(self, values: Floats | Complexes, weights: Complexes) -> Floats:
        power = self.sidelobes.highest(values)
        if (low := power < _NARROW_LOBE_LEVEL * self.array.in_phase_power(weights)).any():
            power[low] = self._narrow_sidelobes.highest(values[low])
        return power

    @cached_property
    def _narrow_sidelobes(self) -> LevelSearch:
        """The same search with half the steps, unless that exceeds the limit on samples."""
        try:
            return self._sidelobe_search(density=2.0, memory_fraction=0.5)
        except InputError:
            return self.sidelobes

    def _sidelobe_search(self, density: float, memory_fraction: float) -> LevelSearch:
        with untimed():
            samples, grid = sidelobe_samples(self.array, self.feed, self.main_lobe_uv, density)
            return LevelSearch(self.array, self.feed, samples, grid, memory_fraction)

    def _mask_error_db(self, values: Floats | Complexes) -> Floats:
        peak, error = self.scan_plane_peak(values), np.zeros(len(values))
        for (_, _, lower, upper), cut in zip(self.mask, self._cuts[1:]):
            # Nothing is above the peak. Searching again could only differ from it by rounding.
            if upper < 0:
                error = np.maximum(error, decibels(cut.highest(values) / peak) - upper)
            if lower > FLOOR_DB:
                error = np.maximum(error, lower - decibels(cut.lowest(values) / peak))
        return error

    @cached_property
    def _cuts(self) -> list[LevelSearch]:
        """The searches over the entire scan plane, then over each row of the mask."""
        ranges = [(-90.0, 90.0), *(row[:2] for row in self.mask)]
        fraction = 0.5 / len(ranges)
        return [
            LevelSearch(
                self.array, self.feed, cut_samples(self.array, [ends]), memory_fraction=fraction
            )
            for ends in ranges
        ]

    @staticmethod
    def _check_coverage(is_covered: bool, region: str) -> None:
        if not is_covered:
            raise InputError(
                f"the pattern files do not cover {region}. Export these angles, at even steps of "
                "at most 45°."
            )
