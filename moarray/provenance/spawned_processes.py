"""Passes state to the processes that the user's code starts with multiprocessing, without fork.

That is the default on Windows and macOS, and on Linux since Python 3.14.
"""

import multiprocessing
from collections.abc import Callable
from typing import Any


def pass_to_spawned_processes(collect: Callable[[], Any], restore: Callable[[Any], None]) -> None:
    """Make each new process call `restore(collect())` before it loads the function that it runs.

    Args:
        collect: Called in this process when the other starts. An empty result is not passed.
        restore: An importable function, called in the new process.
    """
    # multiprocessing has no public hook, but pickles this dict for each process. If a later
    # Python has no such dict, nothing is passed.
    inherited = getattr(multiprocessing.current_process(), "_config", {})
    inherited[f"{restore.__module__}.{restore.__name__}"] = _RestoreWhenUnpickled(collect, restore)


class _RestoreWhenUnpickled:
    def __init__(self, collect: Callable[[], Any], restore: Callable[[Any], None]) -> None:
        self._collect, self._restore = collect, restore

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._collect()
        return (_restored, (self._collect, self._restore, state)) if state else (tuple, ())


def _restored(
    collect: Callable[[], Any], restore: Callable[[Any], None], state: Any
) -> _RestoreWhenUnpickled:
    restore(state)
    return _RestoreWhenUnpickled(collect, restore)  # for the processes that this one starts
