"""Thinning of a symmetric linear array at half-wavelength spacing."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from moarray import InputError
from moarray.base.array_types import Floats

from ..design_parsing import parse_numbers, right_half
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, symmetric_line
from ..linear.symmetric_factor import WeightedFactor, beamwidth_deg, decibels, half_wave_positions
from ..stored_designs import BestKnownFrontProblem, stored_designs
from .symmetric_plot import plot_symmetric_array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEWEST_ACTIVE = 4  # One pair has no sidelobe at all, or only lobes as high as its beam.


class ThinnedArray(AntennaProblem, BestKnownFrontProblem):
    """Base class of the thinning problems.

    The variables are the on/off bits of one half of the array, from the centre outward.
    """

    continuous_front = False

    elements: int = Field(40, ge=4, le=2000, multiple_of=2, description="sites, an even number")
    ends: bool = Field(True, description='the outermost pair stays on; false or "free" frees it')

    @field_validator("ends", mode="before")
    @classmethod
    def _read_free(cls, ends: Any) -> Any:
        return False if ends == "free" else ends

    @property
    def integers(self) -> range:
        """The indices of the integer variables."""
        return range(self.elements // 2 - self.ends)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(len(self.integers)), np.ones(len(self.integers))

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        """The sidelobe level, the beamwidths, the number of active elements and the directivity."""
        bits = self._bits(np.rint(self.as_design(x))[None])
        level, minimum = self._factor(bits)
        return {
            "sll_db": float(decibels(level)[0]),
            "fnbw_deg": float(beamwidth_deg(minimum)[0]),
            "active": int(2 * bits.sum()),
            **self.array_design(x).beam_measures(),
        }

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes."""
        bits = self._bits(np.rint(self.as_design(x))[None])[0]
        return symmetric_line(half_wave_positions(self.elements), bits)

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Read bits for one half from the centre outward, or for the whole array.

        Spaces between the bits are optional. Returns None if the cells need no conversion.
        """
        text, pairs = "".join("".join(cells).split()), self.elements // 2
        bits = parse_numbers(cells if set(text) - {"0", "1"} else text)
        if bits is None or len(bits) == len(cells) == self.n_var or not np.isin(bits, (0, 1)).all():
            return None
        if len(bits) == self.elements:
            bits = right_half(bits, "bits")
        if len(bits) not in (pairs, self.n_var):
            raise InputError(
                f"the design has {len(bits)} bits. Give {pairs} from the centre outward or all "
                f"{self.elements}, or change elements."
            )
        if not bits[self.n_var :].all():
            raise InputError(
                "the design's outermost element is off. Set ends = false, and check that the "
                "bits run from the centre outward."
            )
        return bits[: self.n_var]

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        bits = self._bits(np.rint(self.as_design(x))[None])[0]
        plot_symmetric_array(figure, self._factor.positions, bits, self.describe(x)["sll_db"])

    def _bits(self, X: Floats) -> Floats:
        return np.concatenate([X, np.ones((len(X), 1))], axis=1) if self.ends else X

    def _sll_and_active(self, X: Floats) -> tuple[Floats, Floats]:
        bits = self._bits(X)
        # The last digits depend on a design's row in its batch, and would make equal levels differ.
        return decibels(self._factor.level(bits)).round(9), 2 * bits.sum(axis=1)

    def _stored(self, kind: str) -> Floats:
        """The best design for each number of active elements that has one, in increasing order."""
        case = f"{self.elements}-ends-{'on' if self.ends else 'free'}"
        designs = stored_designs("classic-arrays")[f"thinning_{kind}"].get(case, [])
        return np.array([list(bits[: self.n_var]) for bits in designs], dtype=float)

    @cached_property
    def _factor(self) -> WeightedFactor:
        return WeightedFactor(half_wave_positions(self.elements))


class LinearThinning(ThinnedArray):
    """Switch off elements of a linear array for the lowest sidelobes.

    The variables are the on/off bits of one half of a symmetric array at half-wavelength spacing,
    from the centre outward. The objective is the sidelobe level in dB.

    Source: a common test case of the array literature, as docs/problems/classic-arrays.md defines
    it.

    Attributes:
        elements: The number of sites, which is even.
        ends: Whether the outermost pair always stays on. "free" means False.
        active: The number of elements that must be on, or None for any number.
    """

    objectives = ("sll_db",)

    active: int | None = Field(
        None, ge=FEWEST_ACTIVE, multiple_of=2, description="how many must be on; any if not given"
    )

    @model_validator(mode="after")
    def _check_active(self) -> Self:
        if self.active and self.active > self.elements:
            raise ValueError(
                f"active: {self.active} elements are more than the {self.elements} sites. "
                "Lower active, or raise elements"
            )
        return self

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints."""
        if self.active:
            return ("active_count",)
        return () if self.ends else ("too_few_active",)

    @property
    def reference_kind(self) -> Literal["proven", "best known"]:
        """Whether the optimum is proven by enumeration, or only the best known."""
        return "proven" if len(self._stored("enumerated")) else "best known"

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values if there are any."""
        sll_db, active = self._sll_and_active(X)
        if self.active:
            return sll_db, np.abs(active - self.active)
        return sll_db if self.ends else (sll_db, FEWEST_ACTIVE - active)

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        designs = self._stored("enumerated" if self.reference_kind == "proven" else "best_known")
        if not len(designs):
            return None
        found = self.evaluate(designs)
        found = found[found.feasible]
        return found.X[[np.argmin(found.F)]] if len(found) else None


class ThinningTradeoff(ThinnedArray):
    """Low sidelobes against few active elements, in a thinned linear array.

    The variables are the on/off bits of one half of a symmetric array at half-wavelength spacing,
    from the centre outward. The objectives are the sidelobe level in dB and the number of active
    elements.

    Source: a common test case of the array literature, as docs/problems/classic-arrays.md defines
    it.

    Attributes:
        elements: The number of sites, which is even.
        ends: Whether the outermost pair always stays on. "free" means False.
    """

    objectives = ("sll_db", "active")
    constraints = ("too_few_active",)
    reference_kind = "proven"

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values."""
        sll_db, active = self._sll_and_active(X)
        return np.column_stack([sll_db, active]), FEWEST_ACTIVE - active

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        designs = self._stored("enumerated")
        return self.evaluate(designs).nondominated().X if len(designs) else None
