"""The values of a user's own indicators. They are stored beside each run, not in the cache,
since only the user's file could compute them again."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...base.safe_files import write_atomically
from ...indicators import custom
from ...indicators.by_name import Measures
from ...indicators.definition import Indicator
from ...plugins.loading import read_on_import
from ...provenance.input_files import Digests, changed_inputs, recording, stored_inputs
from ...records.manifest import CellRecord
from ...records.report_settings import CustomIndicator
from ...search_loop import Result
from ...store.results_folder import Store
from .cell_scores import feasible_F

Kept = dict[str, Any]  # value, error, the digests of its inputs, and perhaps a trace
# By the hash of an indicator's code. A function may read a file only on its first call.
_files_read: dict[str, Digests] = {}


@dataclass
class CustomIndicatorValues:
    store: Store
    measures: Measures
    described: Mapping[str, CustomIndicator]
    waiting: dict[Path, str] = field(default_factory=dict)
    _module_values: dict[str, str] = field(default_factory=dict)

    def of_run(
        self,
        cell: CellRecord,
        seed: int,
        names: Iterable[str],
        traced: str,
        front: Floats | None,
        digests: Mapping[str, str | None],
    ) -> dict[str, Kept]:
        """Stored values if they are of this code, data, points and front; else computed."""
        names = [name for name in names if name in self.described]
        path = self.store.run_path(cell, seed).with_suffix(".scores.json")
        stored, found = _read(path) if names else {}, {}
        for name in names:
            measure, code = self.measures[name], self.described[name].code
            inputs = {**digests} | ({} if measure.needs_front else {"front": None})
            kept = stored.get(name, {}).get(code)
            if kept and not inputs.items() <= kept.items():
                kept = None
            is_whole = kept and not kept["error"] and (name != traced or "trace" in kept)
            if measure.function and not (is_whole and self._has_same_data(name, kept)):
                run = self.store.read_run(cell, seed)
                assert run and run.result
                with recording() as read:
                    kept = inputs | _measured(measure, run.result, front, name == traced)
                kept |= self._data_used(name, read.digests)
                stored.setdefault(name, {})[code] = kept
                self.waiting[path] = json.dumps(stored)
            if kept:
                found[name] = kept
        return found

    def flush(self) -> None:
        while self.waiting:
            write_atomically(*self.waiting.popitem())

    def _data_used(self, name: str, just_read: Digests) -> Kept:
        folder = self.store.folder.resolve()
        # Other threads read stored runs meanwhile.
        own = {k: v for k, v in just_read.items() if not Path(k).match("runs/*/seed-*")}
        files = _files_read.setdefault(self.described[name].code, {})
        files |= own
        stored = stored_inputs(read_on_import() | files, str(folder))
        origin = {"inputs_folder": str(folder)} if stored else {}
        return {"inputs": stored, **origin, "module_values": self._values_of(name)}

    def _has_same_data(self, name: str, kept: Kept | None) -> bool:
        if kept is None or kept.get("module_values") != self._values_of(name):
            return False
        return not any(changed_inputs(kept["inputs"], self.store.folder, kept.get("inputs_folder")))

    def _values_of(self, name: str) -> str:
        if name not in self._module_values:
            self._module_values[name] = custom.module_values(self.measures[name])
        return self._module_values[name]


def _measured(measure: Indicator, result: Result, front: Floats | None, traced: bool) -> Kept:
    value, error = custom.measure(measure, feasible_F(result), front)
    kept = {"value": _storable(value), "error": error}
    if traced:
        kept["trace"] = [
            (n, _storable(custom.measure(measure, F, front)[0])) for n, F in result.trace
        ]
    return kept


def _storable(value: float) -> Any:
    """As text where it is not finite, for JSON has no such numbers."""
    return value if np.isfinite(value) else str(value)


def _read(path: Path) -> dict[str, dict[str, Kept]]:
    """Nothing from a file that is damaged: its values then count as not stored."""
    try:
        stored: dict[str, dict[str, Kept]] = json.loads(path.read_bytes())
        for by_code in stored.values():
            for kept in by_code.values():
                float(kept["value"]), kept["error"], kept.setdefault("inputs", {}).items()
                [(float(spent), float(value)) for spent, value in kept.get("trace", ())]
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return {}
    return stored
