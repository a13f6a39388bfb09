"""Loads the published and best-known designs in data/, and derives reference fronts from them."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from moarray import Problem
from moarray.base.array_types import Floats


class BestKnownFrontProblem(Problem):
    """Base class of problems whose reference front is the value of their best-known designs."""

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The objectives of `best_known`, or None if there are none. `n_points` is ignored."""
        designs = self.best_known()
        return None if designs is None else self.evaluate(designs).F


@cache
def stored_designs(name: str) -> Any:
    """The contents of the file data/NAME.json."""
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text("utf-8"))
