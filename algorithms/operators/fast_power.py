"""A power function for compiled loops."""

import numpy as np

from moarray.base.jit import nonallocating_kernel


@nonallocating_kernel
def power(base: float, exponent: float) -> float:
    """base ** exponent to 1e-10, without the library call that would stop vectorization.

    The base is positive. A result that would underflow is about 1e-301.
    """
    bits = np.float64(base).view(np.int64)
    binary_exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa between √½ and √2
    mantissa = np.int64(bits - (binary_exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    log = 2 * s * (1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * (1 / 11))))))
    # AVX2 converts only 32-bit integers to and from floats.
    y: float = exponent * (np.int32(binary_exponent) + log * 1.4426950408889634)
    y = y if y > -1000.0 else -1000.0
    integer_part = np.floor(y + 0.5)
    r = (y - integer_part) * 0.6931471805599453
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880))))
    exp = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    return exp * np.int64((np.int64(np.int32(integer_part)) + 1023) << 52).view(np.float64)
