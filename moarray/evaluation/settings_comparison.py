"""Compares a plugin's stored settings with its current ones, allowing for moarray upgrades."""

import re
from typing import Any

_BUNDLED_MODULE = re.compile(r"^(moarray(?:_problems|_algorithms)?)[\w.]*:")


def same_settings(stored: Any, current: Any) -> bool:
    """Compare JSON values, in which a plugin is a dict with its "class" and its parameters.

    An upgrade may move a bundled class and give it new parameters. Neither is a difference.
    """
    if isinstance(stored, dict) and isinstance(current, dict):
        is_plugin = "class" in stored and "class" in current
        if not is_plugin and stored.keys() != current.keys():
            return False
        return all(
            same_settings(stored[key], current[key]) for key in stored.keys() & current.keys()
        )
    if isinstance(stored, list) and isinstance(current, list):
        return len(stored) == len(current) and all(map(same_settings, stored, current))
    if isinstance(stored, str) and isinstance(current, str):
        return _BUNDLED_MODULE.sub(r"\1:", stored) == _BUNDLED_MODULE.sub(r"\1:", current)
    return bool(stored == current)
