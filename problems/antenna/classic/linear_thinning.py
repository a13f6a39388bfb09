"""Which elements of a symmetric linear array at half-wavelength spacing stay on."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from moarray import InputError, Problem
from moarray.base.array_types import Floats

from ..linear.symmetric_factor import WeightedFactor, beamwidth_deg, decibels, half_wave_places
from ..stored_designs import stored_designs
from ..symmetric_designs import numbers, right_half
from .symmetric_plot import symmetric_design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEWEST_ACTIVE = 4  # One pair has no sidelobe at all, or only lobes as high as its beam.


class ThinnedArray(Problem):
    """The variables are the bits of one half, from the centre outward."""

    continuous_front = False

    elements: int = Field(40, ge=4, le=2000, multiple_of=2, description="sites, an even number")
    ends: bool = Field(True, description='the outermost pair stays on; false or "free" frees it')

    @field_validator("ends", mode="before")
    @classmethod
    def _read_free(cls, ends: Any) -> Any:
        return False if ends == "free" else ends

    @property
    def integers(self) -> range:
        return range(self.elements // 2 - self.ends)

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self.integers)), np.ones(len(self.integers))

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        bits = self._bits(np.rint(self.as_design(x))[None])
        level, minimum = self._factor(bits)
        return {
            "sll_db": float(decibels(level)[0]),
            "fnbw_deg": float(beamwidth_deg(minimum)[0]),
            "active": int(2 * bits.sum()),
        }

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Bits for one half from the centre outward, or for the whole array, spaced or not."""
        text, pairs = "".join("".join(cells).split()), self.elements // 2
        bits = numbers(cells if set(text) - {"0", "1"} else text)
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
        bits = self._bits(np.rint(self.as_design(x))[None])[0]
        symmetric_design(figure, self._factor.places, bits, self.describe(x)["sll_db"])

    def _bits(self, X: Floats) -> Floats:
        return np.concatenate([X, np.ones((len(X), 1))], axis=1) if self.ends else X

    def _sll_and_active(self, X: Floats) -> tuple[Floats, Floats]:
        bits = self._bits(X)
        # The last digits depend on a design's place in its batch, and would break true ties.
        return decibels(self._factor.level(bits)).round(9), bits @ self._pairs

    def _stored(self, kind: str) -> Floats:
        """The best design for each number of active elements that has one, by rising number."""
        case = f"{self.elements}-ends-{'on' if self.ends else 'free'}"
        designs = stored_designs("classic-arrays")[f"thinning_{kind}"].get(case, [])
        return np.array([list(bits[: self.n_var]) for bits in designs], dtype=float)

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        designs = self.best_known()
        return None if designs is None else self.evaluate(designs).F

    @cached_property
    def _pairs(self) -> Floats:
        return np.full(self.elements // 2, 2.0)

    @cached_property
    def _factor(self) -> WeightedFactor:
        return WeightedFactor(half_wave_places(self.elements))


class LinearThinning(ThinnedArray):
    """Switch off elements of a linear array for the lowest sidelobes."""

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
        if self.active:
            return ("active_count",)
        return () if self.ends else ("too_few_active",)

    @property
    def reference_kind(self) -> Literal["proven", "best known"]:
        return "proven" if len(self._stored("enumerated")) else "best known"

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        sll_db, active = self._sll_and_active(X)
        if self.active:
            return sll_db, np.abs(active - self.active)
        return sll_db if self.ends else (sll_db, FEWEST_ACTIVE - active)

    def best_known(self) -> Floats | None:
        designs = self._stored("enumerated" if self.reference_kind == "proven" else "best_known")
        if not len(designs):
            return None
        found = self.evaluate(designs)
        found = found[found.feasible]
        return found.X[[np.argmin(found.F)]] if len(found) else None


class ThinningTradeoff(ThinnedArray):
    """Low sidelobes against few active elements, in a thinned linear array."""

    objectives = ("sll_db", "active")
    constraints = ("too_few_active",)
    reference_kind = "proven"

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        sll_db, active = self._sll_and_active(X)
        return np.column_stack([sll_db, active]), FEWEST_ACTIVE - active

    def best_known(self) -> Floats | None:
        designs = self._stored("enumerated")
        return self.evaluate(designs).nondominated().X if len(designs) else None
