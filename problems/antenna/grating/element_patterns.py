"""Embedded patterns of a dual-mode patch array: from the cavity model, or from a user's file.

Both give an array (angles, ports, elements), with phases that refer to the array's centre.

For mode m, with u = k aₘ sin θ, the cavity model's pattern is (1 + cos θ)/2 × [Jₘ₋₁(u) − Jₘ₊₁(u)],
scaled to the radiated power of an isotropic source, and TM21 carries a factor j. Outside the cut,
E_θ is that pattern times cos mφ, and E_φ has −cos θ [Jₘ₋₁(u) + Jₘ₊₁(u)] sin mφ in place of the
bracket. The first factor stands for the finite ground plane, and was chosen among twelve as nearest
the paper's single-mode array.

A file's grid is interpolated to 0.25°. For the cavity model at steps of up to 10°, the objectives
then agree with the model's within 0.02 dB. A file is refused if a spline through every second
sample misses the others by more than 10 % (root mean square).
"""

import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats
from moarray.formats import read_table

from ..general.files.pattern_files import is_solver_file

THETA_DEG = np.linspace(-90, 90, 721)

_COLUMNS = ("theta_deg", "element", "port", "re", "im")
_LIGHT_MM_GHZ = 299.792458
_LARGEST_STEP_DEG = 10
# With twice the samples, a cubic spline's error is about 16 times smaller than this.
_ERROR_WITH_HALF_THE_SAMPLES = 0.1


def cavity_patterns(
    theta_deg: Floats, positions: Floats, radii_mm: tuple[float, float], frequency_ghz: float
) -> Complexes:
    """The patterns of identical, uncoupled patches with the modes TM11 and TM21.

    Args:
        theta_deg: Angles from broadside, in the cut φ = 0.
        positions: The elements' positions in wavelengths.
        radii_mm: The radii for TM11 and TM21.
        frequency_ghz: The frequency.
    """
    theta = np.radians(theta_deg)
    modes = cavity_fields(theta, np.zeros_like(theta), radii_mm, frequency_ghz)[:, 0]
    return np.column_stack(list(modes))[:, :, None] * position_phases(theta_deg, positions)


def cavity_fields(
    theta: Floats, phi: Floats, radii_mm: tuple[float, float], frequency_ghz: float
) -> Complexes:
    """The far field of one patch at the origin.

    Args:
        theta: Angles from broadside, in radians.
        phi: Angles from the array's axis, in radians and in the shape of `theta`.
        radii_mm: The radii for TM11 and TM21.
        frequency_ghz: The frequency.

    Returns:
        For each of the two modes, E_θ and E_φ in each direction.
    """
    sizes = 2 * np.pi * frequency_ghz / _LIGHT_MM_GHZ * np.array(radii_mm)
    fields = []
    for m, size in enumerate(sizes, 1):
        A, B = _mode_cuts(m, size, theta)
        scale = 1j ** (m - 1) * mode_scale(m, size)
        fields.append([scale * A * np.cos(m * phi), -scale * B * np.sin(m * phi)])
    return np.array(fields)


def position_phases(theta_deg: Floats, positions: Floats) -> Complexes:
    """The phasor due to each position, in the shape (angles, 1, elements)."""
    return np.exp(2j * np.pi * np.outer(np.sin(np.radians(theta_deg)), positions))[:, None, :]


@lru_cache(maxsize=8)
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
    if is_solver_file(path):
        raise InputError(
            f"{path} is the pattern of one port. Give the files of all ports, as in "
            f'patterns = {{files = "*{path.suffix}", phase_origin = "array"}}.'
        )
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
    check_grid(path, angles)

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


def interpolate_patterns(
    path: Path, angles: Floats, patterns: Complexes, positions: Floats, wanted: Floats
) -> Complexes:
    """A file's patterns at other angles.

    The phase due to an element's position changes too fast to interpolate. It is removed first,
    and restored at the new angles.

    Args:
        path: The file, for messages.
        angles: The file's angles in degrees.
        patterns: Its patterns, in the shape (angles, polarizations, ports, elements).
        positions: The elements' positions in wavelengths.
        wanted: The new angles in degrees.

    Returns:
        The patterns at the `wanted` angles.
    """
    from scipy.interpolate import CubicSpline

    step = np.diff(angles).max() if len(angles) > 1 else 180
    if step > _LARGEST_STEP_DEG + 1e-6:
        raise InputError(
            f"{path} steps by {step:g}°, which is too coarse to interpolate. "
            f"Export the patterns in steps of {_LARGEST_STEP_DEG}° or less, such as 1°."
        )
    centred = patterns / position_phases(angles, positions)[:, None]
    if not is_fine_grid(angles):
        omitted = slice(1, -1, 2)
        error = CubicSpline(angles[::2], centred[::2])(angles[omitted]) - centred[omitted]
        allowed = _ERROR_WITH_HALF_THE_SAMPLES * np.linalg.norm(centred[omitted], axis=(0, 1))
        if (np.linalg.norm(error, axis=(0, 1)) > allowed).any():
            raise InputError(
                f"{path} steps by {step:g}°, and its patterns change too fast to interpolate. "
                f"Check that spacing = {positions[1] - positions[0]:g} is the array's, that the "
                "elements are numbered from −x to +x, and that the phases refer to the array's "
                "centre. Or export the patterns in steps of 0.25°."
            )
    return CubicSpline(angles, centred)(wanted) * position_phases(wanted, positions)[:, None]


def is_fine_grid(angles: Floats) -> bool:
    """Whether the `angles`, in degrees, are at least as dense as `THETA_DEG`."""
    return len(angles) >= len(THETA_DEG) - 1


def warn_of_impossible_gain(path: Path, patterns: Complexes, spacing: float, advice: str) -> None:
    """Warn if the elements have more gain than their area allows, as with a field in volts.

    Args:
        path: The file, for the message.
        patterns: Its patterns, in the shape (angles, polarizations, ports, elements).
        spacing: The distance between elements, in wavelengths.
        advice: How to correct the scale.
    """
    # An area A has the gain 4πA/λ². A patch collects from more than its own area, so allow twice
    # a square of the spacing, and at least 2 λ².
    limit = 4 * np.pi * 2 * max(spacing, 1) ** 2
    gain = (np.abs(patterns) ** 2).sum(axis=1).max(axis=0).mean(axis=1).max()
    if gain > limit:
        warnings.warn(
            f"{path} gives one element a gain of {10 * np.log10(gain):.1f} dBi, but a patch at "
            f"this spacing stays below {10 * np.log10(limit):.1f} dBi, so gain_dbi is too high. "
            f"{advice}",
            stacklevel=1,  # From one place, so that Python shows it once.
        )


def check_grid(path: Path, angles: Floats) -> None:
    """Refuse the file at `path` unless its `angles` cover −90° to 90° at even steps."""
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
