"""Optimal amplitudes at half-wavelength spacing: Dolph-Chebyshev, or a linear program for nulls."""

import numpy as np
from numpy.typing import ArrayLike

from moarray import InputError
from moarray.base.array_types import Floats, Mask

from ..linear.symmetric_factor import half_wave_positions

Region = tuple[float, float]
_TOLERANCE = 2e-5  # relative to a level, which is 0.0002 dB


def chebyshev_sll_db(elements: int, main_lobe_deg: float) -> float:
    """The lowest level that any amplitudes give from `main_lobe_deg` to 90°."""
    angle = (elements - 1) * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(main_lobe_deg))))
    return float(-20 / np.log(10) * (np.logaddexp(angle, -angle) - np.log(2)))


def chebyshev_fnbw_deg(elements: int, sll_db: ArrayLike) -> Floats:
    """The narrowest beam that any amplitudes give with these sidelobes.

    >>> round(float(chebyshev_fnbw_deg(10, -30)), 3)
    35.288
    """
    first_zero = np.cos(np.pi / (2 * elements - 2)) / _scale(elements, sll_db)
    return np.degrees(2 * np.arcsin(2 / np.pi * np.arccos(first_zero)))


def chebyshev_taper(elements: int, sll_db: float) -> Floats:
    """Amplitudes from the centre outward, by the cosine transform of the pattern."""
    u = (np.arange(elements // 2) + 0.5) / (elements // 2)
    z = _scale(elements, sll_db) * np.cos(np.pi / 2 * u)
    pattern = np.cosh((elements - 1) * np.arccosh(z.astype(complex))).real
    weights = np.cos(2 * np.pi * np.outer(half_wave_positions(elements), u)) @ pattern
    return np.maximum(weights / weights.max(), 0)


def taper_with_nulls(
    elements: int, sidelobes: Region, nulls: list[Region], null_level: float
) -> Floats | None:
    """The amplitudes with the lowest sidelobes, or None if the nulls cannot be reached.

    A linear program on a few directions gives a lower bound on the optimum. The directions where
    its solution exceeds a limit are added, until the solution meets the bound everywhere.

    Args:
        elements: The number of elements, which is even.
        sidelobes: The range of u = sin θ in which the level is minimized.
        nulls: The ranges of u in which the level is limited.
        null_level: That limit, as a ratio of amplitudes to the beam.
    """
    from scipy.optimize import linprog

    positions, regions = half_wave_positions(elements), [sidelobes, *nulls]
    constrained = [_grid(region, 2 * elements) for region in regions]
    unit = 1.0  # The sidelobes' rows are scaled to their level, for the solver's tolerances.
    for _ in range(60):
        scales = [unit] + [null_level * (1 - 2 * _TOLERANCE)] * len(nulls)
        rows = np.vstack([_cosines(u, positions) / scale for u, scale in zip(constrained, scales)])
        is_lobe = (np.arange(len(rows)) < len(constrained[0])).astype(float)
        found = linprog(
            np.append(np.zeros(len(positions)), 1),
            np.column_stack([np.vstack([rows, -rows]), -np.tile(is_lobe, 2)]),
            np.tile(1 - is_lobe, 2),
            [np.append(np.ones(len(positions)), 0)],
            [1],
        )
        if found.status == 2:
            return None
        if found.status != 0:
            break
        weights, scales[0] = np.maximum(found.x[:-1], 0), unit * found.x[-1]
        exceeded = []
        for region, scale in zip(regions, scales):
            u = _peaks(weights, positions, region)
            exceeded.append(u[np.abs(_cosines(u, positions) @ weights) > scale * (1 + _TOLERANCE)])
        if not any(map(len, exceeded)):
            return weights / weights.max()
        constrained = [np.append(old, new) for old, new in zip(constrained, exceeded)]
        unit = max(scales[0], unit * 1e-3, 1e-9)
    raise InputError("the linear program for the optimum is beyond the solver's precision")


def _scale(elements: int, sll_db: ArrayLike) -> Floats:
    return np.cosh(np.arccosh(10 ** (-np.asarray(sll_db) / 20)) / (elements - 1))


def _cosines(u: Floats, positions: Floats) -> Floats:
    return np.cos(2 * np.pi * np.outer(u, positions))


def _grid(region: Region, density: int) -> Floats:
    low, high = region
    return np.linspace(low, high, int(density * (high - low)) + 8 if high > low else 1)


def _peaks(weights: Floats, positions: Floats, region: Region) -> Floats:
    """The region's ends, and where F′ is 0 between them."""
    frequencies, u = 2 * np.pi * positions, _grid(region, 64 * len(positions))

    def is_falling(u: Floats) -> Mask:
        return np.sin(np.outer(u, frequencies)) @ (weights * frequencies) > 0

    falling = is_falling(u)
    changes = np.flatnonzero(falling[1:] != falling[:-1])
    low, high = u[changes], u[changes + 1]
    for _ in range(12):
        middle = (low + high) / 2
        before = is_falling(middle) == falling[changes]
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return np.append(region, low)
