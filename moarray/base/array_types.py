"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Complexes: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

# NumPy takes a dtype more quickly than a Python type, which counts in a generation's fixed cost.
FLOAT, INDEX = np.dtype(np.float64), np.dtype(np.int64)
# Python does not cache lookups in a module that has a __getattr__, as NumPy's does.
empty = np.empty
