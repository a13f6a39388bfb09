"""Asymmetric difference patterns of a linear array (Yang and Kiang 2014)."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from moarray.base.array_types import Floats

from ..citations import YANG
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, on_x_axis
from ..mirrored_power import MirroredTables
from ..pattern_plots import plot_excitations, plot_pattern
from ..stored_designs import BestKnownFrontProblem, stored_designs
from .bayliss import bayliss_taper
from .difference_factor import (
    ANGLES_DEG,
    BORESIGHT,
    FIGURES,
    difference_tables,
    higher_peak_deg,
    pattern_figures,
    phase_table,
    power_pattern,
)
from .pattern_name_clash import PatternAttribute

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PEAK_DIFFERENCE, SQUINT, BEAMWIDTH, SLL, SIDELOBE_DIFFERENCE, BORESIGHT_LEVEL = range(len(FIGURES))
# For each of the paper's patterns: the peak difference and the minimum sidelobe difference, in dB.
PATTERNS = {1: (0.0, None), 2: (1.0, None), 3: (2.0, None), 4: (4.0, None), 5: (4.0, 3.5)}
Band = tuple[int, float, float]


class DifferenceArray(AntennaProblem, BestKnownFrontProblem):
    """Base class of the difference-pattern problems.

    The variables are the amplitudes, then the phases in radians, each in order of increasing x.
    """

    bibtex = YANG

    elements: int = Field(20, ge=4, le=2000, multiple_of=2, description="an even number")
    spacing: float = Field(10 / 19, gt=0, description="in wavelengths")
    squint: float | None = Field(
        None, gt=0, lt=180, description="degrees between the peaks; 160 / elements if not given"
    )
    max_beamwidth: float | None = Field(
        None, gt=0, description="degrees between the edges; 420 / elements if not given"
    )
    max_boresight: float = Field(-15.0, description="in dB; −40 suits a real tracker")
    start: Literal["bayliss", "uniform"] = Field("bayliss", description="the starting design")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.repeat([0, -np.pi], self.elements), np.repeat([1, np.pi], self.elements)

    def starting_design(self) -> Floats:
        """The taper that `start` names, with all phases 0."""
        pairs = self.elements // 2
        half = bayliss_taper(pairs) if self.start == "bayliss" else np.full(pairs, 0.5)
        return np.concatenate([half[::-1], half, np.zeros(self.elements)])

    def start_box(self) -> tuple[Floats, Floats]:
        """The bounds of the first population: within 5 % of each range from the starting design."""
        start, radius = self.starting_design(), 0.05 * (self.xu - self.xl)
        return np.maximum(start - radius, self.xl), np.minimum(start + radius, self.xu)

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The figures of merit of one design, in dB and degrees."""
        figures = pattern_figures(self.as_design(x)[None], self._tables)[0]
        return dict(zip(FIGURES, figures.tolist())) | self.array_design(x).beam_measures()

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array of the design x. Its beam is the higher peak, and θ is 90° − the paper's φ."""
        x, n = self.as_design(x), self.elements
        places = self.spacing * (np.arange(n) - (n - 1) / 2)
        peak_deg = higher_peak_deg(power_pattern(x, phase_table(n, self.spacing)))
        weights = np.sign(places) * x[:n] * np.exp(1j * x[n:])
        return ArrayDesign(on_x_axis(places), weights, beam=(90 - peak_deg, 0.0))

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        x, figures = self.as_design(x), self.describe(x)
        power = power_pattern(x, phase_table(self.elements, self.spacing))
        peak = power[BORESIGHT] / 10 ** (figures["boresight_db"] / 10)
        axes = figure.subplot_mosaic("PP;ab", height_ratios=[2, 1])
        plot_pattern(axes["P"], ANGLES_DEG, power / peak, "φ (degrees)", figures["sll_db"])
        plot_excitations(axes["a"], {"": x[: self.elements]}, "amplitude")
        plot_excitations(axes["b"], {"": np.degrees(x[self.elements :])}, "phase (degrees)")

    def bands(self) -> dict[str, Band]:
        """For each constraint: the index of its figure in `FIGURES`, and its two limits."""
        squint = round(10 * (self.squint or 160 / self.elements)) / 10  # on the grid, so exact
        return {
            "squint": (SQUINT, squint, squint),
            "beamwidth": (BEAMWIDTH, -np.inf, self.max_beamwidth or 420 / self.elements),
            "boresight": (BORESIGHT_LEVEL, -np.inf, self.max_boresight),
        }

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints."""
        return tuple(self.bands())

    def _violations(self, figures: Floats) -> Floats:
        """How far each constrained figure lies outside its limits."""
        columns, lower, upper = self._bands
        values = figures[:, columns.astype(int)]
        return np.maximum(lower - values, values - upper)

    @cached_property
    def _bands(self) -> Floats:
        return np.array(list(self.bands().values()), dtype=float).T

    @cached_property
    def _tables(self) -> MirroredTables:
        return difference_tables(phase_table(self.elements, self.spacing))


class DifferencePattern(DifferenceArray):
    """The lowest sidelobes of a difference pattern with given peak difference and squint.

    The variables are the amplitudes of a linear array, then its phases in radians.

    Source: Yang and Kiang (2014).

    Attributes:
        elements: The number of elements, which is even.
        spacing: The distance between elements, in wavelengths.
        squint: The required angle between the two peaks, in degrees. The default is 160 / elements.
        max_beamwidth: The largest angle between the outer edges of the two main lobes, in degrees.
            The default is 420 / elements.
        max_boresight: The highest level allowed at boresight, in dB.
        start: The taper of the starting design: "bayliss" or "uniform".
        pattern: Which of the paper's five sets of targets to use. The attribute can also be called,
            as `pattern(x, theta_deg, phi_deg)` of every antenna problem.
        peak_difference: The required difference between the two peaks in dB, or None for that of
            the pattern.
        sidelobe_difference: The minimum difference between the sidelobe levels of the two sides in
            dB, or None for that of the pattern.
        tolerance: The tolerance on the peak difference, in dB.
        literal: Whether to minimize the paper's penalized fitness, without constraints.
    """

    reference_kind = "best known"

    pattern: int = Field(2, ge=1, le=5, description="the paper's set of targets")
    peak_difference: float | None = Field(None, description="in dB; overrides the pattern's")
    sidelobe_difference: float | None = Field(
        None, description="minimum in dB; overrides the pattern's"
    )
    tolerance: float = Field(0.05, ge=0, description="on the peak difference, in dB")
    literal: bool = Field(False, description="the paper's penalized fitness, without constraints")

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives."""
        return ("fitness",) if self.literal else ("sll_db",)

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints."""
        return () if self.literal else tuple(self.bands())

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its value. `pattern` is a plain int."""
        return super().parameters() | {"pattern": vars(self)["pattern"]}

    def bands(self) -> dict[str, Band]:
        """The limits of the base class, with those on the differences between the sides."""
        peaks, lobes = PATTERNS[self.pattern]
        peaks = peaks if self.peak_difference is None else self.peak_difference
        lobes = lobes if self.sidelobe_difference is None else self.sidelobe_difference
        tolerance, shape = 0.0 if self.literal else self.tolerance, super().bands()
        bands = {"peak_difference": (PEAK_DIFFERENCE, peaks - tolerance, peaks + tolerance)}
        bands |= {"squint": shape["squint"]} if self.literal else shape
        if lobes is not None:
            bands["sidelobe_difference"] = (SIDELOBE_DIFFERENCE, lobes, np.inf)
        return bands

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values if there are any."""
        figures = pattern_figures(X, self._tables)
        G = self._violations(figures)
        if self.literal:
            return figures[:, SLL] + 1e6 * np.maximum(G, 0).sum(axis=1)
        return figures[:, SLL : SLL + 1], G

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        for design in stored_designs("difference-pattern")["best_known"]:
            case = DifferencePattern(elements=design["elements"], pattern=design["pattern"])
            if design["set"] == "benchmark" and case._targets() == self._targets():
                return np.array([design["x"]])
        return None

    def _targets(self) -> tuple[int, float, dict[str, Band]]:
        return self.elements, self.spacing, self.bands()


DifferencePattern.pattern = PatternAttribute()  # type: ignore[assignment]


class DifferenceTradeoff(DifferenceArray):
    """A large peak difference against low sidelobes, measured from the weaker peak.

    The variables are the amplitudes of a linear array, then its phases in radians. Both objectives
    are in dB.

    Source: a two-objective form of the problem of Yang and Kiang (2014).

    Attributes:
        elements: The number of elements, which is even.
        spacing: The distance between elements, in wavelengths.
        squint: The required angle between the two peaks, in degrees. The default is 160 / elements.
        max_beamwidth: The largest angle between the outer edges of the two main lobes, in degrees.
            The default is 420 / elements.
        max_boresight: The highest level allowed at boresight, in dB.
        start: The taper of the starting design: "bayliss" or "uniform".
        max_peak_difference: The largest peak difference allowed, in dB.
    """

    objectives = ("minus_peak_difference_db", "weaker_sll_db")

    max_peak_difference: float = Field(12.0, gt=0, description="in dB")

    def bands(self) -> dict[str, Band]:
        """The limits of the base class, with those on the differences between the sides."""
        band = (PEAK_DIFFERENCE, 0.0, self.max_peak_difference)
        return {"peak_difference": band, **super().bands()}

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values."""
        figures = pattern_figures(X, self._tables)
        difference = figures[:, PEAK_DIFFERENCE]
        F = np.column_stack([-difference, figures[:, SLL] + difference])
        return F, self._violations(figures)
