"""A cosine for kernels, which vectorizes where the library's call does not."""

from math import factorial

import numpy as np

from moarray.base.jit import kernel

_SINE_SERIES = tuple(
    (-1) ** k * (2 * np.pi) ** (2 * k + 1) / factorial(2 * k + 1) for k in range(11)
)


@kernel
def cos_turns(turns: float) -> float:
    """cos(2π turns), to rounding."""
    t = 0.25 - abs(turns - np.floor(turns + 0.5))
    total = 0.0
    for k in range(10, -1, -1):
        total = total * (t * t) + _SINE_SERIES[k]
    return total * t
