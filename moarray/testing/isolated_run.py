"""Runs the checks of a plugin in a child process, which is killed if it exceeds a time limit."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..base.cpu_time import report_pauses
from ..plugin_base import Plugin
from ..plugins.fingerprint import Fingerprint
from ..plugins.loading import plugin_folder
from ..plugins.local_imports import importing_from
from ..plugins.serialization import SerializedPlugin
from ..processes.child_process import ChildProcess, Parent
from ..processes.operating_system import can_fork, flush_output

T = TypeVar("T")


class TimeLimit(NamedTuple):
    """The seconds until the child must send its next message, and whether it is evaluating."""

    seconds: float
    is_evaluating: bool = False


SetLimit = Callable[[TimeLimit], None]


class TimeLimitExceeded(Exception):
    """The child process sent nothing within its `limit`. `logs` is from its external program."""

    def __init__(self, limit: TimeLimit, logs: str) -> None:
        self.limit, self.logs = limit, logs


def run_isolated(work: Callable[[SetLimit], Iterable[T]], plugins: list[Plugin]) -> Iterator[T]:
    """Call `work(set_limit)` in a child process, and yield what it yields.

    Args:
        work: A generator function. Each call of `set_limit` starts a new time limit.
        plugins: The plugins that `work` uses. Without fork, their code is sent to the child.

    Raises:
        TimeLimitExceeded: The limit was exceeded. Compilation does not count against it.
        ChildDied: The process crashed.
    """
    if can_fork():
        child = ChildProcess(partial(_serve, work), fork=True, new_group=True)
    else:
        serialized = SerializedPlugin.of(work, Fingerprint(plugins))  # type: ignore[arg-type]
        folders = [home.folder for home in map(plugin_folder, plugins) if home]
        child = ChildProcess(partial(_load_and_serve, serialized, folders), new_group=True)
    limit, paused = TimeLimit(math.inf), False
    try:
        while (message := child.receive(math.inf if paused else limit.seconds)) is not None:
            if isinstance(message, TimeLimit):
                limit = message
            elif isinstance(message, bool):
                paused = message
            else:
                yield message
    except TimeoutError:
        raise TimeLimitExceeded(limit, child.stop_after_timeout()) from None
    finally:
        child.stop()


def _load_and_serve(work: SerializedPlugin, folders: list[str], parent: Parent) -> None:
    sys.path += folders  # pytest can load a test's module from a folder that is not in sys.path.
    with importing_from(work.home()):
        _serve(work.unpack(Path()), parent)


def _serve(work: Callable[[SetLimit], Iterable[Any]], parent: Parent) -> None:
    report_pauses(parent.send)
    np.random.seed()  # Two forks would draw the same numbers, and hide a use of this generator.
    for result in work(parent.send):
        flush_output()
        parent.send(result)
    parent.send(None)
