"""Parses designs in the forms that papers print, such as both halves of a symmetric array."""

from collections.abc import Sequence

import numpy as np

from moarray import InputError
from moarray.base.array_types import Floats


def parse_numbers(cells: Sequence[str]) -> Floats | None:
    """The cells as finite numbers, or None if they are anything else."""
    try:
        values = np.array([float(cell.replace("−", "-")) for cell in cells])
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def right_half(values: Floats, what: str, mirror_sign: int = 1) -> Floats:
    """The right half of values that are given for the whole array, from the centre outward.

    Args:
        values: One value for each element. InputError is raised unless they are symmetric.
        what: Their name in the error message, such as "amplitudes".
        mirror_sign: 1 if mirrored elements have equal values, and −1 if they have opposite ones.
    """
    if np.abs(values - mirror_sign * values[::-1]).max() > 1e-6:
        raise InputError(
            f"these {len(values)} {what} are not mirrored about the centre, as this problem's "
            "array is. Give a symmetric array, or one half from the centre outward."
        )
    return values[len(values) // 2 :]
