"""Rescaling of very large or very small values, so that their products stay in a float's range."""

import math

import numpy as np

from .array_types import Floats

# Floats end near 2**1024. This leaves room to add up many products.
_LARGEST_PRODUCT_EXPONENT = 960


def safe_factor(values: Floats, power: int = 2) -> float:
    """A factor after which a product of `power` values neither overflows nor underflows.

    It is 1 for values of ordinary size. Otherwise it is a power of two, so multiplying by it
    changes no digit. Large values shrink only as far as they must, because ordinary values
    may be in the same array. NaN and infinity are ignored.

    >>> safe_factor(np.array([3.0, 1e100])), safe_factor(np.array([2.0**499]))
    (1.0, 9.5367431640625e-07)
    """
    largest = np.abs(values).max(initial=0.0)
    if not largest < np.inf:
        largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    exponent, limit = math.frexp(largest)[1], _LARGEST_PRODUCT_EXPONENT // power
    if exponent > limit:
        return math.ldexp(1.0, limit - exponent)
    if exponent < -limit // 2:
        return math.ldexp(1.0, min(-exponent, 1023))
    return 1.0


def safely_scaled(values: Floats, power: int = 2) -> Floats:
    """`values` times their `safe_factor`. Values of ordinary size are returned without a copy."""
    factor = safe_factor(values, power)
    return values if factor == 1 else values * factor
