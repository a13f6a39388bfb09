"""Computes and stores the values of custom indicators.

They are stored next to each run and not in the cache, because they cannot be computed again without
the user's file.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...base.file_writing import write_atomically
from ...indicators import custom
from ...indicators.by_name import Measures
from ...indicators.definition import Indicator
from ...plugins.loading import files_read_on_import
from ...provenance.input_files import Digests, changed_inputs, recording, stored_inputs
from ...records.manifest import CellRecord
from ...records.report_settings import CustomIndicator
from ...search_loop import SearchResult
from ...store.results_folder import Store
from .cell_scores import feasible_F

StoredValue = dict[str, Any]  # value, error, the digests of its inputs, and perhaps a trace
# By the hash of an indicator's code. A function may read a file only on its first call.
_files_read: dict[str, Digests] = {}


@dataclass
class CustomIndicatorValues:
    """The values of the custom indicators of one results folder."""

    store: Store
    measures: Measures
    descriptions: Mapping[str, CustomIndicator]
    unwritten: dict[Path, str] = field(default_factory=dict)
    _module_hashes: dict[str, str] = field(default_factory=dict)

    def values_of_run(
        self,
        cell: CellRecord,
        seed: int,
        names: Iterable[str],
        traced: str,
        front: Floats | None,
        digests: Mapping[str, str | None],
    ) -> dict[str, StoredValue]:
        """Return a run's values by indicator, and compute those that are missing or outdated.

        Args:
            cell: The run's cell.
            seed: The run's seed.
            names: The indicators. Bundled ones are skipped.
            traced: The indicator that is also computed along the run's trace.
            front: The reference front.
            digests: The hashes of the run's points and of the front.
        """
        names = [name for name in names if name in self.descriptions]
        stored = self.store.read_custom_values(cell, seed) if names else {}
        found = {}
        for name in names:
            measure, code = self.measures[name], self.descriptions[name].code
            inputs = {**digests} | ({} if measure.needs_front else {"front": None})
            entry = stored.get(name, {}).get(code)
            if entry and not inputs.items() <= entry.items():
                entry = None
            is_complete = entry and not entry["error"] and (name != traced or "trace" in entry)
            if measure.function and not (is_complete and self._has_same_data(name, entry)):
                run = self.store.read_run(cell, seed)
                assert run and run.result
                with recording() as read:
                    entry = inputs | _compute(measure, run.result, front, name == traced)
                entry |= self._data_used(name, read.digests)
                stored.setdefault(name, {})[code] = entry
                self.unwritten[self.store.custom_values_path(cell, seed)] = json.dumps(stored)
            if entry:
                found[name] = entry
        return found

    def flush(self) -> None:
        """Write the values that have been computed since the last call."""
        while self.unwritten:
            write_atomically(*self.unwritten.popitem())

    def _data_used(self, name: str, just_read: Digests) -> StoredValue:
        folder = self.store.folder.resolve()
        files = _files_read.setdefault(self.descriptions[name].code, {})
        # Other threads read stored runs meanwhile.
        files |= {k: v for k, v in just_read.items() if not Path(k).match("runs/*/seed-*")}
        stored = stored_inputs(files_read_on_import() | files, str(folder))
        origin = {"inputs_folder": str(folder)} if stored else {}
        return {"inputs": stored, **origin, "module_values": self._module_hash(name)}

    def _has_same_data(self, name: str, entry: StoredValue | None) -> bool:
        if entry is None or entry.get("module_values") != self._module_hash(name):
            return False
        changed = changed_inputs(entry["inputs"], self.store.folder, entry.get("inputs_folder"))
        return not any(changed)

    def _module_hash(self, name: str) -> str:
        if name not in self._module_hashes:
            self._module_hashes[name] = custom.module_values(self.measures[name])
        return self._module_hashes[name]


def _compute(
    measure: Indicator, result: SearchResult, front: Floats | None, traced: bool
) -> StoredValue:
    value, error = custom.measure(measure, feasible_F(result), front)
    entry = {"value": _json_number(value), "error": error}
    if traced:
        values = ((n, custom.measure(measure, F, front)[0]) for n, F in result.trace)
        entry["trace"] = [(n, _json_number(value)) for n, value in values]
    return entry


def _json_number(value: float) -> Any:
    """Return a value that is not finite as text, because JSON has no such numbers."""
    return value if np.isfinite(value) else str(value)
