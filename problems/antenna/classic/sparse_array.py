"""The positions of equal elements within a fixed aperture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray import InputError, Problem
from moarray.base.array_types import Floats

from ..linear.symmetric_factor import beamwidth_deg, decibels, equal_element_figures
from ..stored_designs import stored_designs
from ..symmetric_designs import numbers, right_half
from .symmetric_plot import symmetric_design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_GAP = 0.5
_USUAL_APERTURES = {17: 9.744, 37: 21.996}


class SparseArray(Problem):
    """Place the elements of a symmetric array within a fixed aperture, for the lowest sidelobes.

    Sorted, the variables say how much of the spare length lies inside each free element.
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
        if self._spare <= 0:
            raise ValueError(
                f"aperture: {self.elements} elements at least {MIN_GAP} apart need more than "
                f"{(self.elements - 1) * MIN_GAP:g} wavelengths. Raise aperture, or lower elements"
            )
        return self

    @property
    def length(self) -> float:
        return self.aperture or _USUAL_APERTURES.get(self.elements, 0.61 * (self.elements - 1))

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros((self.elements - 3) // 2), np.ones((self.elements - 3) // 2)

    def positions(self, X: Floats) -> Floats:
        """For each design, the places right of the centre in wavelengths, the end included."""
        shares = np.concatenate([np.sort(X, axis=1), np.ones((len(X), 1))], axis=1)
        return MIN_GAP * np.arange(1, shares.shape[1] + 1) + self._spare * shares

    def compute(self, X: Floats) -> Floats:
        return decibels(equal_element_figures(self.positions(X), self.length / 2)[0])

    def describe(self, x: ArrayLike) -> dict[str, float]:
        places = self.positions(self.as_design(x)[None])
        level, minimum = equal_element_figures(places, self.length / 2)
        return {"sll_db": float(decibels(level)[0]), "fnbw_deg": float(beamwidth_deg(minimum)[0])}

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Positions in wavelengths: of one half, with or without its centre and end, or of all."""
        places = numbers(cells)
        if places is None or (len(places) == self.n_var and places.max() <= 1):
            return None
        given, places = len(places), np.sort(places)
        if given == self.elements:  # Papers measure from the centre or from one end.
            places = right_half(places - places[given // 2], "positions", mirror_sign=-1)
        places = places[places != 0]
        if len(places) == self.n_var + 1:
            if abs(places[-1] - self.length / 2) > 1e-3:
                raise InputError(
                    f"the last position is {places[-1]:g}, but the aperture ends at "
                    f"{self.length / 2:g}. Give wavelengths, or set aperture = {2 * places[-1]:g}."
                )
            places = places[:-1]
        if len(places) != self.n_var:
            raise InputError(
                f"the design has {given} positions. Give the {self.n_var} between the centre and "
                f"the end or all {self.elements}, or change elements."
            )
        return self._design_at(places)

    def best_known(self) -> Floats | None:
        for case in stored_designs("classic-arrays")["sparse"]:
            if (case["elements"], case["aperture"]) == (self.elements, self.length):
                return self._design_at(np.array(case["positions"]))[None]
        return None

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        design = self.best_known()
        return None if design is None else self.evaluate(design).F

    def plot(self, x: Floats, figure: "Figure") -> None:
        places = np.append(0, self.positions(self.as_design(x)[None]))
        symmetric_design(figure, places, np.ones(len(places)), self.describe(x)["sll_db"])

    @property
    def _spare(self) -> float:
        """What one half has beyond its smallest gaps."""
        return (self.length - (self.elements - 1) * MIN_GAP) / 2

    def _design_at(self, free: Floats) -> Floats:
        places = np.concatenate([[0], free, [self.length / 2]])
        k = int(np.argmin(np.diff(places)))
        if places[k + 1] - places[k] < MIN_GAP - 1e-6:
            raise InputError(
                f"the element at {places[k + 1]:g} is not {MIN_GAP} wavelengths beyond the one at "
                f"{places[k]:g}. Keep that gap, within an aperture of {self.length:g}."
            )
        return np.clip((free - MIN_GAP * np.arange(1, len(free) + 1)) / self._spare, 0, 1)
