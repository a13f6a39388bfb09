"""The cavity model's lobes in all directions in front of the array, not only in the cut φ = 0.

The main lobe is a cone too, so directions with |arcsin(sin θ cos φ) − scan| < main_lobe are left
out. The cones are 0.25° apart, and each is sampled every 2°.
"""

from functools import lru_cache

import numpy as np

from moarray.base.array_types import Complexes, Floats

from .element_patterns import THETA_DEG, cavity_fields

# The array factor is constant along this angle, so only the smooth element pattern is sampled.
_AROUND_AXIS_DEG = np.linspace(0, 90, 46)


def highest_power_around_axis(
    weights: Complexes, positions: Floats, radii_mm: tuple[float, float], frequency_ghz: float
) -> Floats:
    """The highest power on each cone around the array's axis, with both polarizations summed.

    Args:
        weights: The excitations, in the shape (ports, elements).
        positions: The elements' positions in wavelengths.
        radii_mm: The radii for TM11 and TM21.
        frequency_ghz: The frequency of the cavity model.

    Returns:
        One power for each angle of `THETA_DEG`, at which the cone meets the cut φ = 0.
    """
    factors = weights @ np.exp(2j * np.pi * np.outer(positions, np.sin(np.radians(THETA_DEG))))
    field = (_fields_on_cones(radii_mm, frequency_ghz) * factors[:, None, :, None]).sum(axis=0)
    return (np.abs(field) ** 2).sum(axis=0).max(axis=1)


@lru_cache(maxsize=4)
def _fields_on_cones(radii_mm: tuple[float, float], frequency_ghz: float) -> Complexes:
    """A quarter circle of each cone is enough, because the power is even in φ."""
    cone, around = np.radians(THETA_DEG)[:, None], np.radians(_AROUND_AXIS_DEG)
    theta = np.arccos(np.cos(cone) * np.cos(around))
    phi = np.arctan2(np.cos(cone) * np.sin(around), np.sin(cone))
    return cavity_fields(theta, phi, radii_mm, frequency_ghz)
