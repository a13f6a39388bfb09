"""Processes that draw beside this one. Each is a new interpreter, so that the user's script
needs no __main__ guard. Whatever a helper fails at, this process does."""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

Item = TypeVar("Item")

_FIGURES_EACH = 5  # Starting one costs about as much as drawing three.
_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


class Helpers:
    def __init__(self, jobs: int | None) -> None:
        self._most = (jobs or _cores()) - 1
        self._processes: list[Any] = []
        self._threads: list[threading.Thread] = []

    def start(self, figures: int) -> None:
        """As many as these figures are worth. Started early, they load while runs are scored."""
        with suppress(OSError):
            while len(self._processes) < min(self._most, figures // _FIGURES_EACH):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                )
                self._processes.append(process)
                _send(process, pickle.dumps(sys.path))

    def share(
        self,
        items: Sequence[Item],
        make_function: Callable[[], Callable[[Item], Any]],
        own_items: Sequence[Item],
        here: Callable[[Item], Any],
    ) -> Iterator[tuple[Item, Any]]:
        """Each item with its outcome. `own_items` go to `here`, and the rest to whoever is free."""
        own, shared = deque(own_items), deque(items)
        done: SimpleQueue[tuple[Item, Any]] = SimpleQueue()
        self.start(len(items))
        function = pickle.dumps(make_function()) if self._processes and items else b""
        for process in self._processes if items else ():
            thread = threading.Thread(target=_feed, args=(process, function, shared, done))
            thread.daemon = True
            thread.start()
            self._threads.append(thread)
        for _ in range(len(own_items) + len(items)):
            item = (_taken(own) or _taken(shared)) if done.empty() else None
            item, outcome = (item, None) if item else done.get()
            yield item, here(item) if outcome is None else outcome

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        while self._threads:
            self._threads.pop().join()
        while self._processes:
            with suppress(OSError), self._processes.pop():
                pass


def serve() -> None:
    """A helper's life: a function, then one item after another, until its pipe closes."""
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    from .figures.fonts import font_families

    font_families()
    from .figures import attainment_plots, score_plots  # noqa: F401

    with suppress(EOFError):
        function, answer = pickle.load(requests), None
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = function(pickle.load(requests))


def _feed(process: Any, function: bytes, shared: deque[Any], done: "SimpleQueue[Any]") -> None:
    with suppress(OSError, EOFError, ValueError, pickle.PickleError):
        _send(process, function)
        pickle.load(process.stdout)  # It takes no item before it is ready.
        while item := _taken(shared):
            outcome = None
            try:
                _send(process, pickle.dumps(item))
                outcome = pickle.load(process.stdout)
            finally:
                done.put((item, outcome))


def _send(process: Any, message: bytes) -> None:
    process.stdin.write(message)
    process.stdin.flush()


def _taken(queue: deque[Item]) -> Item | None:
    try:
        return queue.popleft()
    except IndexError:
        return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
