"""Compares a plugin's stored settings with its current ones, allowing for moarray upgrades."""

import re
from typing import Any

_BUNDLED_MODULE = re.compile(r"^(moarray(?:_problems|_algorithms)?)[\w.]*:")


def same_settings(old: Any, new: Any) -> bool:
    """Compare JSON values, in which a plugin is a dict with its "class" and its parameters.

    An upgrade may move a bundled class and give it new parameters. Neither is a difference.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        is_plugin = "class" in old and "class" in new
        if not is_plugin and old.keys() != new.keys():
            return False
        return all(same_settings(old[key], new[key]) for key in old.keys() & new.keys())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(same_settings, old, new))
    if isinstance(old, str) and isinstance(new, str):
        return _BUNDLED_MODULE.sub(r"\1:", old) == _BUNDLED_MODULE.sub(r"\1:", new)
    return bool(old == new)
