"""One function on many rows at a time, with each answer as soon as it is there.

The processes are forked, so the function need not be pickled. A process pool would do, but there
one simulator that crashes takes every row with it.
"""

import os
import pickle
import random
import threading
import time
import traceback
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

import numpy as np
import psutil
from numpy.typing import NDArray

from ..provenance import input_files
from .forking import can_fork, exit_code, flush_output
from .kill_orphans import cause_of_death, kill_process_tree

Function = Callable[[Any], Any]
_LOOK_SECONDS = 0.2


def attempt(function: Function, x: Any) -> Any:
    """The function's value, or the Exception that it raised."""
    try:
        return function(x)
    except Exception as error:
        return error


@contextmanager
def own_noise(x: NDArray[np.float64], number: int = 0) -> Iterator[None]:
    """The global generators, seeded by a design and its number, and put back afterwards.

    A noisy function then gives the same value in whichever process, and after whichever others.
    """
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed := zlib.crc32(x.tobytes(), number))
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


class ParallelRows:
    def __init__(self, function: Function, size: int) -> None:
        self.function, self.size = function, size
        self.members: dict[Any, int] = {}  # the process behind each pipe

    def each(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Pairs of a row's number and its `attempt`, in the order in which they end."""
        if self.size == 1:
            return ((row, attempt(self.function, x)) for row, x in enumerate(X))
        return self._forked(X) if can_fork() else self._threaded(X)

    def close(self) -> None:
        for pipe in list(self.members):
            self._dismiss(pipe)

    def _forked(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        waiting, busy = list(range(len(X)))[::-1], dict[Any, int]()
        try:
            while waiting or busy:
                while waiting and len(busy) < self.size:
                    pipe = next((p for p in self.members if p not in busy), None) or self._hire()
                    busy[pipe] = waiting.pop()
                    with suppress(OSError):  # A dead process shows below.
                        pipe.send(X[busy[pipe]])
                for pipe in wait(list(busy)):
                    answer = self._answer(pipe)
                    yield busy.pop(pipe), answer
        finally:
            if busy:
                self.close()

    def _answer(self, pipe: Any) -> Any:
        try:
            answer, digests, changed = pickle.loads(pipe.recv_bytes())
        except (EOFError, OSError):
            return RuntimeError(f"its process died ({cause_of_death(self._dismiss(pipe))})")
        input_files.adopt(digests, changed)
        if isinstance(answer, BaseException) and not isinstance(answer, Exception):
            raise answer
        return answer

    def _hire(self) -> Connection:
        (ours, theirs), parent = Pipe(), os.getpid()
        flush_output()
        with input_files.unrecorded(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
            pid = os.fork()
        if pid == 0:
            for pipe in (ours, *self.members):
                pipe.close()
            _serve(self.function, theirs, parent)
        theirs.close()
        self.members[ours] = pid
        return ours

    def _dismiss(self, pipe: Any) -> int:
        pid = self.members.pop(pipe)
        kill_process_tree(pid)
        pipe.close()
        return exit_code(pid)

    def _threaded(self, X: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        pool = ThreadPoolExecutor(self.size)
        try:
            rows = {pool.submit(attempt, self.function, x): row for row, x in enumerate(X)}
            yield from ((rows[future], future.result()) for future in as_completed(rows))
        finally:
            pool.shutdown(cancel_futures=True)


def _serve(function: Function, pipe: Connection, parent: int) -> NoReturn:
    ending = threading.Lock()
    try:
        threading.Thread(target=_end_with, args=(parent, ending), daemon=True).start()
        while True:
            x = pipe.recv()
            try:
                answer = function(x)
            except BaseException as error:
                answer = _portable(error)
            flush_output()
            pipe.send_bytes(pickle.dumps((answer, input_files.recorded(), input_files.changed())))
    finally:
        _end(ending)


def _end_with(parent: int, ending: "threading.Lock") -> NoReturn:
    """An orphan would go on simulating for nobody, and keep the journal locked."""
    while os.getppid() == parent:
        time.sleep(_LOOK_SECONDS)
    _end(ending)


def _end(ending: "threading.Lock") -> NoReturn:
    """The first kill wakes the thread that waits for a simulator, which must not exit yet."""
    try:
        ending.acquire()
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    finally:
        os._exit(0)


def _portable(error: BaseException) -> BaseException:
    frames = traceback.extract_tb(error.__traceback__)
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        original, error = error, RuntimeError(f"{type(error).__name__}: {error}")
        for note in getattr(original, "__notes__", ()):
            error.add_note(note)
        vars(error).update({k: v for k, v in vars(original).items() if k == "failed_design"})
    vars(error)["remote_frames"] = [(f.filename, f.lineno, f.name, f.line) for f in frames]
    return error
