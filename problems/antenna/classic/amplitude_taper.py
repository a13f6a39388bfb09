"""Optimizes the amplitudes of a symmetric linear array at half-wavelength spacing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from moarray import InputError
from moarray.base.array_types import Floats
from moarray.base.polyline import resample

from ..design_parsing import parse_numbers, right_half
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, symmetric_line
from ..general.elements import unit_vectors
from ..linear.symmetric_factor import (
    FLOOR_DB,
    WeightedFactor,
    beamwidth_deg,
    decibels,
    half_wave_positions,
)
from .optimal_tapers import (
    Region,
    chebyshev_fnbw_deg,
    chebyshev_sll_db,
    chebyshev_taper,
    taper_with_nulls,
)
from .symmetric_plot import plot_symmetric_array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Angle = Annotated[float, Field(ge=-90, le=90)]
SCORED_DB = (-60.0, -10.0)
_ROUNDING_DB = -220.0  # Below this level, double precision does not give a level to 0.01 dB.


class TaperedArray(AntennaProblem):
    """Base class of the taper problems.

    The variables are the amplitudes of one half of the array, from the centre outward.
    """

    reference_kind = "proven"

    elements: int = Field(16, ge=4, le=2000, multiple_of=2, description="an even number")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(self.elements // 2), np.ones(self.elements // 2)

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        return symmetric_line(self._positions, self.as_design(x))

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Read the amplitudes of the whole array, or those of one half if some exceed 1.

        Returns None if the cells need no conversion.
        """
        values = parse_numbers(cells)
        if values is not None and len(values) == self.elements:
            return right_half(values, "amplitudes") / max(values.max(), 1)
        if values is not None and len(values) == self.n_var and values.max() > 1:
            return values / values.max()
        return None

    @cached_property
    def _positions(self) -> Floats:
        return half_wave_positions(self.elements)

    @cached_property
    def _beyond_minimum(self) -> WeightedFactor:
        return WeightedFactor(self._positions)


class AmplitudeTaper(TaperedArray):
    """The amplitudes with the lowest level outside a fixed main lobe, with or without nulls.

    The variables are the amplitudes of one half of a symmetric array at half-wavelength spacing,
    from the centre outward. The objective is the sidelobe level in dB.

    Source: the classic Dolph-Chebyshev design problem, whose optimum is the reference. With nulls,
    a linear program gives the optimum.

    Attributes:
        elements: The number of elements, which is even.
        main_lobe: The half width of the main lobe in degrees. The default is 160 / elements.
        nulls: Angles, or ranges as (from, to), in degrees from broadside.
        null_limit: The highest level allowed in the nulls, in dB.

    Examples:
        >>> round(AmplitudeTaper(elements=16, main_lobe=10).reference_front().item(), 2)
        -29.97
    """

    objectives = ("sll_db",)

    main_lobe: float | None = Field(
        None, gt=0, lt=90, description="half width in degrees; 160 / elements if not given"
    )
    nulls: tuple[Angle | tuple[Angle, Angle], ...] = Field(
        (), description="degrees from broadside: angles, or bands as [from, to]"
    )
    null_limit: float = Field(-60.0, lt=0, ge=-120, description="highest level in a null, in dB")

    @field_validator("nulls", mode="before")
    @classmethod
    def _read_one_null(cls, nulls: Any) -> Any:
        return (nulls,) if isinstance(nulls, int | float) else nulls

    @model_validator(mode="after")
    def _check_nulls(self) -> Self:
        for null in self.nulls:
            ends = np.atleast_1d(null)
            if np.abs(ends).min() < self.main_lobe_deg or ends[0] * ends[-1] < 0:
                raise ValueError(
                    f"nulls: {' to '.join(f'{end:g}°' for end in ends)} reaches inside the main "
                    f"lobe (±{self.main_lobe_deg:.4g}°). Move the null outward, or narrow main_lobe"
                )
        return self

    @property
    def main_lobe_deg(self) -> float:
        """The half width of the main lobe in degrees, with its default filled in."""
        return self.main_lobe or 160 / self.elements

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints."""
        return ("null_limit",) if self.nulls else ()

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values if there are any."""
        sll_db = decibels(self._sidelobes(X)[0])
        return (sll_db, self._null_db(X) - self.null_limit) if self.nulls else sll_db

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The levels in dB, the beamwidths in degrees, and the directivity.

        `sll_db` is the highest level outside `main_lobe`. `beyond_minimum_db` is the highest level
        beyond the first minimum, which some papers call the sidelobe level.
        """
        X = self.as_design(x)[None]
        level, minimum = self._beyond_minimum(X)
        figures = {"sll_db": decibels(self._sidelobes(X)[0])}
        figures |= {"null_db": self._null_db(X)} if self.nulls else {}
        figures |= {"beyond_minimum_db": decibels(level), "fnbw_deg": beamwidth_deg(minimum)}
        described = {name: float(values[0]) for name, values in figures.items()}
        return described | self.array_design(x).beam_measures()

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        ends = [np.sort(np.resize(null, 2)) * side for null in self.nulls for side in (-1, 1)]
        return replace(
            super().array_design(x),
            main_lobe_deg=(-self.main_lobe_deg, self.main_lobe_deg),
            nulls=unit_vectors(np.array([a for a, b in ends if a == b]), np.zeros(1)),
            mask=[(min(pair), max(pair), FLOOR_DB, self.null_limit) for pair in ends],
        )

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        design = self._optimum[0]
        return None if design is None else np.array([design])

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The reference front. `n_points` limits its size where it is sampled."""
        design = self.best_known()
        if design is None:
            return None
        return self.evaluate(design).F if self.nulls else np.array([[self._chebyshev_db]])

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        return list(self._optimum[1])

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        x, floor_db = self.as_design(x), self.null_limit - 20 if self.nulls else -60
        axes = plot_symmetric_array(
            figure, self._positions, x, self.describe(x)["sll_db"], True, floor_db
        )
        axes.axvspan(0, self.main_lobe_deg, color="0.93", zorder=0)
        for band in np.degrees(np.arcsin(self._null_regions)):
            axes.plot(band, [self.null_limit] * 2, "v-", color="k", markersize=3, linewidth=0.9)

    def _null_db(self, X: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            level = np.abs(self._null_cosines @ X.T).max(axis=0, initial=0) / X.sum(axis=1)
        for band in self._null_bands:
            level = np.maximum(level, band(X)[0])
        return decibels(level)

    @property
    def _chebyshev_db(self) -> float:
        return chebyshev_sll_db(self.elements, self.main_lobe_deg)

    @cached_property
    def _optimum(self) -> tuple[Floats | None, list[str]]:
        """The optimal design, or the reason why there is none."""
        if self._chebyshev_db < _ROUNDING_DB:
            return None, ["The main lobe is so wide that the optimum may be lost in rounding."]
        if not self.nulls:
            return chebyshev_taper(self.elements, self._chebyshev_db), []
        level = 10 ** (self.null_limit / 20)
        try:
            design = taper_with_nulls(self.elements, self._region, self._null_regions, level)
        except InputError as error:
            return None, [f"There is no reference, because {error}."]
        if design is None:
            return None, [f"No amplitudes hold all these nulls at {self.null_limit:g} dB."]
        return design, []

    @property
    def _region(self) -> Region:
        return float(np.sin(np.radians(self.main_lobe_deg))), 1.0

    @cached_property
    def _sidelobes(self) -> WeightedFactor:
        return WeightedFactor(self._positions, self._region)

    @cached_property
    def _null_regions(self) -> list[Region]:
        sines = [np.abs(np.sin(np.radians(null))) for null in self.nulls]
        return [(float(u.min()), float(u.max())) for u in sines]

    @cached_property
    def _null_cosines(self) -> Floats:
        angles = [low for low, high in self._null_regions if low == high]
        return np.cos(2 * np.pi * np.outer(angles, self._positions))

    @cached_property
    def _null_bands(self) -> list[WeightedFactor]:
        bands = [(low, high) for low, high in self._null_regions if low < high]
        return [WeightedFactor(self._positions, band) for band in bands]


class AmplitudeTradeoff(TaperedArray):
    """Low sidelobes against a narrow beam, by the amplitudes of a linear array.

    The variables are the amplitudes of one half of a symmetric array at half-wavelength spacing,
    from the centre outward. The objectives are the sidelobe level in dB and the first-null
    beamwidth in degrees.

    Source: the classic Dolph-Chebyshev design problem, whose optima form the true front.

    Attributes:
        elements: The number of elements, which is even.
    """

    objectives = ("sll_db", "fnbw_deg")

    @property
    def objective_floors(self) -> tuple[float, float]:
        """The values below which an objective earns no further credit."""
        # The front goes on beyond both ends of its scored part.
        return SCORED_DB[0], float(chebyshev_fnbw_deg(self.elements, SCORED_DB[1]))

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        level, minimum = self._beyond_minimum(X)
        return np.column_stack([decibels(level), beamwidth_deg(minimum)])

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The objectives, the directivity and the half-power beamwidth."""
        return super().describe(x) | self.array_design(x).beam_measures()

    def best_known(self) -> Floats:
        """Optimal designs, one in each row."""
        return np.array([chebyshev_taper(self.elements, db) for db in np.linspace(*SCORED_DB, 11)])

    def reference_front(self, n_points: int | None = None) -> Floats:
        """The reference front. `n_points` limits its size where it is sampled."""

        def front(sll_db: Floats) -> Floats:
            return np.column_stack([sll_db, chebyshev_fnbw_deg(self.elements, sll_db)])

        return front(resample(front(np.linspace(*SCORED_DB, 1001)), n_points)[:, 0])

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        x = self.as_design(x)
        plot_symmetric_array(figure, self._positions, x, self.describe(x)["sll_db"], True, -60)
