"""Directions, polarization states and the field of a dipole and a loop (Chen et al. 2020)."""

import numpy as np
from numpy.typing import ArrayLike

from moarray.base.array_types import Complexes, Floats


def direction_cosines(angles_deg: ArrayLike) -> Floats:
    """(u, v) for each (θ, φ)."""
    theta, phi = np.radians(np.asarray(angles_deg, dtype=float)).T
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)], axis=-1)


def steering(uv: Floats, positions: Floats) -> Complexes:
    """The phase factor of each element (columns) in each direction (rows)."""
    return np.exp(-2j * np.pi * (uv @ positions.T))


def projection(angles_deg: ArrayLike) -> Floats:
    """For each (θ, φ), the matrix V that turns the two ports' sums into (E_H, E_V).

    Its columns are the fields of a short dipole along x and of a small loop with its axis along x.
    """
    theta, phi = np.radians(np.asarray(angles_deg, dtype=float)).T
    side, along = np.sin(phi), np.cos(theta) * np.cos(phi)
    return np.stack([np.stack([-side, along], -1), np.stack([along, side], -1)], -2)


def jones(alpha_deg: float, beta_deg: float) -> Complexes:
    """The unit field with orientation α and ellipticity β."""
    alpha, beta = np.radians([alpha_deg, beta_deg])
    rotation = np.array([[np.cos(alpha), -np.sin(alpha)], [np.sin(alpha), np.cos(alpha)]])
    return rotation @ np.array([np.cos(beta), 1j * np.sin(beta)])


def polarization_angles(field: Complexes) -> Floats:
    """(α, β) in radians of fields (E_H, E_V) along the last axis, by their Stokes parameters.

    >>> np.degrees(polarization_angles(jones(10, 20))).round(9).tolist()
    [10.0, 20.0]
    """
    H, V = field[..., 0], field[..., 1]
    s1, s23 = (H * H.conj() - V * V.conj()).real, 2 * H.conj() * V
    alpha = np.arctan2(s23.real, s1)
    beta = np.arctan2(s23.imag, np.sqrt(s1**2 + s23.real**2))
    return np.stack([alpha, beta], axis=-1) / 2


def port_sums(angles_deg: Floats, field: Complexes) -> Complexes:
    """The sums that the two ports must give in each direction for the field to be `field`."""
    return np.linalg.inv(projection(angles_deg)) @ field
