"""Objectives that distances and angles can be computed from, whatever a problem returns."""

import numpy as np

from moarray import Population
from moarray.base.array_types import Floats

# The sum of many squares of this is still finite.
_LARGEST = 1e150


def finite_objectives(population: Population) -> Floats:
    """F limited to ±1e150. A failed design is the worst in every objective."""
    F = np.minimum(np.maximum(population.F, -_LARGEST), _LARGEST)
    F[np.isinf(population.violation)] = _LARGEST
    return F
