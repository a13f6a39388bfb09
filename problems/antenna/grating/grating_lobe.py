"""Grating lobes of a periodic array of dual-mode patches (Aslan and Onat 2022)."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PositiveFloat, field_validator

from moarray.base.array_types import Complexes, Floats, Mask
from moarray.base.cpu_time import untimed
from moarray.base.errors import build_validated, error_context
from moarray.base.polyline import resample

from ..citations import ASLAN
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, array_factors, on_x_axis
from ..general.files.pattern_files import with_found_files
from ..pattern_plots import plot_excitations, plot_pattern
from ..stored_designs import BestKnownFrontProblem, stored_designs
from .dual_mode_factor import DualModeFactor
from .element_patterns import (
    THETA_DEG,
    cavity_fields,
    cavity_patterns,
    interpolate_patterns,
    is_fine_grid,
    position_phases,
    read_patterns,
    warn_of_impossible_gain,
)
from .solver_patterns import PatternFiles, read_cuts
from .visible_space import highest_power_around_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DualModeArray(AntennaProblem, BestKnownFrontProblem):
    """Base class of the grating-lobe problems.

    The variables are each element's mixing angle α, then the phases of the TM11 ports, then those
    of the TM21 ports, all in radians.
    """

    bibtex = ASLAN

    scan: float = Field(30.0, gt=-90, lt=90, description="beam direction in degrees")
    mode_ratio: float = Field(1.0, ge=0, description="μ, the largest ratio of TM21 to TM11")
    elements: int = Field(16, ge=2, le=2000, description="number of patches")
    spacing: float = Field(0.7, gt=0, description="in wavelengths")
    main_lobe: float = Field(8.0, gt=0, le=90, description="half width in degrees")
    frequency_ghz: float = Field(9.0, gt=0, description="of the cavity model")
    radii_mm: tuple[PositiveFloat, PositiveFloat] = Field((6.1, 10.1), description="TM11, TM21")
    patterns: Path | dict[str, Any] | None = Field(
        None,
        description="CSV of theta_deg, element, port, re, im; "
        "or {files, phase_origin, frequency_hz, power_w}",
    )

    @classmethod
    def with_absolute_paths(cls, parameters: dict[str, Any], folder: Path) -> dict[str, Any]:
        """A copy of `parameters` in which the files of `patterns` start at `folder`."""
        resolved = super().with_absolute_paths(parameters, folder)
        if isinstance(patterns := resolved.get("patterns"), str | Path):
            resolved["patterns"] = (folder / Path(patterns).expanduser()).absolute()
        elif patterns is not None:
            with error_context("patterns"):
                resolved["patterns"] = with_found_files(patterns, folder)
        return resolved

    @field_validator("patterns", mode="before")
    @classmethod
    def _check_table(cls, patterns: Any) -> Any:
        if not isinstance(patterns, dict):
            return patterns
        return build_validated(PatternFiles, with_found_files(patterns, Path())).model_dump()

    def data_files(self) -> list[Path]:
        """The pattern files, whose change makes stored runs stale."""
        files = self.patterns["files"] if isinstance(self.patterns, dict) else ()
        return [*super().data_files(), *files]

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        lower, upper = [0, -np.pi, -np.pi], [np.arctan(self.mode_ratio), np.pi, np.pi]
        return np.repeat(lower, self.elements), np.repeat(upper, self.elements)

    def check_definition(self) -> None:
        """Raise InputError if the parameters or the file of patterns are invalid."""
        super().check_definition()
        if self.patterns:
            self._beam_and_lobe_patterns  # noqa: B018 (reads the file, so that errors appear before any run)

    def starting_design(self) -> Floats:
        """The conventional array: only TM11, with phases that steer the beam to `scan`."""
        steer = np.angle(np.exp(-2j * np.pi * self._positions * np.sin(np.radians(self.scan))))
        return np.concatenate([np.zeros(self.elements), steer, np.zeros(self.elements)])

    def start_box(self) -> tuple[Floats, Floats]:
        """The bounds of the first population: TM11 phases within 0.5 rad of the starting design."""
        start, radius = self.starting_design(), np.repeat([np.inf, 0.5, np.inf], self.elements)
        return np.maximum(start - radius, self.xl), np.minimum(start + radius, self.xu)

    def lobe_and_gain(self, X: Floats) -> tuple[Floats, Floats]:
        """For each design, the highest lobe in dB relative to the beam, and the gain in dBi."""
        if self.patterns is None:
            beam, lobe = self._factor(np.ascontiguousarray(X, dtype=float))
        else:  # Measured patterns have no symmetry to use.
            power = (np.abs(self._weights(X) @ self._beam_and_lobe_patterns) ** 2).sum(axis=0)
            beam, lobe = power[:, 0], power[:, 1:].max(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            return 10 * np.log10(lobe / beam), 10 * np.log10(beam / self.elements)

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The lobe, the gain and the beamwidth in the cut φ = 0.

        The cavity model also gives the lobe in all visible space, and the directivity.
        """
        X = self.as_design(x)[None]
        lobe_db, gain_dbi = self.lobe_and_gain(X)
        figures = {"lobe_db": float(lobe_db[0]), "gain_dbi": float(gain_dbi[0])}
        if self.patterns is None:  # Only the cut is read from files.
            figures["visible_lobe_db"] = self._visible_lobe_db(self._weights(X)[0])
        return figures | self.array_design(x).beam_measures()

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        X = np.array([self.as_design(x), self.starting_design()])
        weights, conventional = self._weights(X).reshape(2, 2, -1).transpose(0, 2, 1)
        return ArrayDesign(
            on_x_axis(self._positions),
            weights,
            (self.scan, 0.0),
            self._cavity_power if self.patterns is None else self._power_in_cut,
            covers_sphere=self.patterns is None,
            ports=("TM11", "TM21"),
            uniform_weights=conventional,
            main_lobe_deg=(self.scan - self.main_lobe, self.scan + self.main_lobe),
        )

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        elsewhere = (
            "No other direction is read from the pattern files."
            if self.patterns
            else "A design's visible_lobe_db is the level over all visible space."
        )
        return [
            f"The lobe level is from the cut φ = 0 alone, and can be higher elsewhere. {elsewhere}"
        ]

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        x, (theta, patterns, beam) = self.as_design(x), self._patterns
        weights = self._weights(x[None])[0]
        power = (np.abs(patterns @ weights) ** 2).sum(axis=1) / (np.abs(beam @ weights) ** 2).sum()
        alpha, first, second = x.reshape(3, -1)
        axes = figure.subplot_mosaic("PP;ab", height_ratios=[2, 1])
        plot_pattern(axes["P"], theta, power, "θ (degrees)", self.describe(x)["lobe_db"])
        plot_excitations(axes["a"], {"": np.tan(alpha)}, "mode ratio")
        axes["a"].set_ylim(-0.05, 1.1 * self.mode_ratio + 0.05)
        phases = {"TM11": np.degrees(first), "TM21": np.degrees(second)}
        plot_excitations(axes["b"], phases, "phase (degrees)")

    def _cavity_power(self, weights: Complexes, directions: Floats) -> Floats:
        u, v, w = directions.T
        theta, phi = np.arctan2(np.hypot(u, v), w), np.arctan2(v, u)
        fields = cavity_fields(theta, phi, self.radii_mm, self.frequency_ghz)
        factors = array_factors(on_x_axis(self._positions), weights, directions)
        return (np.abs((fields * factors.T[:, None]).sum(axis=0)) ** 2).sum(axis=0)

    def _power_in_cut(self, weights: Complexes, directions: Floats) -> Floats:
        """The power from the files' patterns, or NaN outside the cut φ = 0."""
        u, v, w = directions.T
        theta = np.degrees(np.arctan2(u, w))
        patterns = self._centred_spline(theta) * position_phases(theta, self._positions)[:, None]
        power = (np.abs((patterns * weights.T).sum(axis=(2, 3))) ** 2).sum(axis=1)
        return np.where((np.abs(v) < 1e-9) & (w >= 0), power, np.nan)

    @cached_property
    def _centred_spline(self) -> Any:
        """The patterns without the phases of the positions, which change too fast for a spline."""
        from scipy.interpolate import CubicSpline

        theta, patterns, _ = self._patterns
        patterns = patterns.reshape(len(theta), -1, 2, self.elements)
        return CubicSpline(theta, patterns / position_phases(theta, self._positions)[:, None])

    def _visible_lobe_db(self, weights: Complexes) -> float:
        power = highest_power_around_axis(
            weights.reshape(2, -1), self._positions, self.radii_mm, self.frequency_ghz
        )
        beam = np.abs(self._patterns[2][0] @ weights) ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(10 * np.log10(power[self._outside_main_lobe].max() / beam))

    def _stored(self, key: str) -> Floats | None:
        """The stored designs for this scan and mode ratio, if all other parameters are defaults."""
        for name, field in DualModeArray.model_fields.items():
            if name not in ("scan", "mode_ratio") and getattr(self, name) != field.default:
                return None
        case = (self.scan, self.mode_ratio)
        designs = stored_designs("grating-lobe")[key]
        rows = [d["x"] for d in designs if (d["scan"], d["mode_ratio"]) == case]
        return np.clip(rows, self.xl, self.xu) if rows else None

    def _weights(self, X: Floats) -> Complexes:
        alpha = X[:, : self.elements]
        return np.hstack([np.cos(alpha), np.sin(alpha)]) * np.exp(1j * X[:, self.elements :])

    @property
    def _positions(self) -> Floats:
        return self.spacing * (np.arange(self.elements) - (self.elements - 1) / 2)

    @cached_property
    def _patterns(self) -> tuple[Floats, Complexes, Complexes]:
        """The angles, the patterns at them, and the patterns in the beam's direction.

        At each angle, the patterns have a row for each polarization and a column for each port.
        """
        if self.patterns is None:
            theta = np.append(THETA_DEG, self.scan)
            with untimed():
                found = cavity_patterns(theta, self._positions, self.radii_mm, self.frequency_ghz)
        else:
            path, angles, given = self._read_patterns(self.patterns)
            # On a coarser grid, an optimizer moves the lobes between the samples.
            theta = np.append(angles if is_fine_grid(angles) else THETA_DEG, self.scan)
            theta = theta[np.abs(theta) <= 90]
            found = interpolate_patterns(path, angles, given, self._positions, theta)
        found = found.reshape(len(theta), -1, 2 * self.elements)
        return theta[:-1], found[:-1], found[-1]

    def _read_patterns(self, source: Path | dict[str, Any]) -> tuple[Path, Floats, Complexes]:
        """A file for messages, the angles, and patterns by angle, polarization, port, element."""
        if isinstance(source, dict):
            with error_context("patterns"), untimed():
                angles, patterns = read_cuts(PatternFiles(**source), self._positions)
            path, advice = source["files"][0], "Set power_w to the power at the fed port."
        else:
            angles, scalar = read_patterns(source, self.elements)
            path, patterns = source, scalar[:, None]
            advice = (
                "re² + im² must be the gain as a ratio. If the file holds rE in volts for 1 W, "
                "divide re and im by √60."
            )
        warn_of_impossible_gain(path, patterns, self.spacing, advice)
        return path, angles, patterns

    @property
    def _outside_main_lobe(self) -> Mask:
        return np.abs(self._patterns[0] - self.scan) >= self.main_lobe - 1e-9

    @cached_property
    def _factor(self) -> DualModeFactor:
        _, patterns, beam = self._patterns
        return DualModeFactor(patterns[:, 0], beam[0], self._outside_main_lobe)

    @cached_property
    def _beam_and_lobe_patterns(self) -> Complexes:
        _, patterns, beam = self._patterns
        rows = np.vstack([beam[None], patterns[self._outside_main_lobe]])
        return np.ascontiguousarray(rows.transpose(1, 2, 0))


class GratingLobe(DualModeArray):
    """The lowest grating lobe of a scanned array of dual-mode patches.

    The variables are each element's mixing angle, then the phases of the TM11 ports, then those of
    the TM21 ports, all in radians. The objective is in dB relative to the beam.

    Source: Aslan and Onat (2022).

    Attributes:
        scan: The direction of the beam, in degrees from broadside.
        mode_ratio: μ, the largest ratio of the amplitude of TM21 to that of TM11.
        elements: The number of patches.
        spacing: The distance between patches, in wavelengths.
        main_lobe: The half width of the main lobe, in degrees.
        frequency_ghz: The frequency of the cavity model, in GHz.
        radii_mm: The radii of the patch for TM11 and TM21, in millimetres.
        patterns: A CSV file of element patterns with the columns theta_deg, element, port, re and
            im; or a table with the keys files, phase_origin, frequency_hz and power_w for
            far-field files; or None for the cavity model.
    """

    objectives = ("lobe_db",)
    reference_kind = "best known"

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return self.lobe_and_gain(X)[0]

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        return self._stored("best_known")


class GratingLobeTradeoff(DualModeArray):
    """A low grating lobe against a high gain, for an array of dual-mode patches.

    The variables are each element's mixing angle, then the phases of the TM11 ports, then those of
    the TM21 ports, all in radians. The objectives are the lobe level in dB and the negative gain in
    dBi.

    Source: a two-objective form of the problem of Aslan and Onat (2022).

    Attributes:
        scan: The direction of the beam, in degrees from broadside.
        mode_ratio: μ, the largest ratio of the amplitude of TM21 to that of TM11.
        elements: The number of patches.
        spacing: The distance between patches, in wavelengths.
        main_lobe: The half width of the main lobe, in degrees.
        frequency_ghz: The frequency of the cavity model, in GHz.
        radii_mm: The radii of the patch for TM11 and TM21, in millimetres.
        patterns: A CSV file of element patterns with the columns theta_deg, element, port, re and
            im; or a table with the keys files, phase_origin, frequency_hz and power_w for
            far-field files; or None for the cavity model.
    """

    objectives = ("lobe_db", "minus_gain_dbi")
    reference_kind = "best known"

    @property
    def hv_reference(self) -> tuple[float, float]:
        """The reference point of the hypervolume."""
        # A lobe as high as the beam, and the gain of isotropic elements.
        return (0.0, -10 * float(np.log10(self.elements)))

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        lobe_db, gain_dbi = self.lobe_and_gain(X)
        return np.column_stack([lobe_db, -gain_dbi])

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        return self._stored("best_known_tradeoff")

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """`n_points` evenly spaced points along the best-known front, or None."""
        front = super().reference_front()
        return None if front is None else resample(front, n_points)
