"""The parameter `element`, and the checks of pattern files against the layout."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from moarray import InputError
from moarray.base.array_types import Complexes, Floats

from .elements import MAX_STEP_DEG, Element, unit_vectors
from .files.far_field import FarField
from .files.pattern_files import read_far_fields

PhaseOrigin = Literal["element", "array"]


class ElementSettings(BaseModel):
    """The keys of the parameter `element`, unless it is "isotropic"."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    cos: float | None = Field(None, ge=0, le=50)
    files: Path | tuple[Path, ...] | None = None
    phase_origin: PhaseOrigin | None = None
    frequency_hz: PositiveFloat | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if (self.cos is None) == (not self.files):
            raise ValueError("give exactly one of cos and files")
        if not self.files and (self.phase_origin or self.frequency_hz):
            raise ValueError("phase_origin and frequency_hz are only for files. Remove them")
        return self


def element_patterns(
    files: Sequence[Path],
    positions: Floats,
    phase_origin: PhaseOrigin | None = None,
    frequency_hz: float | None = None,
) -> list[FarField]:
    """Read and check an array's pattern files.

    Args:
        files: One file for all elements, or one for each in the order of `positions`.
        positions: The x, y and z of each element, in wavelengths.
        phase_origin: "array" if the files hold the phase of each element's position.
        frequency_hz: Selects a block from files that hold several.

    Returns:
        One pattern for each file, with its phase about its own element.
    """
    check_files(files, len(positions), phase_origin)
    patterns = read_far_fields(files, frequency_hz)
    _check_steps(files[0], patterns[0], positions, phase_origin)
    if len(files) > 1:
        warn_of_wrong_origin(files[0], patterns, positions, phase_origin)
    if phase_origin == "array":
        for n, position in enumerate(positions):
            centred = patterns[n].field * _position_phase(patterns[n], position).conj()
            patterns[n] = replace(patterns[n], field=centred)
    return patterns


def check_files(
    files: Sequence[Path], elements: int, phase_origin: PhaseOrigin | None, ports: int = 1
) -> None:
    """Refuse `files` unless their number and `phase_origin` fit `elements` with `ports` each."""
    if len(files) not in (ports, ports * elements):
        unit = "one file" if ports == 1 else f"{ports} files"
        raise InputError(
            f"there are {len(files)} files for {elements} elements, from {files[0]} to "
            f"{files[-1].name}. Give {unit} for all elements, or {unit} for each."
        )
    if len(files) > ports and phase_origin is None:
        raise InputError(
            'several files need phase_origin. Add "array" if their phases refer to the origin of '
            'the layout, or "element" if each refers to its own element.'
        )
    if phase_origin == "array" and len(files) < ports * elements:
        raise InputError(
            f'{files[0]} is the pattern of every element, so phase_origin cannot be "array". '
            'Use "element", or give files for each element.'
        )


def build_element(settings: ElementSettings, positions: Floats) -> Element:
    """The element that `settings` describe, whose `files` are a list of paths."""
    if not isinstance(settings.files, tuple):
        return Element(settings.cos)
    return Element.from_samples(
        element_patterns(settings.files, positions, settings.phase_origin, settings.frequency_hz)
    )


def _position_phase(pattern: FarField, position: Floats) -> Complexes:
    directions = unit_vectors(pattern.theta_deg[:, None], pattern.phi_deg)
    return np.exp(2j * np.pi * directions @ position)[:, :, None]


def _check_steps(path: Path, pattern: FarField, positions: Floats, origin: str | None) -> None:
    phi_step = np.diff(pattern.phi_deg).max(initial=0)
    # Separate cuts are not interpolated in φ.
    step = max(np.diff(pattern.theta_deg)[0], phi_step if phi_step <= MAX_STEP_DEG else 0)
    limit = MAX_STEP_DEG
    if origin == "array":
        limit = min(limit, np.degrees(1 / max(2 * np.linalg.norm(positions, axis=1).max(), 1)))
    if step > limit:
        raise InputError(
            f"{path} is too coarse: it has steps of {step:g}°, and this array needs at most "
            f"{limit:.3g}°. Export steps of {limit / 3:.2g}° or less."
        )
    if origin == "array" and step > limit / 3:
        warnings.warn(
            f"{path} has steps of {step:g}°, so levels may be wrong by 0.05 to 0.4 dB. "
            f"Export steps of {limit / 3:.2g}° or less.",
            stacklevel=2,
        )


def warn_of_wrong_origin(
    path: Path, patterns: list[FarField], positions: Floats, origin: str | None
) -> None:
    """Warn if the phases of the files suggest another `origin`, or the opposite sign.

    With the correct origin the patterns are similar, so their sum has the most power.

    Args:
        path: The first file, for the message.
        patterns: One pattern for each element, as the files have them.
        positions: The x, y and z of each element, in wavelengths.
        origin: The `phase_origin` that the user gave.
    """
    theta = patterns[0].theta_deg
    area = (np.sin(np.radians(theta)) * (theta <= 90))[:, None, None]
    sums = np.zeros((3, *patterns[0].field.shape), complex)
    for pattern, position in zip(patterns, positions):
        phase = _position_phase(pattern, position)
        sums += [pattern.field, pattern.field * phase.conj(), pattern.field * phase]
    powers = (area * np.abs(sums) ** 2).sum(axis=(1, 2, 3))
    if powers.max() > 2 * powers[int(origin == "array")]:
        best_fit = (
            'phase_origin = "element"',
            'phase_origin = "array"',
            'phase_origin = "array" and conjugated fields, for time as exp(+jωt)',
        )[powers.argmax()]
        warnings.warn(
            f"The phases of {path} and the other files fit better with {best_fit}. "
            "Check phase_origin, the order of the files, and the sign of their phases.",
            stacklevel=2,
        )
