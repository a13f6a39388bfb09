"""The Bayliss taper (Bayliss 1968), sampled as Yang and Kiang (2014) sample it."""

import numpy as np

from moarray.base.array_types import Floats

# A and ξ1 to ξ4 as polynomials in the sidelobe level, in dB.
_COEFFICIENTS = np.array(
    [
        [0.30387530, -0.05042922, -0.00027989, -0.00000343, -0.00000002],
        [0.98583020, -0.03338850, 0.00014064, 0.00000190, 0.00000001],
        [2.00337487, -0.01141548, 0.00041590, 0.00000373, 0.00000001],
        [3.00636321, -0.00683394, 0.00029281, 0.00000161, 0],
        [4.00518423, -0.00501795, 0.00021735, 0.00000088, 0],
    ]
)


def bayliss_taper(pairs: int, sidelobe_db: float = -20.0, n_bar: int = 10) -> Floats:
    """The amplitudes of one half from the centre outward, with a maximum of 1.

    Args:
        pairs: The number of elements in one half.
        sidelobe_db: The design level of the sidelobes.
        n_bar: Bayliss's n̄, the number of terms of the series.
    """
    A, *xi = _COEFFICIENTS @ sidelobe_db ** np.arange(5)
    m = np.arange(n_bar)
    h = m + 0.5
    zeros = np.append(xi, np.hypot(A, m[5:])) * (n_bar + 0.5) / np.hypot(A, n_bar)
    others = 1 - (h[:, None] / h) ** 2 + np.eye(n_bar)
    B = (-1.0) ** m * h**2 / 2 * (1 - (h[:, None] / zeros) ** 2).prod(axis=1) / others.prod(axis=1)
    taper = np.abs(np.sin(np.pi * np.outer(np.linspace(0, 0.5, pairs), 2 * m + 1)) @ B)
    return taper / taper.max()
