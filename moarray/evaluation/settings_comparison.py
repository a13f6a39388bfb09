"""Whether a plugin's stored settings are its present ones, although moarray has been upgraded."""

import re
from typing import Any

_BUNDLED_MODULE = re.compile(r"^(moarray(?:_problems|_algorithms)?)[\w.]*:")


def same_settings(then: Any, now: Any) -> bool:
    """Compare JSON values, in which a plugin is a dict with its "class" and its parameters.

    An upgrade may move a bundled class and give it new parameters. Neither is a difference.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        is_plugin = "class" in then and "class" in now
        if not is_plugin and then.keys() != now.keys():
            return False
        return all(same_settings(then[key], now[key]) for key in then.keys() & now.keys())
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(map(same_settings, then, now))
    if isinstance(then, str) and isinstance(now, str):
        return _BUNDLED_MODULE.sub(r"\1:", then) == _BUNDLED_MODULE.sub(r"\1:", now)
    return bool(then == now)
