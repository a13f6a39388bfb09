"""One pattern on a regular grid of angles, independent of the file format."""

from dataclasses import dataclass

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats

ANGLE_TOLERANCE_DEG = 2e-3  # Exports round their angles.


@dataclass(frozen=True)
class FieldSamples:
    """The samples of one frequency, in the file's order. `field` has a column per polarization."""

    frequency_hz: float | None
    theta_deg: Floats
    phi_deg: Floats
    field: Complexes


@dataclass(frozen=True)
class FarField:
    """A pattern with θ in [0°, 180°] at even steps, and φ in [0°, 360°).

    `field` has the axes θ, φ and polarization. The last holds Eθ and Eφ, or one scalar field.
    """

    frequency_hz: float | None
    theta_deg: Floats
    phi_deg: Floats
    field: Complexes


def pole_sign(polarizations: int) -> int:
    """The s in E(−θ, φ) = s E(θ, φ + 180°). The unit vectors of θ and φ reverse at a pole."""
    return -1 if polarizations == 2 else 1


def to_grid(rows: FieldSamples) -> FarField:
    """Sort the rows into a grid, with negative θ moved to φ + 180° and without a repeated 360°.

    Args:
        rows: Samples for every pair of the θ and φ that occur in them.

    Returns:
        The pattern.
    """
    _check_complete(rows)
    theta = np.where(rows.theta_deg > 180, rows.theta_deg - 360, rows.theta_deg)
    # A sample at a pole also belongs to the opposite φ, if the file crosses that pole.
    copied = (theta < 0) | ((theta < 0).any() & ((theta == 0) | (theta == 180)))
    kept = (theta >= 0) | (theta == -180)
    sign = pole_sign(rows.field.shape[1])
    field = np.concatenate([rows.field[kept], sign * rows.field[copied]])
    thetas, i = _distinct_angles(np.abs(np.append(theta[kept], theta[copied])))
    phi = np.append(rows.phi_deg[kept], rows.phi_deg[copied] + 180)
    phis, j = _distinct_angles((phi + ANGLE_TOLERANCE_DEG) % 360 - ANGLE_TOLERANCE_DEG)
    cells, first = np.unique(i * len(phis) + j, return_index=True)
    if len(cells) < len(thetas) * len(phis):
        raise InputError("θ covers different ranges on the two sides of 0°. Export equal ranges.")
    if len(thetas) < 4 or thetas[-1] > 180:
        raise InputError(
            f"it has {len(thetas)} values of θ, up to {thetas[-1]:g}°. "
            "Export at least 4, between 0° and 180°."
        )
    even = np.linspace(thetas[0], thetas[-1], len(thetas))
    if np.abs(thetas - even).max() > ANGLE_TOLERANCE_DEG:
        k = int(np.argmax(np.diff(thetas)))
        raise InputError(
            f"the steps in θ are uneven: there is no row between {thetas[k]:g}° and "
            f"{thetas[k + 1]:g}°. Export an even grid."
        )
    return FarField(rows.frequency_hz, even, phis, field[first].reshape(len(even), len(phis), -1))


def _distinct_angles(angles: Floats) -> tuple[Floats, np.ndarray]:
    """The sorted angles that differ by more than rounding, and the index of each given one."""
    values, index = np.unique(angles, return_inverse=True)
    is_new = np.append(True, np.diff(values) > ANGLE_TOLERANCE_DEG)
    return values[is_new], (np.cumsum(is_new) - 1)[index]


def _check_complete(rows: FieldSamples) -> None:
    finite = np.isfinite(np.column_stack([rows.theta_deg, rows.phi_deg, rows.field])).all(axis=1)
    for k in np.flatnonzero(~finite)[:1]:
        raise InputError(
            f"the row for θ = {rows.theta_deg[k]:g}°, φ = {rows.phi_deg[k]:g}° has a value that "
            "is not finite. Export the pattern again."
        )
    (thetas, i), (phis, j) = _distinct_angles(rows.theta_deg), _distinct_angles(rows.phi_deg)
    cell = i * len(phis) + j
    cells, first, index = np.unique(cell, return_index=True, return_inverse=True)
    for k in np.flatnonzero((rows.field != rows.field[first[index]]).any(axis=1))[:1]:
        raise InputError(
            f"two different rows have θ = {rows.theta_deg[k]:g}°, φ = {rows.phi_deg[k]:g}°. "
            "Give each element a file of its own, with one row for each direction."
        )
    if len(cells) < len(thetas) * len(phis):
        missing = int(np.argmax(np.append(cells, -1) != np.arange(len(cells) + 1)))
        raise InputError(
            f"there is no row for θ = {thetas[missing // len(phis)]:g}°, "
            f"φ = {phis[missing % len(phis)]:g}°. Every θ needs every φ."
        )
