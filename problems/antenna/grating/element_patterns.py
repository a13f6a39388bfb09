"""Embedded patterns of a dual-mode patch array: from the cavity model, or from a user's file.

Both give an array (angles, ports, elements), with phases that refer to the array's centre.
"""

from pathlib import Path

import numpy as np

from moarray import InputError
from moarray.base.arrays import Complexes, Floats
from moarray.formats import read_table

_COLUMNS = ("theta_deg", "element", "port", "re", "im")
_LIGHT_MM_GHZ = 299.792458


def cavity_patterns(
    theta_deg: Floats, places: Floats, radii_mm: tuple[float, float], frequency_ghz: float
) -> Complexes:
    """Identical, uncoupled patches with the modes TM11 and TM21."""
    theta = np.radians(theta_deg)
    sizes = 2 * np.pi * frequency_ghz / _LIGHT_MM_GHZ * np.array(radii_mm)
    modes = [
        1j ** (m - 1) * mode_scale(m, size) * _mode_cuts(m, size, theta)[0]
        for m, size in enumerate(sizes, 1)
    ]
    phases = np.exp(2j * np.pi * np.outer(np.sin(theta), places))
    return np.column_stack(modes)[:, :, None] * phases[:, None, :]


def mode_scale(m: int, size: float) -> float:
    """The factor that gives mode m the radiated power of an isotropic source. `size` is k a."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    theta = (nodes + 1) * np.pi / 2
    A, B = _mode_cuts(m, size, theta)
    return float(2 / np.sqrt(np.pi / 2 * weights @ ((A**2 + B**2) * np.sin(theta))))


def _mode_cuts(m: int, size: float, theta: Floats) -> tuple[Floats, Floats]:
    from scipy.special import jv

    u, ground_plane = size * np.sin(theta), (1 + np.cos(theta)) / 2
    below, above = ground_plane * jv(m - 1, u), ground_plane * jv(m + 1, u)
    return below - above, np.cos(theta) * (below + above)


def read_patterns(path: Path, elements: int) -> tuple[Floats, Complexes]:
    """The file's angles, and its patterns. Elements and ports may count from 0 or from 1."""
    table = read_table(path)
    found = [table.find(name) for name in _COLUMNS]
    if table.header is None and len(table.rows[0]) == len(_COLUMNS):
        found = list(range(len(_COLUMNS)))
    if None in found:
        raise InputError(
            f"{path} has no column {_COLUMNS[found.index(None)]!r}. "
            f"Give it the header {', '.join(_COLUMNS)}."
        )
    values = table.numbers([k for k in found if k is not None])
    if not np.isfinite(values).all():
        line = table.lines[int(np.argmin(np.isfinite(values).all(axis=1)))]
        raise InputError(f"{path}, line {line}: a pattern cannot hold NaN or infinity.")
    angles, angle = np.unique(values[:, 0].round(6), return_inverse=True)
    names, element = np.unique(values[:, 1], return_inverse=True)
    ports, port = np.unique(values[:, 2], return_inverse=True)
    if len(ports) != 2:
        listed = ", ".join(f"{p:g}" for p in ports[:5])
        raise InputError(f"{path} has the ports {listed}. Give each element two: TM11, then TM21.")
    if len(names) != elements:
        raise InputError(
            f"{path} has {len(names)} elements, and the problem {elements}. "
            f"Add the missing ones, or set elements = {len(names)}."
        )
    _check_grid(path, angles)

    patterns = np.full((len(angles), 2, elements), np.nan, dtype=complex)
    patterns[angle, port, element] = values[:, 3] + 1j * values[:, 4]
    differs = patterns[angle, port, element] != values[:, 3] + 1j * values[:, 4]
    if differs.any():
        line = table.lines[int(np.argmax(differs))]
        raise InputError(f"{path}, line {line}: a later row gives this sample again. Remove one.")
    for k, p, n in np.argwhere(np.isnan(patterns))[:1]:
        raise InputError(
            f"{path} has no row for θ = {angles[k]:g}°, element {names[n]:g}, port {ports[p]:g}. "
            "Every element and port needs every angle."
        )
    visible = np.abs(angles) <= 90
    return angles[visible], patterns[visible]


def _check_grid(path: Path, angles: Floats) -> None:
    if angles[0] > -90 or angles[-1] < 90:
        raise InputError(
            f"{path} covers θ from {angles[0]:g}° to {angles[-1]:g}°. "
            "Add the missing angles: a grating lobe can lie anywhere from −90° to 90°."
        )
    steps = np.diff(angles)
    if steps.max() > 1.5 * steps.min():
        k = int(np.argmax(steps))
        raise InputError(
            f"{path} has no angles between {angles[k]:g}° and {angles[k + 1]:g}°, although it "
            f"steps by {steps.min():g}° elsewhere. Use an even grid."
        )
