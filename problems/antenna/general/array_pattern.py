"""The pattern, directivity and beamwidth of any array, from its complex weights."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from moarray import InputError
from moarray.base.array_types import Complexes, Floats, Indices
from moarray.base.cpu_time import untimed

from .elements import Element, unit_vectors
from .layouts import TOLERANCE, distances
from .peak_kernels import KernelArray, half_power_angles, position_phases

FLOOR_DB = -320.0
MAX_DIRECTIONS = 2_000_000
_MAX_TABLE_VALUES = 500_000  # complex values in a temporary table


def decibels(power: Floats) -> Floats:
    """10 log₁₀ of `power`, and at least −320."""
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def row_slices(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` rows, each small enough for a temporary table with `width` columns."""
    rows = max(_MAX_TABLE_VALUES // width, 1)
    return (slice(start, min(start + rows, count)) for start in range(0, count, rows))


def check_direction_count(count: float) -> None:
    """Refuse an array whose pattern needs `count` samples, if that is too many."""
    if count > MAX_DIRECTIONS:
        raise InputError(
            f"the pattern needs {count:,.0f} sample directions, and the limit is "
            f"{MAX_DIRECTIONS:,}. Use a smaller layout, with lengths in wavelengths."
        )


@dataclass(frozen=True, eq=False)
class SteeredArray:
    """The elements of an array, and the direction of its beam.

    Methods take `weights` with a row for each design and a column for each element. The weights
    hold the steering phase: `scan` only says where levels, directivity and beamwidth are taken.

    Attributes:
        positions: The x, y and z of each element, in wavelengths.
        element: The element patterns.
        scan: θ and φ of the beam, in degrees.

    Examples:
        >>> line = SteeredArray(np.outer(np.arange(16), [0.5, 0, 0]))
        >>> line.directivity_dbi(np.ones((1, 16))).round(2).tolist()
        [12.04]
    """

    positions: Floats
    element: Element = field(default_factory=Element)
    scan: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def beam(self) -> Floats:
        """The scan direction as a unit vector."""
        return unit_vectors(*np.array(self.scan, float))

    @cached_property
    def diameter(self) -> float:
        """The largest distance between two elements."""
        return float(distances(self.positions, self.positions).max())

    @property
    def is_flat(self) -> bool:
        """Whether all elements are at one height."""
        return bool(np.ptp(self.positions[:, 2]) <= TOLERANCE)

    @property
    def arc_step(self) -> float:
        """A step in radians that gives every lobe several samples."""
        return min(1 / (8 * max(self.diameter, 2)), self.element.step)

    @property
    def scan_plane(self) -> Floats:
        """The scan plane as a row of `Samples.arcs`, whose parameter is θ."""
        phi = np.radians(self.scan[1])
        return np.array([0, 0, 0, 0, np.cos(phi), np.sin(phi)])

    def responses(self, directions: Floats) -> Complexes:
        """The field of each element alone, by direction (rows of u, v, w) and polarization."""
        phases = np.empty((len(directions), len(self.positions)), complex)
        position_phases(self._position_columns, np.ascontiguousarray(directions), phases)
        return phases[:, None, :] * self.element.fields(directions).transpose(0, 2, 1)

    def power(self, weights: Complexes, directions: Floats) -> Floats:
        """P for each row of `weights` and each row of `directions`."""
        found = np.empty((len(weights), len(directions)))
        for rows in row_slices(len(directions), max(weights.shape)):
            fields = np.tensordot(weights, self.responses(directions[rows]), (1, 2))
            found[:, rows] = (np.abs(fields) ** 2).sum(axis=2)
        return found

    def beam_power(self, weights: Complexes) -> Floats:
        """P in the scan direction, or NaN where the `weights` give no field there."""
        power = (np.abs(weights @ self._beam_response.T) ** 2).sum(axis=1)
        return np.where(power > 1e-24 * self.in_phase_power(weights), power, np.nan)

    def in_phase_power(self, weights: Complexes) -> Floats:
        """P in the scan direction if the fields of all elements were in phase there."""
        return (np.abs(weights) @ np.linalg.norm(self._beam_response, axis=0)) ** 2

    def levels_db(self, weights: Complexes, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        """The pattern of one design, relative to the scan direction.

        Args:
            weights: One complex weight for each element.
            theta_deg: Angles from +z. A negative one means the opposite φ.
            phi_deg: Angles from +x toward +y.

        Returns:
            Levels in dB, in the shape to which the angles broadcast.
        """
        directions = unit_vectors(np.asarray(theta_deg, float), np.asarray(phi_deg, float))
        power = self.power(weights[None], directions.reshape(-1, 3))[0]
        return decibels(power / self.beam_power(weights[None])).reshape(directions.shape[:-1])

    def directivity_dbi(self, weights: Complexes) -> Floats:
        """The directivity in the scan direction, or NaN where rounding would decide it."""
        matrix = self.mean_power_matrix
        if np.isrealobj(matrix):  # This avoids a complex copy of the matrix.
            parts = np.vstack([weights.real, weights.imag])
            mean = ((parts @ matrix) * parts).sum(axis=1).reshape(2, -1).sum(axis=0)
        else:
            mean = ((weights.conj() @ matrix) * weights).sum(axis=1).real
        incoherent = np.abs(weights) ** 2 @ matrix.diagonal().real
        return decibels(
            self.beam_power(weights) / np.where(mean > 1e-12 * incoherent, mean, np.nan)
        )

    def hpbw_deg(self, weights: Complexes) -> Floats:
        """The half-power beamwidth in the scan plane. A side without such a point ends at ±90°."""
        angles, scan = np.empty((len(weights), 2)), float(np.radians(self.scan[0]))
        weights = np.ascontiguousarray(weights, complex)
        half_power_angles(
            self.for_kernels(), weights, self.scan_plane, scan, self.arc_step / 2, angles
        )
        width = np.degrees(angles[:, 1] - angles[:, 0])
        return np.where(np.isnan(self.beam_power(weights)), np.nan, width)

    def for_kernels(self) -> KernelArray:
        """The array in the form that the compiled searches take, with new work arrays."""
        spline, (offsets, first, second) = self.element.spline, self._position_terms
        phasors = np.zeros(offsets.shape[1], complex)
        fields = np.zeros(spline.coefficients.shape[2:], complex)
        return KernelArray(
            offsets, first, second, float(self.element.cos or 0), spline, phasors, fields
        )

    @property
    def quadrature_nodes(self) -> int:
        """The nodes in θ on each half of the sphere, or 0 if a closed form gives the mean power."""
        if not self.element.is_sampled and (self.element.cos is None or self.is_flat):
            return 0
        # A narrow element pattern needs additional nodes.
        for_element = np.pi / 2 / self.element.step + (self.element.cos or 0)
        return int(np.ceil(np.pi * self.diameter + max(16, min(for_element, 90))))

    @cached_property
    def mean_power_matrix(self) -> Floats | Complexes:
        """The S for which cᴴ S c is the mean of P over the sphere."""
        with untimed():
            return (
                self._mean_power_by_quadrature()
                if self.quadrature_nodes
                else self._mean_power_in_closed_form()
            )

    def _mean_power_in_closed_form(self) -> Floats:
        separation, q = distances(self.positions, self.positions), self.element.cos
        if q is None:
            return np.sinc(2 * separation)
        from scipy.special import hyp0f1

        return hyp0f1(q + 1.5, -((np.pi * separation) ** 2)) / (2 * (2 * q + 1))

    def _mean_power_by_quadrature(self) -> Complexes:
        n = self.quadrature_nodes
        nodes, areas = np.polynomial.legendre.leggauss(n)
        halves = [45, 135] if self.element.cos is None else [45]
        theta = np.concatenate([middle + 45 * nodes for middle in halves])
        areas = np.tile(areas, len(halves)) * np.sin(np.radians(theta)) * np.pi / (16 * n)
        directions = unit_vectors(theta[:, None], np.arange(2 * n) * 180 / n).reshape(-1, 3)
        roots, size = np.sqrt(np.repeat(areas, 2 * n)), len(self.positions)
        matrix = np.zeros((size, size), complex)
        for rows in row_slices(len(directions), size):
            table = (self.responses(directions[rows]) * roots[rows, None, None]).reshape(-1, size)
            matrix += table.conj().T @ table
        return matrix

    @cached_property
    def _position_columns(self) -> Floats:
        return np.array(self.positions.T, float, order="C")

    @cached_property
    def _position_terms(self) -> tuple[Floats, Indices, Indices]:
        """The `offsets`, `first` and `second` of `KernelArray`, with the fewest offsets."""
        splits = []
        for axes in ([1, 0, 0], [1, 1, 1]):
            part = self.positions * np.array(axes, float)
            terms = np.vstack([part, self.positions - part]) + 0.0
            splits.append(np.unique(terms, axis=0, return_inverse=True))
        offsets, index = min(splits, key=lambda split: len(split[0]))
        first, second = index.reshape(2, -1).astype(np.uint32)
        return np.array(offsets.T, order="C"), first, second

    @cached_property
    def _beam_response(self) -> Complexes:
        return self.responses(self.beam[None])[0]
