"""Quality indicators, as functions of an array with one row of objective values for each point.

All objectives are minimized. Rows that are not finite are ignored. An empty set gets the worst
score, or NaN.
"""

from .convergence import (
    epsilon,
    gd,
    hv,
    hv_gap,
    hv_raw,
    igd,
    igd_normalized,
    igd_plus,
    igd_plus_normalized,
    r2,
)
from .evenness import (
    expectation,
    expectation_to_front,
    spacing,
    spread,
    variance,
    variance_to_front,
)
from .platemo import hv_platemo

__all__ = [
    "epsilon",
    "expectation",
    "expectation_to_front",
    "gd",
    "hv",
    "hv_gap",
    "hv_platemo",
    "hv_raw",
    "igd",
    "igd_normalized",
    "igd_plus",
    "igd_plus_normalized",
    "r2",
    "spacing",
    "spread",
    "variance",
    "variance_to_front",
]
