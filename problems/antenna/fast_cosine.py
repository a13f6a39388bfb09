"""A polynomial cosine for compiled loops. The compiler can vectorize it, unlike `np.cos`."""

from math import factorial

import numpy as np

from moarray.base.jit import kernel

_SINE_SERIES = tuple(
    (-1) ** k * (2 * np.pi) ** (2 * k + 1) / factorial(2 * k + 1) for k in range(11)
)


@kernel
def cos_turns(turns: float) -> float:
    """cos(2π × turns), accurate to rounding error."""
    t = 0.25 - abs(turns - np.floor(turns + 0.5))
    total = 0.0
    for k in range(10, -1, -1):
        total = total * (t * t) + _SINE_SERIES[k]
    return total * t
