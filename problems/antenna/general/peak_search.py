"""The highest or lowest power over a region: sample it with matrix products, then refine."""

from functools import cached_property

import numpy as np

from moarray.base.array_types import Complexes, Floats
from moarray.base.cpu_time import untimed

from .array_pattern import SteeredArray, row_slices
from .feed import Feed
from .peak_kernels import Samples, refine_extremes
from .sampling import UVGrid

_TABLE_BYTES = 200e6  # The rest of a larger table is computed again for each batch.
_BATCH_SAMPLES = 4_000_000
_NO_PEAKS = np.zeros((0, 4))


class LevelSearch:
    """Searches the region of `samples`. Methods take the groups' values, with a design in each row.

    Args:
        array: The elements.
        feed: Their groups and steering.
        samples: From `sidelobe_samples` or `cut_samples`.
        grid: The last samples, if they lie on a grid in u and v.
        memory_fraction: The fraction of the memory for tables that this search may use.
    """

    def __init__(
        self,
        array: SteeredArray,
        feed: Feed,
        samples: Samples,
        grid: UVGrid | None = None,
        memory_fraction: float = 1.0,
    ) -> None:
        self.array, self.feed, self.samples = array, feed, samples
        self._table_bytes = memory_fraction * _TABLE_BYTES
        self._grid = grid if grid and self._is_faster_by_axis(grid) else None
        self._n_tabulated = len(samples.directions) - (
            int(self._grid.kept.sum()) if self._grid else 0
        )

    def highest(self, values: Floats | Complexes) -> Floats:
        """The maximum of P for each design."""
        return self._extremes(values, 1.0, _NO_PEAKS)

    def lowest(self, values: Floats | Complexes) -> Floats:
        """The minimum of P for each design. The samples must lie on arcs only."""
        return -self._extremes(values, -1.0, _NO_PEAKS)

    def peaks(self, values: Floats | Complexes) -> Floats:
        """Rows of u, v, w and P for one design's local maxima within 3 dB of the highest."""
        found = np.zeros((len(self.samples.directions), 4))
        self._extremes(values[None], 1.0, found)
        found = found[found[:, 3] > 0]
        return found[np.argsort(-found[:, 3], kind="stable")]

    def _extremes(self, values: Floats | Complexes, sign: float, peaks: Floats) -> Floats:
        found, model = np.empty(len(values)), self.array.for_kernels()
        count = max(_BATCH_SAMPLES // len(self.samples.directions), 1)
        for start in range(0, len(values), count):
            rows = slice(start, start + count)
            weights = self.feed.weights(values[rows])
            sampled = self._sample(values[rows], weights)
            refine_extremes(model, self.samples, weights, sampled, sign, found[rows], peaks)
        return found

    def _sample(self, values: Floats | Complexes, weights: Complexes) -> Floats:
        power = np.empty((len(values), len(self.samples.directions)))
        for k, rows in enumerate(self._blocks):
            table = self._tables[k] if k < len(self._tables) else self._table(rows)
            # Real values need only real products, also with a complex table.
            parts = (
                values @ table.view(float) if np.isrealobj(values) else (values @ table).view(float)
            )
            parts = parts.reshape(len(values), rows.stop - rows.start, -1)
            out = np.square(parts[:, :, 0], out=power[:, rows])
            for channel in range(1, parts.shape[2]):
                out += np.square(parts[:, :, channel])
        if self._grid:
            for design, row in zip(weights, power):
                row[self._n_tabulated :] = self._sample_by_axis(design, self._grid)
        return power

    def _table(self, rows: slice) -> Floats | Complexes:
        """The groups' fields, with a column for each direction and polarization."""
        fields = self.feed.by_group(self.array.responses(self.samples.directions[rows]))
        table = fields.reshape(-1, fields.shape[2]).T
        is_real = "phase" not in self.feed.vary and (
            np.abs(table.imag).max() <= 1e-13 * np.abs(table.real).max()
        )
        return np.ascontiguousarray(table.real) if is_real else np.ascontiguousarray(table)

    @cached_property
    def _blocks(self) -> list[slice]:
        return list(row_slices(self._n_tabulated, max(len(self.array.positions), 256)))

    @cached_property
    def _tables(self) -> list[Floats | Complexes]:
        tables: list[Floats | Complexes] = []
        with untimed():
            for rows in self._blocks:
                if sum(table.nbytes for table in tables) < self._table_bytes:
                    tables.append(self._table(rows))
        return tables

    def _is_faster_by_axis(self, grid: UVGrid) -> bool:
        """With few distinct y, two small products for each design replace a large table."""
        rows, groups = len(np.unique(self.array.positions[:, 1])), len(self.feed.sizes)
        return groups > 8 * rows + 16 or 16 * groups * grid.kept.sum() > self._table_bytes / 2

    def _sample_by_axis(self, weights: Complexes, grid: UVGrid) -> Floats:
        along_u, along_v, order, starts, element_power = self._axis_tables
        rows = np.add.reduceat(along_u * weights[order], starts, axis=1)
        fields = (rows @ along_v)[grid.kept]
        return (fields.real**2 + fields.imag**2) * element_power

    @cached_property
    def _axis_tables(self) -> tuple[np.ndarray, ...]:
        assert self._grid
        order = np.argsort(self.array.positions[:, 1], kind="stable")
        x, y, _ = self.array.positions[order].T
        distinct_y, starts = np.unique(y, return_index=True)
        element = self.array.element.fields(self.samples.directions[self._n_tabulated :])
        along_u = np.exp(2j * np.pi * np.outer(self._grid.u, x))
        along_v = np.exp(2j * np.pi * np.outer(distinct_y, self._grid.v))
        return along_u, along_v, order, starts, np.abs(element.ravel()) ** 2
