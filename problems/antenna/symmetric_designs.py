"""Designs as papers print them."""

from collections.abc import Sequence

import numpy as np

from moarray import InputError
from moarray.base.array_types import Floats


def numbers(cells: Sequence[str]) -> Floats | None:
    """The cells as finite numbers, or None if they are anything else."""
    try:
        values = np.array([float(cell.replace("−", "-")) for cell in cells])
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def right_half(values: Floats, what: str, mirror_sign: int = 1) -> Floats:
    """From the centre outward, of values that are printed for the whole array."""
    if np.abs(values - mirror_sign * values[::-1]).max() > 1e-6:
        raise InputError(
            f"these {len(values)} {what} are not mirrored about the centre, as this problem's "
            "array is. Give a symmetric array, or one half from the centre outward."
        )
    return values[len(values) // 2 :]
