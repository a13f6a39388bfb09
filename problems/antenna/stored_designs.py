"""The designs that ship in data/."""

import json
from functools import cache
from pathlib import Path
from typing import Any


@cache
def stored_designs(name: str) -> Any:
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text("utf-8"))
