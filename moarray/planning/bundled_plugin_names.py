"""Make bundled studies use the bundled plugins, even if another package registers their names."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..indicators.by_name import BUNDLED_INDICATORS
from ..plugins.registry import (
    BUNDLED_PREFIX,
    is_replaced,
    registered_entry_points,
    replacement_label,
    split_use,
)
from .study_file import locate_study


def is_bundled_study(path: Path) -> bool:
    """Whether the file is one of moarray's own studies, and not a copy of one."""
    name = BUNDLED_PREFIX + path.stem
    is_registered = name in registered_entry_points("studies")
    return is_registered and locate_study(name).resolve() == path.resolve()


def with_bundled_plugins(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a study or a block, with `moarray:` before each name that has been taken."""
    changed = dict(keys)
    for group in keys.keys() & {"problems", "algorithms"}:
        changed[group] = [_bundled_item(group, item) for item in keys[group]]
    if "indicators" in keys:
        taken = registered_entry_points("indicators").keys() & BUNDLED_INDICATORS
        changed["indicators"] = [
            BUNDLED_PREFIX + n if n in taken else n for n in keys["indicators"]
        ]
    if "blocks" in keys:
        changed["blocks"] = [with_bundled_plugins(block) for block in keys["blocks"]]
    return changed


def with_package_labels(added: Sequence[Any]) -> list[Any]:
    """The algorithms to add, with the package in the label of each that has a bundled name.

    The study's baseline and published values refer to the bundled algorithm by the plain name.
    """
    items = []
    for item in added:
        table = item if isinstance(item, Mapping) else {"use": item}
        use = table.get("use")
        is_taken = isinstance(use, str) and is_replaced("algorithms", use)
        label = {"label": replacement_label("algorithms", str(use))} if is_taken else {}
        items.append({**label, **table})
    return items


def _bundled_item(group: str, item: Any) -> Any:
    if isinstance(item, Mapping):
        return {**item, "use": _bundled_item(group, item["use"])}
    return BUNDLED_PREFIX + item if is_replaced(group, split_use(item)[0]) else item
