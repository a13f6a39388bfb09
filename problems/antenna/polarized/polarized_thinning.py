"""Stage 2 of Chen et al. (2020): choose which elements of a polarized array stay on."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray.base.array_types import Complexes, Floats, Indices, Mask
from moarray.base.cpu_time import untimed
from moarray.base.jit import kernel

from ..citations import CHEN
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign, array_factors
from ..general.elements import unit_vectors
from ..stored_designs import BestKnownFrontProblem, stored_designs
from .cone_program import Synthesis
from .planar_factor import PlanarFactor
from .polarization import direction_cosines, projection
from .polarized_array import PlanarArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PolarizedThinning(PlanarArray, AntennaProblem, BestKnownFrontProblem):
    """Thin a polarized planar array for a low polarization error and low sidelobes.

    The variables are random keys: the elements with the largest keys stay on. Each element is
    modelled as a dipole and a loop, not as two crossed dipoles. The objectives are the mean squared
    polarization error in rad² and the peak sidelobe level in dB.

    Source: Chen, Li, Peng and Du (2020).

    Attributes:
        size: The number of elements along each side.
        beam: The direction (θ, φ) of the beam, in degrees.
        beam_polarization: The orientation α and the ellipticity β of the beam, in degrees.
        null: The direction (θ, φ) of the centre of the null, in degrees.
        null_polarization: α and β in the null, in degrees.
        null_depth: The level that stage 1 sets in the null, in dB.
        cone: The half angle of the main lobe, in degrees.
        power_cap: The limit on the weights' power ‖w‖², relative to that of a uniform array.
        live: The number of elements that stay on. The default is three quarters of all.
        null_limit: The highest level allowed in the null, in dB.
        correction: How the weights are corrected after thinning: "none", "centre" to restore the
            beam and the centre of the null, or "all" to restore the beam and the whole null.
    """

    bibtex = CHEN
    objectives = ("pmse", "psll_db")
    constraints = ("null_limit",)
    continuous_front = False
    reference_kind = "best known"

    live: int | None = Field(None, ge=5, description="elements on; three quarters if not given")
    null_limit: float = Field(-50.0, description="the highest level allowed in the null, in dB")
    correction: Literal["none", "centre", "all"] = Field(
        "centre", description="where the live weights restore the null, beside the beam"
    )

    @model_validator(mode="after")
    def _check_live(self) -> Self:
        if self.n_live > self.size**2:
            raise ValueError(
                f"live: {self.n_live} elements are more than the {self.size**2} places. "
                "Lower live, or raise size"
            )
        if self.correction == "all" and self.n_live < 10:
            raise ValueError('live: correction = "all" needs at least 10 live elements')
        return self

    @property
    def n_live(self) -> int:
        """The number of elements that are on, with its default filled in."""
        return self.live or 3 * self.size**2 // 4

    @cached_property
    def keyed(self) -> Indices:
        """The elements that have a key: all but one near the middle of each edge."""
        N, m = self.size, (self.size - 1) // 2
        fixed = [(0, m), (m, N - 1), (N - 1 - m, 0), (N - 1, N - 1 - m)]
        return np.setdiff1d(np.arange(N * N), [N * i + j for i, j in fixed])

    @cached_property
    def full_weights(self) -> Complexes:
        """The weights of stage 1.

        The paper's case uses stored weights, so that its results do not depend on the solver's
        version.
        """
        array = {name: getattr(self, name) for name in PlanarArray.model_fields}
        if array == PlanarArray().parameters():
            rows = stored_designs("polarized-thinning")["stage1_weights"]
            return np.array([np.array(row["re"]) + 1j * np.array(row["im"]) for row in rows])
        with untimed():
            return _stage1_weights(**array)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.zeros(len(self.keyed)), np.ones(len(self.keyed))

    def layouts(self, X: Floats) -> Mask:
        """Which elements are on, for each row of keys. Ties go to the lower index."""
        wanted = self.n_live - 4
        lowest = np.sort(X, axis=1)[:, [-wanted]]
        above, tied = lowest < X, lowest == X
        on = above | (tied & (tied.cumsum(axis=1) + above.sum(axis=1, keepdims=True) <= wanted))
        live = np.ones((len(X), self.size**2), dtype=bool)
        live[:, self.keyed] = on
        return live

    def weights(self, x: ArrayLike) -> Complexes:
        """The weights of one design, 0 on the elements that are off."""
        live = self.layouts(self.as_design(x)[None])
        return self._corrected(live)[0] * live.T

    def resolve(self, x: ArrayLike) -> Synthesis:
        """Solve stage 1 again on a design's layout: a last step, too slow for a search."""
        return self.solve(self.layouts(self.as_design(x)[None])[0])

    def compute(self, X: Floats) -> tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values."""
        live = self.layouts(X)
        peak, sums = self._factor(self._corrected(live), live)
        V, gain, wanted = self._watched_tables
        stokes, beam, null = _watched_figures(sums, V, gain)
        error = np.arctan2(stokes[0], stokes[1]) / 2 - wanted
        error -= np.pi * np.floor(error / np.pi + 0.5)  # α repeats every 180°
        pmse = np.einsum("dkp,dkp->d", error, error) / len(gain)
        psll_db, null_db = 10 * np.log10(np.array([peak, null]) / beam)
        return np.column_stack([pmse, psll_db]), null_db - self.null_limit

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The objectives and other measures. `dense_psll_db` is on a four times finer lattice."""
        member = self.evaluate(self.as_design(x))
        return {
            **dict(zip(self.objectives, member.F[0].tolist())),
            "null_db": float(member.G[0, 0]) + self.null_limit,
            "dense_psll_db": self._highest_sidelobe(x)[2],
            **self.array_design(x).beam_measures(),
        }

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design x describes.

        Its weights are the conjugates of `weights(x)`, because the paper's phases have the opposite
        sign to those of the other antenna problems.
        """
        positions, theta = self._antenna_positions, self.beam[0]

        def power(weights: Complexes, directions: Floats) -> Floats:
            sums = array_factors(positions, weights, directions)
            return (1 - directions[:, 0] ** 2) * (np.abs(sums) ** 2).sum(axis=1)

        return ArrayDesign(
            positions,
            self.weights(x).conj(),
            self.beam,
            power,
            ports=("dipole", "loop"),
            main_lobe_deg=(theta - self.cone, min(theta + self.cone, 90)),
            main_lobe_rim=self.main_lobe_rim[:, :2][np.arange(73) % 72],
            nulls=unit_vectors(*np.array([self.null]).T),
            highest_sidelobe=lambda: self._highest_sidelobe(x),
        )

    def best_known(self) -> Floats | None:
        """The best-known designs, one in each row, or None if there are none for this case."""
        if self.replace(live=self.n_live).parameters() != type(self)(live=75).parameters():
            return None
        designs = stored_designs("polarized-thinning")["best_known"]
        return np.array([~np.isin(self.keyed, design["off"]) for design in designs], dtype=float)

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        from .planar_plot import plot_planar_array

        plot_planar_array(figure, self, self.weights(x))

    @property
    def _antenna_positions(self) -> Floats:
        return np.pad(self.places, [(0, 0), (0, 1)])

    def _highest_sidelobe(self, x: ArrayLike) -> tuple[float, float, float]:
        """Its u, v and level in dB, on a lattice that is four times finer than the search's."""
        uv = self.sidelobe_set(10 * self.size)
        power = self.power(self.weights(x), uv)
        u, v = uv[power.argmax()].tolist()
        return u, v, float(10 * np.log10(power.max()))

    def _corrected(self, live: Mask) -> Complexes:
        """The weights, changed as little as possible so that the live ones meet the equalities.

        The values for elements that are off have no meaning.
        """
        if self.correction == "none":
            return np.tile(self.full_weights, (len(live), 1, 1))
        rows, targets, products = self._correction_terms
        known = (live @ products).view(complex).reshape(len(live), len(rows), -1)
        step = np.linalg.solve(known[:, :, 2:], targets - known[:, :, :2])
        return self.full_weights + rows.conj().T @ step

    @cached_property
    def _correction_terms(self) -> tuple[Complexes, Complexes, Floats]:
        """The orthonormalized C and T, and each element's contribution to C w and C Cᴴ."""
        rows, targets = self.equalities(whole_null=self.correction == "all")
        Q, R = np.linalg.qr(rows.conj().T)
        terms = Q.conj()[:, :, None] * np.hstack([self.full_weights, Q])[:, None, :]
        products = np.ascontiguousarray(terms.reshape(len(Q), -1)).view(float)
        return Q.conj().T, np.linalg.solve(R.conj().T, targets).astype(complex), products

    @cached_property
    def _factor(self) -> PlanarFactor:
        lattice = self.sidelobe_lattice(round(2.5 * self.size))
        watched = direction_cosines(self.watched)
        return PlanarFactor(self.places, lattice, self.sidelobe_border, watched)

    @cached_property
    def _watched_tables(self) -> tuple[Floats, Floats, Floats]:
        wanted = np.radians(np.repeat([self.beam_polarization, self.null_polarization], 9, axis=0))
        return projection(self.watched), 1 - direction_cosines(self.watched)[:, 0] ** 2, wanted


@kernel
def _watched_figures(sums: Complexes, V: Floats, gain: Floats) -> tuple[Floats, Floats, Floats]:
    """Sines and cosines of 2α and 2β, to scale; the beam's power; the null's highest power."""
    stokes = np.empty((2, len(sums), len(gain), 2))
    beam, null = np.empty(len(sums)), np.zeros(len(sums))
    for d in range(len(sums)):
        for k in range(len(gain)):
            x, y = sums[d, k, 0], sums[d, k, 1]
            E_H, E_V = V[k, 0, 0] * x + V[k, 0, 1] * y, V[k, 1, 0] * x + V[k, 1, 1] * y
            s1 = (E_H * E_H.conjugate() - E_V * E_V.conjugate()).real
            s23 = 2 * E_H.conjugate() * E_V
            stokes[0, d, k, 0], stokes[1, d, k, 0] = s23.real, s1
            stokes[0, d, k, 1], stokes[1, d, k, 1] = s23.imag, np.sqrt(s1**2 + s23.real**2)
            power = gain[k] * (x * x.conjugate() + y * y.conjugate()).real
            if k == 4:
                beam[d] = power
            elif k >= 9:
                null[d] = np.maximum(null[d], power)
    return stokes, beam, null


@lru_cache(maxsize=8)
def _stage1_weights(**array: Any) -> Complexes:
    return PlanarArray(**array).solve().weights
