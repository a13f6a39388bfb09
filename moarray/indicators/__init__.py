"""Quality indicators, as plain functions of an array with one row of objectives for each point.

Rows that are not finite are left out. An empty set gets the worst score, or NaN.
"""

from .convergence import epsilon, gd, hv, igd, igd_plus
from .evenness import expectation, expectation_to_front, spacing, variance, variance_to_front

__all__ = [
    "epsilon",
    "expectation",
    "expectation_to_front",
    "gd",
    "hv",
    "igd",
    "igd_plus",
    "spacing",
    "variance",
    "variance_to_front",
]
