"""One design of any antenna problem: its elements, weights, pattern, directivity and beamwidth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from moarray.base.array_types import Complexes, Floats

from .array_pattern import SteeredArray, decibels, row_slices
from .elements import unit_vectors
from .layouts import distances, is_line

_SEARCH_SAMPLES = 64


@dataclass(frozen=True, eq=False)
class ArrayDesign:
    """An array with given weights. Its field is Σ cₙ gₙ(r) exp(+j 2π pₙ·r).

    The principal cut is the plane φ = φ₀ with θ from −90° to 90°, or else the horizon.

    Attributes:
        positions: The x, y and z of each element, in wavelengths.
        weights: The complex weight of each element, or of each element (rows) and port (columns).
        beam: θ and φ of the direction in which the level is 0 dB.
        power_of: Gives P for weights and for unit vectors in rows. None means isotropic elements.
        covers_sphere: False if P is known only in the principal cut.
        is_horizon_cut: Whether the principal cut is θ = 90° with φ from 0° to 360°.
        ports: The names of the ports, if an element has several.
        uniform_weights: The weights of a conventional array with the same beam, for comparison.
        main_lobe_deg: The angles in the principal cut between which no sidelobe is counted.
        main_lobe_rim: u and v of points around the main lobe of a planar array, in their order.
        nulls: The unit vector of each null.
        mask: Rows of from_deg, to_deg, lower_db and upper_db, relative to the cut's peak.
        highest_sidelobe: Finds u, v and the level in dB of the highest sidelobe of a planar array.
    """

    positions: Floats
    weights: Complexes
    beam: tuple[float, float] = (0.0, 0.0)
    power_of: Callable[[Complexes, Floats], Floats] | None = None
    covers_sphere: bool = True
    is_horizon_cut: bool = False
    ports: tuple[str, ...] = ()
    uniform_weights: Complexes | None = None
    main_lobe_deg: tuple[float, float] | None = None
    main_lobe_rim: Floats | None = None
    nulls: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    mask: Sequence[tuple[float, float, float, float]] = ()
    highest_sidelobe: Callable[[], tuple[float, float, float] | None] | None = None

    @property
    def is_line(self) -> bool:
        """Whether all elements have the same y and z."""
        return is_line(self.positions)

    @property
    def extent(self) -> float:
        """The diagonal of the box around the elements, in wavelengths."""
        return float(np.linalg.norm(np.ptp(self.positions, axis=0)))

    def power(self, directions: Floats) -> Floats:
        """P for each row of `directions`, summed over the polarizations."""
        if self.power_of:
            return self.power_of(self.weights, directions)
        return np.abs(array_factors(self.positions, self.weights, directions)) ** 2

    @cached_property
    def beam_power(self) -> float:
        """P in the direction of the beam, or NaN if there is no field."""
        power = float(self.power(unit_vectors(*np.array(self.beam, float))[None])[0])
        return power if power > 1e-24 * np.abs(self.weights).sum() ** 2 else np.nan

    def levels_db(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        """The levels relative to the beam, in the shape to which the angles broadcast."""
        directions = unit_vectors(np.asarray(theta_deg, float), np.asarray(phi_deg, float))
        power = self.power(directions.reshape(-1, 3))
        return decibels(power / self.beam_power).reshape(directions.shape[:-1])

    def cut_db(self, angles_deg: Floats) -> Floats:
        """The levels at these angles of the principal cut."""
        if self.is_horizon_cut:
            return self.levels_db(90, angles_deg)
        return self.levels_db(angles_deg, self.beam[1])

    def directivity_dbi(self) -> float:
        """The directivity in the direction of the beam, over the whole sphere."""
        mean = self._mean_power_by_quadrature() if self.power_of else self._isotropic_mean_power()
        is_rounding = not mean > 1e-12 * (np.abs(self.weights) ** 2).sum()
        return np.nan if is_rounding else float(10 * np.log10(self.beam_power / mean))

    def hpbw_deg(self) -> float:
        """The half-power beamwidth in the principal cut. A side without such a point ends there."""
        if np.isnan(self.beam_power):
            return np.nan
        start = self.beam[self.is_horizon_cut]
        low, high = (start - 180, start + 180) if self.is_horizon_cut else (-90, 90)
        return self._half_power_angle(start, high) - self._half_power_angle(start, low)

    def beam_measures(self) -> dict[str, float]:
        """`directivity_dbi`, if the whole sphere is known, and `hpbw_deg`."""
        measures = {"directivity_dbi": self.directivity_dbi()} if self.covers_sphere else {}
        return measures | {"hpbw_deg": self.hpbw_deg()}

    def _half_power_angle(self, start: float, end: float) -> float:
        """Walk from `start` to the first sample below half power, then refine the last step."""
        step = np.copysign(np.degrees(1 / (16 * max(self.extent, 2))), end - start)
        refinements = 0
        while start != end:
            angles = start + step * np.arange(_SEARCH_SAMPLES + 1)
            angles = angles.clip(min(start, end), max(start, end))
            excess = 10 ** (self.cut_db(angles) / 10) - 0.5
            if not (below := excess[1:] <= 0).any():
                start = float(angles[-1])
                continue
            k = int(below.argmax())
            if refinements:
                return float(np.interp(0, excess[[k + 1, k]], angles[[k + 1, k]]))
            start, step, refinements = float(angles[k]), step / _SEARCH_SAMPLES, 1
        return end

    def _isotropic_mean_power(self) -> float:
        positions, weights = self.positions, self.weights
        parts = np.column_stack([weights.real, weights.imag])
        # In blocks of rows, because a line may have 10,000 elements.
        return sum(
            float(np.vdot(parts[rows], np.sinc(2 * distances(positions[rows], positions)) @ parts))
            for rows in row_slices(len(positions), len(positions))
        )

    def _mean_power_by_quadrature(self) -> float:
        """Gauss-Legendre nodes in u, and even steps around the x axis. A line needs few steps."""
        from scipy.special import roots_legendre

        u, areas = roots_legendre(int(np.pi * self.extent) + 32)
        steps = int(2 * np.pi * np.linalg.norm(np.ptp(self.positions[:, 1:], axis=0))) + 32
        around = np.sqrt(1 - u[:, None] ** 2) * np.exp(2j * np.pi * np.arange(steps) / steps)
        directions = np.column_stack([np.repeat(u, steps), around.real.flat, around.imag.flat])
        return float(areas @ self.power(directions).reshape(len(u), steps).mean(axis=1) / 2)


def array_factors(positions: Floats, weights: Complexes, directions: Floats) -> Complexes:
    """Σ cₙ exp(+j 2π pₙ·r) for each row of `directions`, and for each column of `weights`.

    Args:
        positions: The x, y and z of each element, in wavelengths.
        weights: A row, or one value, for each element.
        directions: Unit vectors in rows.
    """
    index = np.arange(len(directions))
    if not positions[:, 1:].any():  # Only u matters.
        _, first, index = np.unique(directions[:, 0], return_index=True, return_inverse=True)
        directions = directions[first]
    array = SteeredArray(positions)
    factors = np.empty((len(directions), *weights.shape[1:]), complex)
    for rows in row_slices(len(directions), len(positions)):
        factors[rows] = array.responses(directions[rows])[:, 0] @ weights
    return factors[index]


def on_x_axis(x: Floats) -> Floats:
    """The x, y and z of elements that lie at these values of x."""
    return np.pad(x[:, None], [(0, 0), (0, 2)])


def symmetric_line(half: Floats, amplitudes: Floats | None = None) -> ArrayDesign:
    """A broadside line of isotropic elements, numbered from −x to +x.

    Args:
        half: The positions from the centre outward. An element at 0 has no mirror image.
        amplitudes: Their amplitudes. None means equal ones, which need no comparison.
    """
    mirrored = slice(None, 0 if half[0] == 0 else None, -1)
    positions = on_x_axis(np.append(-half[mirrored], half))
    uniform = np.ones(len(positions), complex)
    if amplitudes is None:
        return ArrayDesign(positions, uniform)
    weights = np.append(amplitudes[mirrored], amplitudes).astype(complex)
    return ArrayDesign(positions, weights, uniform_weights=uniform)
