"""Normalization of designs and objectives, so that no search depends on units."""

import numpy as np

from moarray import Task
from moarray.base.array_types import Floats
from moarray.base.jit import kernel
from moarray.base.size_limits import FAILED_VALUE


def normalize_designs(X: Floats, task: Task) -> Floats:
    """0 at a variable's lower bound and 1 at its upper."""
    return np.asarray((X - task.xl) / np.where(task.xu > task.xl, task.xu - task.xl, 1.0))


@kernel
def objective_ranges(F: Floats) -> Floats:
    """Each objective's range; infinite where there is none, so that it then counts for nothing."""
    ranges = np.empty(F.shape[1])
    for j in range(F.shape[1]):
        low, high = np.inf, -np.inf
        for i in range(len(F)):
            if abs(F[i, j]) < FAILED_VALUE:
                low, high = min(low, F[i, j]), max(high, F[i, j])
        ranges[j] = high - low if high - low > 1e-300 else np.inf
    return ranges
