"""Draws figures in child processes and in this one. If a child fails, this process takes over."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from ..processes.child_process import ChildDied, ChildProcess, Parent
from ..processes.operating_system import available_cores

Item = TypeVar("Item")

_FIGURES_PER_PROCESS = 5  # Starting a process takes about as long as drawing three figures.


class DrawingProcesses:
    """Up to `jobs` - 1 child processes that draw figures. The default for `jobs` is all cores."""

    def __init__(self, jobs: int | None) -> None:
        self._max_processes = (jobs or available_cores()) - 1
        self._processes: list[ChildProcess] = []

    def start(self, figures: int) -> None:
        """Start processes for this number of figures. Call it early, so they load meanwhile."""
        one_thread = {"OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError):
            while len(self._processes) < min(self._max_processes, figures // _FIGURES_PER_PROCESS):
                self._processes.append(ChildProcess(_serve, environment=one_thread, quiet=True))

    def share(
        self,
        items: Sequence[Item],
        make_function: Callable[[], Callable[[Item], Any]],
        own_items: Sequence[Item],
        here: Callable[[Item], Any],
    ) -> Iterator[tuple[Item, Any]]:
        """Yield each item with its result, in the order of completion.

        Args:
            items: The items that any process may draw.
            make_function: Returns the picklable function that the child processes call.
            own_items: The items that only this process may draw.
            here: The function that this process calls.
        """
        local, shared = deque(own_items), deque(items)
        done: SimpleQueue[tuple[Item, Any]] = SimpleQueue()
        self.start(len(items))
        if self._processes and items:
            function = pickle.dumps(make_function())  # now, before drawing changes its caches
            for process in self._processes:
                arguments = process, function, shared, done
                threading.Thread(target=_send_items, args=arguments, daemon=True).start()
        for _ in range(len(own_items) + len(items)):
            item = (_pop(local) or _pop(shared)) if done.empty() else None
            item, result = (item, None) if item else done.get()
            yield item, here(item) if result is None else result

    def close(self) -> None:
        """Stop all child processes."""
        while self._processes:
            self._processes.pop().stop()


def _serve(parent: Parent) -> None:
    from .figures import styled_figure  # noqa: F401 (loaded while the parent scores the runs)

    function = pickle.loads(parent.receive())
    parent.send("ready")
    while True:
        parent.send(function(parent.receive()))


def _send_items(
    process: ChildProcess, function: bytes, shared: deque[Any], done: "SimpleQueue[Any]"
) -> None:
    with suppress(ChildDied, pickle.PickleError):
        process.send(function)
        process.receive()  # A process gets no item before it is ready.
        while item := _pop(shared):
            result = None
            try:
                process.send(item)
                result = process.receive()
            finally:
                done.put((item, result))


def _pop(queue: deque[Item]) -> Item | None:
    with suppress(IndexError):
        return queue.popleft()
    return None
