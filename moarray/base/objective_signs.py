"""The conversion between maximized and minimized objectives."""

from collections.abc import Collection, Iterable

import numpy as np

from .array_types import Floats


def objective_signs(objectives: Iterable[object], maximize: Collection[object]) -> Floats:
    """−1 for each maximized objective, and 1 for the others.

    Multiplying by the signs converts a problem's values to minimized values, and back.

    Args:
        objectives: The names or the indices of all objectives, in order.
        maximize: Those of them that are maximized.

    Examples:
        >>> objective_signs(["cost", "gain"], ["gain"]).tolist()
        [1.0, -1.0]
    """
    return np.array([-1.0 if objective in maximize else 1.0 for objective in objectives])
