"""Asymmetric difference patterns of a linear array (Yang and Kiang 2014)."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from moarray import Problem
from moarray.base.array_types import Floats

from ..citations import YANG
from ..mirrored_power import MirroredTables
from ..stored_designs import stored_designs
from .bayliss import bayliss_taper
from .difference_factor import (
    ANGLES_DEG,
    BORESIGHT,
    FIGURES,
    difference_tables,
    excess,
    pattern_figures,
    phase_table,
    power_pattern,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PD, SA, BW, SLL, SD, B0 = range(6)
# The peak difference, and the least sidelobe difference, that each of the paper's patterns asks.
PATTERNS = {1: (0.0, None), 2: (1.0, None), 3: (2.0, None), 4: (4.0, None), 5: (4.0, 3.5)}
Band = tuple[int, float, float]


class DifferenceArray(Problem):
    """The variables are the amplitudes, then the phases, each by increasing x."""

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
        return np.repeat([0, -np.pi], self.elements), np.repeat([1, np.pi], self.elements)

    def starting_design(self) -> Floats:
        pairs = self.elements // 2
        half = bayliss_taper(pairs) if self.start == "bayliss" else np.full(pairs, 0.5)
        return np.concatenate([half[::-1], half, np.zeros(self.elements)])

    def start_box(self) -> tuple[Floats, Floats]:
        start, reach = self.starting_design(), 0.05 * (self.xu - self.xl)
        return np.maximum(start - reach, self.xl), np.minimum(start + reach, self.xu)

    def describe(self, x: ArrayLike) -> dict[str, float]:
        return dict(
            zip(FIGURES, pattern_figures(self.as_design(x)[None], self._tables)[0].tolist())
        )

    def plot(self, x: Floats, figure: "Figure") -> None:
        from ..pattern_plots import excitation_axes, pattern_axes

        x, figures = self.as_design(x), self.describe(x)
        power = power_pattern(x, phase_table(self.elements, self.spacing))
        peak = power[BORESIGHT] / 10 ** (figures["boresight_db"] / 10)
        axes = figure.subplot_mosaic("PP;ab", height_ratios=[2, 1])
        pattern_axes(axes["P"], ANGLES_DEG, power / peak, "φ (degrees)", figures["sll_db"])
        excitation_axes(axes["a"], {"": x[: self.elements]}, "amplitude")
        excitation_axes(axes["b"], {"": np.degrees(x[self.elements :])}, "phase (degrees)")

    def bands(self) -> dict[str, Band]:
        """The constraints, each a figure with its lower and upper limit."""
        squint = round(10 * (self.squint or 160 / self.elements)) / 10  # on the grid, so exact
        return {
            "squint": (SA, squint, squint),
            "beamwidth": (BW, -np.inf, self.max_beamwidth or 420 / self.elements),
            "boresight": (B0, -np.inf, self.max_boresight),
        }

    @property
    def constraints(self) -> tuple[str, ...]:
        return tuple(self.bands())

    @cached_property
    def _bands(self) -> Floats:
        return np.array(list(self.bands().values()), dtype=float)

    @cached_property
    def _tables(self) -> MirroredTables:
        return difference_tables(phase_table(self.elements, self.spacing))


class DifferencePattern(DifferenceArray):
    """The lowest sidelobes of a difference pattern with given peak difference and squint."""

    reference_kind = "best known"

    pattern: int = Field(2, ge=1, le=5, description="the paper's set of targets")
    peak_difference: float | None = Field(None, description="in dB, in place of the pattern's")
    sidelobe_difference: float | None = Field(
        None, description="the least allowed, in dB, in place of the pattern's"
    )
    tolerance: float = Field(0.05, ge=0, description="on the peak difference, in dB")
    literal: bool = Field(False, description="the paper's penalized fitness, without constraints")

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("fitness",) if self.literal else ("sll_db",)

    @property
    def constraints(self) -> tuple[str, ...]:
        return () if self.literal else tuple(self.bands())

    def bands(self) -> dict[str, Band]:
        peaks, lobes = PATTERNS[self.pattern]
        peaks = peaks if self.peak_difference is None else self.peak_difference
        lobes = lobes if self.sidelobe_difference is None else self.sidelobe_difference
        slack, shape = 0.0 if self.literal else self.tolerance, super().bands()
        bands = {"peak_difference": (PD, peaks - slack, peaks + slack)}
        bands |= {"squint": shape["squint"]} if self.literal else shape
        return bands if lobes is None else bands | {"sidelobe_difference": (SD, lobes, np.inf)}

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        figures = pattern_figures(X, self._tables)
        G = excess(figures, self._bands)
        if self.literal:
            return figures[:, SLL] + 1e6 * np.maximum(G, 0).sum(axis=1)
        return figures[:, SLL : SLL + 1], G

    def best_known(self) -> Floats | None:
        for design in stored_designs("difference-pattern")["best_known"]:
            case = DifferencePattern(elements=design["elements"], pattern=design["pattern"])
            if design["set"] == "benchmark" and case._targets() == self._targets():
                return np.array([design["x"]])
        return None

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        design = self.best_known()
        return None if design is None else self.evaluate(design).F

    def _targets(self) -> tuple[int, float, dict[str, Band]]:
        return self.elements, self.spacing, self.bands()


class DifferenceTradeoff(DifferenceArray):
    """A large peak difference against low sidelobes, measured from the weaker peak."""

    objectives = ("minus_peak_difference_db", "weaker_sll_db")

    max_peak_difference: float = Field(12.0, gt=0, description="in dB")

    def bands(self) -> dict[str, Band]:
        return {"peak_difference": (PD, 0.0, self.max_peak_difference), **super().bands()}

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        figures = pattern_figures(X, self._tables)
        F = np.column_stack([-figures[:, PD], figures[:, SLL] + figures[:, PD]])
        return F, excess(figures, self._bands)
