"""Optimizes the positions of equally fed elements within a fixed aperture.

The m variables y are sorted, and element i stands at i/2 + yᵢ (aperture − m − 1)/2. So the bounds
hold exactly the feasible arrays.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray import InputError
from moarray.base.array_types import Floats

from ..design_parsing import parse_numbers, right_half
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, symmetric_line
from ..linear.symmetric_factor import beamwidth_deg, decibels, equal_element_figures
from ..stored_designs import BestKnownFrontProblem, stored_designs
from .symmetric_plot import plot_symmetric_array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_GAP = 0.5
_USUAL_APERTURES = {17: 9.744, 37: 21.996}


class SparseArray(AntennaProblem, BestKnownFrontProblem):
    """Place the elements of a symmetric array within a fixed aperture, for the lowest sidelobes.

    One element is at the centre, two are at the ends, and all are at least half a wavelength apart.
    After sorting, each variable is the fraction of the spare length that lies between the centre
    and one element. The objective is the sidelobe level in dB.

    Source: a common test case of the array literature, as docs/problems/classic-arrays.md defines
    it.

    Attributes:
        elements: The number of elements, which is odd.
        aperture: The distance between the two ends, in wavelengths. The default is 9.744 for 17
            elements, 21.996 for 37, and otherwise 0.61 for each gap.
    """

    objectives = ("sll_db",)
    reference_kind = "best known"

    elements: int = Field(17, ge=5, le=2001, description="an odd number")
    aperture: float | None = Field(
        None,
        gt=0,
        le=10_000,
        description="in wavelengths; if not given, 9.744 for 17 elements, 21.996 for 37, "
        "or else 0.61 for each gap",
    )

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        if self.elements % 2 == 0:
            raise ValueError("elements: one lies at the centre, so give an odd number")
        if self._spare_length <= 0:
            raise ValueError(
                f"aperture: {self.elements} elements at least {MIN_GAP} apart need more than "
                f"{(self.elements - 1) * MIN_GAP:g} wavelengths. Raise aperture, or lower elements"
            )
        return self

    @property
    def length(self) -> float:
        """The aperture in wavelengths, with its default filled in."""
        return self.aperture or _USUAL_APERTURES.get(self.elements, 0.61 * (self.elements - 1))

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros((self.elements - 3) // 2), np.ones((self.elements - 3) // 2)

    def positions(self, X: Floats) -> Floats:
        """The positions of the elements, in wavelengths.

        Args:
            X: One design, or a design in each row.

        Returns:
            For one design, the x, y and z of all elements. For rows of designs, a row for each
            with the x of the elements right of the centre, including the end.
        """
        if np.ndim(X) == 1:
            return self.array_design(X).positions
        fractions = np.concatenate([np.sort(X, axis=1), np.ones((len(X), 1))], axis=1)
        return MIN_GAP * np.arange(1, fractions.shape[1] + 1) + self._spare_length * fractions

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        return symmetric_line(np.append(0, self.positions(self.as_design(x)[None])))

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return decibels(equal_element_figures(self.positions(X), self.length / 2)[0])

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The sidelobe level in dB, the beamwidths in degrees, and the directivity."""
        positions = self.positions(self.as_design(x)[None])
        level, minimum = equal_element_figures(positions, self.length / 2)
        return {
            "sll_db": float(decibels(level)[0]),
            "fnbw_deg": float(beamwidth_deg(minimum)[0]),
            **self.array_design(x).beam_measures(),
        }

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Read positions in wavelengths, of the whole array or of one half.

        A half may include its centre and its end. Returns None if the cells need no conversion.
        """
        positions = parse_numbers(cells)
        if positions is None or (len(positions) == self.n_var and positions.max() <= 1):
            return None
        given, positions = len(positions), np.sort(positions)
        if given == self.elements:  # Papers measure from the centre or from one end.
            positions = right_half(positions - positions[given // 2], "positions", mirror_sign=-1)
        positions = positions[positions != 0]
        if len(positions) == self.n_var + 1:
            if abs(positions[-1] - self.length / 2) > 1e-3:
                raise InputError(
                    f"the last position is {positions[-1]:g}, but the aperture ends at "
                    f"{self.length / 2:g}. Give wavelengths, or set "
                    f"aperture = {2 * positions[-1]:g}."
                )
            positions = positions[:-1]
        if len(positions) != self.n_var:
            raise InputError(
                f"the design has {given} positions. Give the {self.n_var} between the centre and "
                f"the end or all {self.elements}, or change elements."
            )
        return self._design_at(positions)

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        for case in stored_designs("classic-arrays")["sparse"]:
            if (case["elements"], case["aperture"]) == (self.elements, self.length):
                return self._design_at(np.array(case["positions"]))[None]
        return None

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        positions = np.append(0, self.positions(self.as_design(x)[None]))
        plot_symmetric_array(figure, positions, np.ones(len(positions)), self.describe(x)["sll_db"])

    @property
    def _spare_length(self) -> float:
        """The length of one half of the array, minus its minimum gaps."""
        return (self.length - (self.elements - 1) * MIN_GAP) / 2

    def _design_at(self, free: Floats) -> Floats:
        positions = np.concatenate([[0], free, [self.length / 2]])
        k = int(np.argmin(np.diff(positions)))
        if positions[k + 1] - positions[k] < MIN_GAP - 1e-6:
            raise InputError(
                f"the element at {positions[k + 1]:g} is not {MIN_GAP} wavelengths beyond the "
                f"one at {positions[k]:g}. Keep that gap, within an aperture of {self.length:g}."
            )
        return np.clip((free - MIN_GAP * np.arange(1, len(free) + 1)) / self._spare_length, 0, 1)
