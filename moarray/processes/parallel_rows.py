"""Calls one function on many rows in parallel, and gives each result as soon as it is ready."""

import pickle
import random
import traceback
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager
from queue import SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..provenance import input_files
from .child_process import ChildDied, ChildProcess, Parent
from .operating_system import can_fork, flush_output


def value_or_exception(function: Callable[[Any], Any], x: Any) -> Any:
    """Return `function(x)`, or the Exception that it raised."""
    try:
        return function(x)
    except Exception as error:
        return error


def seeded_by_design(x: NDArray[np.float64], number: int = 0) -> AbstractContextManager[None]:
    """Seed the global random generators from the design `x` and its evaluation `number`.

    A noisy function then gives the same value in any process and in any order. The previous
    state of the generators is restored afterwards.
    """
    return seeded_generators(zlib.crc32(x.tobytes(), number))


@contextmanager
def seeded_generators(seed: int) -> Iterator[None]:
    """Seed `random` and `numpy.random`, and restore the state of both afterwards."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


class ParallelRows:
    """Calls `function` on up to `size` rows at a time. A crash fails only its own row.

    The processes are forked, so the function need not be pickled. Without fork, threads are used.
    """

    def __init__(self, function: Callable[[Any], Any], size: int) -> None:
        self._function, self._size = function, size
        self._children: list[ChildProcess] = []
        self._ready: SimpleQueue[ChildProcess] = SimpleQueue()

    def each(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each row's index with its value or its Exception, in the order of completion."""
        if self._size == 1:
            return ((row, value_or_exception(self._function, x)) for row, x in enumerate(X))
        return self._in_processes(X) if can_fork() else self._in_threads(X)

    def close(self) -> None:
        """Stop all processes."""
        while self._children:
            self._children.pop().stop()

    def _in_processes(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        waiting, busy = list(range(len(X)))[::-1], dict[ChildProcess, int]()
        try:
            while waiting or busy:
                while waiting and len(busy) < self._size:
                    child = next((c for c in self._children if c not in busy), None)
                    if child is None:
                        child = ChildProcess(self._serve, fork=True, ready=self._ready)
                        self._children.append(child)
                    busy[child] = waiting.pop()
                    child.send(X[busy[child]])
                if (child := self._ready.get()) in busy:
                    result = self._receive(child)
                    yield busy.pop(child), result
                elif child in self._children:  # It died while it was idle.
                    self._children.remove(child)
                    child.stop()
        finally:
            if busy:
                self.close()

    def _receive(self, child: ChildProcess) -> Any:
        try:
            result, digests, changed = child.receive()
        except ChildDied as cause:
            self._children.remove(child)
            return RuntimeError(f"its process died ({cause})")
        input_files.add_recorded(digests, changed)
        if isinstance(result, BaseException) and not isinstance(result, Exception):
            raise result
        return result

    def _serve(self, parent: Parent) -> None:
        while True:
            x = parent.receive()
            try:
                result = self._function(x)
            except BaseException as error:
                result = _picklable(error)
            flush_output()
            parent.send((result, input_files.recorded_digests(), input_files.changed_during_run()))

    def _in_threads(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        pool = ThreadPoolExecutor(self._size)
        try:
            rows = {pool.submit(value_or_exception, self._function, x): k for k, x in enumerate(X)}
            yield from ((rows[future], future.result()) for future in as_completed(rows))
        finally:
            pool.shutdown(cancel_futures=True)


def _picklable(error: BaseException) -> BaseException:
    """Return a copy of the error that can be sent, with its traceback in `remote_frames`."""
    frames = traceback.extract_tb(error.__traceback__)
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        original, error = error, RuntimeError(f"{type(error).__name__}: {error}")
        kept = ("failed_design", "__notes__")
        vars(error).update({k: v for k, v in vars(original).items() if k in kept})
    vars(error)["remote_frames"] = [(f.filename, f.lineno, f.name, f.line) for f in frames]
    return error
