"""The cut φ = 0 of each port, from the far-field files that the problem `array` reads."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from moarray import InputError
from moarray.base.array_types import Complexes, Floats

from ..general.element_settings import PhaseOrigin, check_files, warn_of_wrong_origin
from ..general.files.far_field import ANGLE_TOLERANCE_DEG, FarField, pole_sign
from ..general.files.pattern_files import read_far_fields
from .element_patterns import check_grid, position_phases

_VOLTS_SQUARED_PER_WATT = 60  # |rE|² of an isotropic source, with peak values: η₀ / 2π


class PatternFiles(BaseModel):
    """The keys of the parameter `patterns`, if it is a table.

    Attributes:
        files: TM11 and then TM21, either once for all elements or for each element in turn.
        phase_origin: "array" if the files hold the phase of each element's position.
        frequency_hz: Selects a block from files that hold several.
        power_w: The power at the fed port in the simulation, which converts volts to gain.
    """

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    files: tuple[Path, ...] = Field(min_length=1)
    phase_origin: PhaseOrigin | None = None
    frequency_hz: PositiveFloat | None = None
    power_w: PositiveFloat = 1.0


def read_cuts(settings: PatternFiles, positions: Floats) -> tuple[Floats, Complexes]:
    """Read the files, with phases that refer to the array's centre and with |field|² as the gain.

    Args:
        settings: The files, and how to read them.
        positions: The elements' positions on the x axis, in wavelengths.

    Returns:
        The angles in degrees, and the patterns in the shape (angles, polarizations, ports,
        elements).
    """
    files, origin = settings.files, settings.phase_origin
    check_files(files, len(positions), origin, ports=2)
    fields = read_far_fields(files, settings.frequency_hz)
    if len(files) > 2:
        warn_of_wrong_origin(files[0], fields[::2], np.outer(positions, [1, 0, 0]), origin)
    theta = fields[0].theta_deg
    angles = np.append(-theta[:0:-1], theta).round(6)
    cuts = np.stack([_cut(path, field) for path, field in zip(files, fields)], axis=-1)
    check_grid(files[0], angles)
    patterns = cuts.reshape(*cuts.shape[:2], -1, 2).swapaxes(2, 3)
    if origin != "array":
        patterns = patterns * position_phases(angles, positions)[:, None]
    # A sample beyond each end is kept if the steps do not include ±90°.
    visible = np.abs(angles) < 90 + np.diff(theta)[0] - ANGLE_TOLERANCE_DEG
    return angles[visible], patterns[visible] / np.sqrt(_VOLTS_SQUARED_PER_WATT * settings.power_w)


def _cut(path: Path, pattern: FarField) -> Complexes:
    """The field by angle and polarization, from the largest negative θ to the largest positive."""
    columns = [np.abs(pattern.phi_deg - phi) < ANGLE_TOLERANCE_DEG for phi in (0, 180)]
    if pattern.theta_deg[0] > ANGLE_TOLERANCE_DEG or not all(map(np.any, columns)):
        raise InputError(
            f"{path} does not cover the cut φ = 0. Export θ from 0° to 90° at φ = 0° and 180°."
        )
    positive, negative = (pattern.field[:, column.argmax()] for column in columns)
    return np.vstack([pole_sign(positive.shape[1]) * negative[:0:-1], positive])
