"""Element patterns: isotropic, cos^q, or cubic splines through the samples of files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from moarray.base.array_types import Complexes, Floats
from moarray.base.jit import nonallocating_kernel

from .files.far_field import ANGLE_TOLERANCE_DEG, FarField, pole_sign

MAX_STEP_DEG = 45.0  # Values of φ that are further apart are separate cuts.
_ROWS_ACROSS_POLE = 12  # The spline's end condition decays by 0.27 with each row.
_ANGLE_TOLERANCE = float(np.radians(ANGLE_TOLERANCE_DEG))


class Spline(NamedTuple):
    """A cubic B-spline in θ and φ. Angles are in radians.

    Attributes:
        coefficients: With the axes θ, φ, pattern and polarization.
        theta_start: The first θ of the samples.
        theta_step: Their step in θ.
        phi: The values of φ.
        is_periodic: If False, each φ is a separate cut, and there are no values between the cuts.
    """

    coefficients: Complexes
    theta_start: float
    theta_step: float
    phi: Floats
    is_periodic: bool


def _empty_spline() -> Spline:
    return Spline(np.zeros((0, 0, 0, 0), complex), 0.0, 1.0, np.zeros(0), False)


@dataclass(frozen=True)
class Element:
    """The field of the elements, each about its own position. `Element()` is isotropic.

    With `cos`, the field is that power of cos θ up to 90°, and zero behind.
    """

    cos: float | None = None
    spline: Spline = field(default_factory=_empty_spline)

    @classmethod
    def from_samples(cls, patterns: Sequence[FarField]) -> "Element":
        """Interpolate one pattern for all elements, or one for each.

        Args:
            patterns: On one grid, each with its phase about its own element.

        Returns:
            The element patterns.
        """
        theta, phi = patterns[0].theta_deg, patterns[0].phi_deg
        steps = np.diff(np.append(phi, phi[0] + 360))
        is_periodic = np.ptp(steps) < 4 * ANGLE_TOLERANCE_DEG and steps[0] <= MAX_STEP_DEG
        shape = (len(theta) + 2, len(phi), len(patterns), patterns[0].field.shape[2])
        coefficients = np.empty(shape, complex)
        for n, pattern in enumerate(patterns):
            along_theta = _theta_coefficients(pattern)
            coefficients[:, :, n] = (
                _periodic_coefficients(along_theta) if is_periodic else along_theta
            )
        start, step = np.radians([theta[0], theta[1] - theta[0]]).tolist()
        return cls(spline=Spline(coefficients, start, step, np.radians(phi), bool(is_periodic)))

    @property
    def is_sampled(self) -> bool:
        """Whether the pattern comes from files."""
        return self.spline.coefficients.size > 0

    @property
    def polarizations(self) -> int:
        """2 for Eθ and Eφ, and 1 for a scalar field."""
        return self.spline.coefficients.shape[3] or 1

    @property
    def step(self) -> float:
        """The smaller of the files' steps in radians, or infinity without files."""
        spline = self.spline
        phi_step = 2 * np.pi / len(spline.phi) if spline.is_periodic else np.inf
        return min(spline.theta_step, phi_step) if self.is_sampled else np.inf

    @property
    def negligible(self) -> float:
        """A field that is as small as the rounding errors of the files."""
        return 1e-12 * float(np.abs(self.spline.coefficients[:, :, :1]).max(initial=0))

    def covers(self, theta_deg: float) -> bool:
        """Whether every direction with θ up to `theta_deg` has a value."""
        ends = unit_vectors(np.array([0, theta_deg]), np.zeros(2))
        has_every_phi = self.spline.is_periodic or not self.is_sampled
        return has_every_phi and bool(np.isfinite(self.fields(ends)).all())

    def fields(self, directions: Floats) -> Complexes:
        """The fields by direction, pattern (one, or one for each element) and polarization.

        Args:
            directions: Unit vectors in rows.

        Returns:
            Complex values, which are NaN outside the files' angles.
        """
        if self.is_sampled:
            found = np.empty((len(directions), *self.spline.coefficients.shape[2:]), complex)
            _interpolate_all(self.spline, np.ascontiguousarray(directions), found)
            return found
        w = directions[:, 2]
        values = np.ones(len(w)) if self.cos is None else np.maximum(w, 0) ** self.cos * (w >= 0)
        return values.astype(complex)[:, None, None]


def unit_vectors(theta_deg: Floats, phi_deg: Floats) -> Floats:
    """The directions (u, v, w) along a new last axis. The angles are broadcast."""
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    w = np.where(np.abs(np.cos(theta)) < 1e-15, 0, np.cos(theta))  # The horizon is exact.
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), w], axis=-1)


def _theta_coefficients(pattern: FarField) -> Complexes:
    """One coefficient for each θ, and one more at each end."""
    from scipy.interpolate import CubicSpline

    values, theta, phi = pattern.field, pattern.theta_deg, pattern.phi_deg
    is_opposite = np.abs((phi[:, None] - phi) % 360 - 180) < 2 * ANGLE_TOLERANCE_DEG
    opposite = pole_sign(values.shape[2]) * values[:, is_opposite.argmax(axis=1)]
    rows = _ROWS_ACROSS_POLE if is_opposite.any(axis=1).all() else 0
    before = opposite[1 : 1 + rows * (theta[0] < ANGLE_TOLERANCE_DEG)][::-1]
    after = opposite[::-1][1 : 1 + rows * (theta[-1] > 180 - ANGLE_TOLERANCE_DEG)]
    spline = CubicSpline(
        np.arange(-len(before), len(theta) + len(after)), [*before, *values, *after]
    )
    inner = values - spline(np.arange(len(theta)), 2) / 6
    first, last = (6 * values[k] - 4 * inner[k] - inner[j] for k, j in ((0, 1), (-1, -2)))
    return np.array([first, *inner, last])


def _periodic_coefficients(values: Complexes) -> Complexes:
    """The coefficients along φ, where each value is (c₋₁ + 4 c₀ + c₁) / 6."""
    response = (2 + np.cos(2 * np.pi * np.fft.fftfreq(values.shape[1]))) / 3
    return np.fft.ifft(np.fft.fft(values, axis=1) / response[:, None], axis=1)


@nonallocating_kernel
def _basis(t: float) -> tuple[float, float, float, float]:
    s = 1 - t
    return s * s * s / 6, 2 / 3 - t * t * (1 - t / 2), 2 / 3 - s * s * (1 - s / 2), t * t * t / 6


@nonallocating_kernel
def interpolate(spline: Spline, u: float, v: float, w: float, out: Complexes) -> bool:
    """Write the fields at (u, v, w) to `out`, and return whether the files cover that direction."""
    coefficients, theta_start, theta_step, phis, is_periodic = spline
    rows, columns, patterns, polarizations = coefficients.shape
    across = np.sqrt(u * u + v * v)
    row = (np.arctan2(across, w) - theta_start) / theta_step
    if not -_ANGLE_TOLERANCE <= row * theta_step <= (rows - 3) * theta_step + _ANGLE_TOLERANCE:
        return False
    phi = np.arctan2(v, u) if across > 1e-9 else phis[0]
    i = min(max(int(row), 0), rows - 4)
    along_theta = _basis(row - i)
    if is_periodic:
        column = (phi - phis[0]) / (2 * np.pi) * columns + 2 * columns
        j, along_phi = int(column) - 1, _basis(column - int(column))
    else:
        j, along_phi = 0, (1.0, 0.0, 0.0, 0.0)
        while abs((phi - phis[j] + np.pi) % (2 * np.pi) - np.pi) > _ANGLE_TOLERANCE:
            j += 1
            if j == columns:
                return False
    for n in range(patterns):
        for k in range(polarizations):
            out[n, k] = 0
    for tap in range(16):
        weight = along_theta[tap // 4] * along_phi[tap % 4]
        values = coefficients[i + tap // 4, (j + tap % 4) % columns]
        for n in range(patterns):
            for k in range(polarizations):
                out[n, k] += weight * values[n, k]
    return True


@nonallocating_kernel
def _interpolate_all(spline: Spline, directions: Floats, out: Complexes) -> None:
    for m in range(len(directions)):
        if not interpolate(spline, directions[m, 0], directions[m, 1], directions[m, 2], out[m]):
            out[m] = np.nan
