"""Element positions of a symmetric, uniformly fed linear array (Han et al. 2017).

A design may be given as positions. n increasing or decreasing values could also be gaps, so they
count as positions only if that reading lies less far outside `min_gap` and `max_gap`.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray.base.array_types import Floats
from moarray.base.polyline import resample

from ..citations import HAN
from ..design_parsing import parse_numbers, right_half
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, symmetric_line
from ..general.elements import unit_vectors
from ..pattern_plots import plot_pattern
from ..stored_designs import stored_designs
from .highest_sidelobe import peak_and_null_levels
from .symmetric_factor import decibels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LinearPosition(AntennaProblem):
    """Place a linear array's elements for low sidelobes and deep nulls.

    The variables are the gaps of one half in wavelengths, from the centre outward. The first is the
    gap between the two centre elements. Both objectives are in dB.

    Source: Han, Wang, Zhang, Xie and Xing (2017).

    Attributes:
        elements: The number of elements, which is even.
        nulls: The directions of the nulls, in degrees from broadside.
        main_lobe: The half width of the main lobe in degrees. The default is 4.76 × 28 / elements.
        min_gap: The lower bound of each gap, in wavelengths.
        max_gap: The upper bound of each gap, in wavelengths.
        null_measure: Whether `null_db` is the level of the sum or of the mean of |AF| at the nulls.

    Examples:
        >>> round(LinearPosition().describe([0.5] * 14)["sll_db"], 2)
        -13.22
    """

    bibtex = HAN
    objectives = ("sll_db", "null_db")
    reference_kind = "best known"
    objective_floors = (-np.inf, -100.0)  # Deeper nulls have no practical value.

    elements: int = Field(28, ge=2, le=10_000, multiple_of=2, description="an even number")
    nulls: tuple[Annotated[float, Field(ge=-90, le=90)], ...] = Field(
        (30.0, 32.5, 35.0), min_length=1, description="directions from broadside, in degrees"
    )
    main_lobe: float | None = Field(
        None, gt=0, lt=90, description="half width in degrees; 4.76 × 28 / elements if not given"
    )
    min_gap: float = Field(0.25, gt=0, description="in wavelengths")
    max_gap: float = Field(1.0, gt=0, le=100, description="in wavelengths")
    null_measure: Literal["sum", "mean"] = Field("sum", description="of |AF| at the nulls")

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        if self.min_gap > self.max_gap:
            raise ValueError("min_gap is above max_gap; swap them")
        for null in self.nulls:
            if abs(null) < self.main_lobe_deg:
                raise ValueError(
                    f"nulls: {null:g}° lies inside the main lobe (±{self.main_lobe_deg:.4g}°). "
                    "Move the null outward, or narrow main_lobe"
                )
        return self

    @property
    def main_lobe_deg(self) -> float:
        """The half width of the main lobe in degrees, with its default filled in."""
        return self.main_lobe or 4.76 * (28 / self.elements)

    @property
    def hv_reference(self) -> tuple[float, float]:
        """The reference point of the hypervolume."""
        # Small arrays never reach −18 dB; a uniform array of any size has about −13.
        return (-18.0 if self.elements >= 20 else -10.0, -20.0)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.full(self.elements // 2, self.min_gap), np.full(self.elements // 2, self.max_gap)

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        edge, null_sines = np.sin(np.radians(self.main_lobe_deg)), np.sin(np.radians(self.nulls))
        levels = peak_and_null_levels(X, edge, null_sines, self.max_gap)
        if self.null_measure == "mean":
            levels[:, 1] /= len(self.nulls)
        return decibels(levels)

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        gaps = self.as_design(x)
        return replace(
            symmetric_line(np.cumsum(gaps) - gaps[0] / 2),
            main_lobe_deg=(-self.main_lobe_deg, self.main_lobe_deg),
            nulls=unit_vectors(np.outer([-1, 1], self.nulls).ravel(), np.zeros(1)),
        )

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The objectives, the directivity and the half-power beamwidth."""
        return super().describe(x) | self.array_design(x).beam_measures()

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        case = (self.elements, sorted(map(abs, self.nulls)), self.main_lobe_deg)
        if (*case, self.min_gap, self.max_gap) != (28, [30, 32.5, 35], 4.76, 0.25, 1):
            return None
        return np.array([design["x"] for design in stored_designs("linear-position")["best_known"]])

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The reference front. `n_points` limits its size where it is sampled."""
        if self.best_known() is None:
            return None
        # Evaluating the designs would make a study compile the kernels before its workers start.
        designs = stored_designs("linear-position")["best_known"]
        shift = 20 * np.log10(len(self.nulls)) if self.null_measure == "mean" else 0
        return resample(np.array([[d["sll_db"], d["null_db"] - shift] for d in designs]), n_points)

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Convert positions in wavelengths, of one half or of the whole array, to gaps.

        Returns None if the cells are not positions.
        """
        values = parse_numbers(cells)
        if values is None or len(values) not in (self.n_var, self.elements):
            return None
        steps = np.diff(values)
        if not ((steps > 0).all() or (steps < 0).all()):
            return None
        positions = np.sort(values)
        if len(positions) == self.elements:  # Papers measure from the centre or from one end.
            centre = (positions[0] + positions[-1]) / 2
            positions = right_half(positions - centre, "positions", mirror_sign=-1)
        positions = np.sort(np.abs(positions))
        # Rounding keeps a gap that equals a bound within the bounds.
        gaps = np.diff(positions, prepend=-positions[0]).round(12)
        fit_as_gaps = self._bound_violation(values) <= self._bound_violation(gaps)
        if len(values) == self.n_var and fit_as_gaps:
            return None
        warnings.warn(
            "the values are read as element positions in wavelengths, and converted to gaps.",
            stacklevel=1,  # From one place, so that Python shows it once.
        )
        return gaps

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        array, theta = self.array_design(x), np.linspace(0, 90, 3601)
        power = 10 ** (array.cut_db(theta) / 10)
        top, bottom = figure.subplots(2, 1, height_ratios=[5, 1])
        plot_pattern(top, theta, power, "θ (degrees)", self.describe(x)["sll_db"], floor_db=-90)
        for null in self.nulls:
            top.axvline(abs(null), color="0.5", linewidth=0.7, linestyle=":")
        bottom.plot(*array.positions.T[:2], "o", markersize=4)
        bottom.set(xlabel="element positions (wavelengths)", yticks=[])

    @property
    def _antenna_positions(self) -> Any:
        return lambda x: self.array_design(x).positions

    def _bound_violation(self, gaps: Floats) -> float:
        """How far the gaps lie outside their bounds, in total."""
        return float(np.abs(gaps - np.clip(gaps, self.min_gap, self.max_gap)).sum())
