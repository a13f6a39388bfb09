"""The numbers that a search logs. Long series are downsampled evenly.

A series keeps at most 1,000 rows, and a run at most 100 names.
"""

from numbers import Real
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError

_MAX_POINTS = 1000
_MAX_NAMES = 100


class _Series:
    def __init__(self) -> None:
        self.rows: list[tuple[int, float]] = []
        self.calls, self.stride, self.last = 0, 1, (0, 0.0)

    def add(self, row: tuple[int, float]) -> None:
        if self.calls % self.stride == 0 and len(self.rows) == _MAX_POINTS:
            self.rows, self.stride = self.rows[::2], 2 * self.stride
        if self.calls % self.stride == 0:
            self.rows.append(row)
        self.calls, self.last = self.calls + 1, row

    def array(self) -> Floats:
        ends_with_last = self.rows[-1] is self.last
        return np.array(self.rows if ends_with_last else [*self.rows[: _MAX_POINTS - 1], self.last])


class SearchLog:
    """A series of at most 1000 points for each logged name."""

    def __init__(self) -> None:
        self._series: dict[str, _Series] = {}

    def add(self, evaluations: int, values: dict[str, Any]) -> None:
        """Record one number for each name in `values`, at the given evaluation count."""
        for name, value in values.items():
            is_array = isinstance(value, np.ndarray | np.generic)
            number = value.item() if is_array and value.size == 1 else value
            if not isinstance(number, Real):
                raise InputError(
                    f"task.log takes one real number for each name, and {name!r} is a "
                    f"{type(value).__name__}. Log its mean, or each part under its own name."
                )
            if name not in self._series:
                if len(self._series) == _MAX_NAMES:
                    raise InputError(
                        f"task.log takes {_MAX_NAMES} names, and {name!r} is one more."
                    )
                self._series[name] = _Series()
            self._series[name].add((evaluations, float(number)))

    def arrays(self) -> dict[str, Floats]:
        """For each name, rows of an evaluation count and the value."""
        return {name: series.array() for name, series in self._series.items()}
