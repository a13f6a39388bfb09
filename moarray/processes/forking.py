"""A copy of this process, which has the user's functions and classes without pickling them."""

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

from ..provenance import input_files


def can_fork() -> bool:
    """Windows cannot, and GNU OpenMP aborts in a copy once numba's parallel loops have used it."""
    layer = getattr(sys.modules.get("numba.np.ufunc.parallel"), "_threading_layer", None)
    return hasattr(os, "fork") and not (layer == "omp" and sys.platform == "linux")


def fork(work: Callable[[], None]) -> int:
    """The id of a new process that leads a group of its own, does `work` and ends."""
    flush_output()
    with input_files.unrecorded(), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
        pid = os.fork()
    if pid:
        return pid
    try:
        os.setsid()
        work()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        flush_output()
        os._exit(1)
    flush_output()
    os._exit(0)


def exit_code(pid: int) -> int:
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()
