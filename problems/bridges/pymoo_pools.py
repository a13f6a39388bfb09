"""Makes a pymoo problem that holds a thread pool picklable, so that a worker can receive it."""

import copy
import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import Pool, ThreadPool
from typing import Any

import cloudpickle

from moarray.base.compat import thread_pool_size


class ThreadRunner:
    """An `elementwise_runner` that starts its threads for each batch, so it can be pickled."""

    def __init__(self, threads: int) -> None:
        self.threads = threads

    def __call__(self, evaluate: Callable[[Any], Any], X: Any) -> list[Any]:
        if self.threads == 1:
            return [evaluate(x) for x in X]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(evaluate, X))


class _PoolPlaceholder:
    """Replaces a pool for pickling, and unpickles as a new pool of threads."""

    def __init__(self, pool: Any) -> None:
        self.kind = ThreadPoolExecutor if isinstance(pool, ThreadPoolExecutor) else ThreadPool
        self.threads = _thread_count(pool)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.kind, (self.threads,)


def picklable_copy(problem: Any) -> Any:
    """A shallow copy of a pymoo problem, whose pools are created again when it is unpickled."""
    copied, runner = copy.copy(problem), problem.elementwise_runner
    for name, value in vars(problem).items():
        if isinstance(value, Pool | ThreadPoolExecutor):
            setattr(copied, name, _PoolPlaceholder(value))
    if excluded := problem.exclude_from_serialization:
        copied.exclude_from_serialization = [n for n in excluded if n != "elementwise_runner"]
    copied.elementwise_runner = (
        runner if _pickles_completely(runner) else ThreadRunner(_thread_count(_find_pool(runner)))
    )
    return copied


def _pickles_completely(runner: Any) -> bool:
    """Whether no attribute is lost. pymoo's runners can be pickled, but omit their pool."""
    try:
        restored = pickle.loads(cloudpickle.dumps(runner))
    except Exception:
        return False
    return set(getattr(restored, "__dict__", ())) >= set(getattr(runner, "__dict__", ()))


def _find_pool(runner: Any) -> Any:
    parts = [runner, *getattr(runner, "__dict__", {}).values()]
    parts += [cell.cell_contents for cell in getattr(runner, "__closure__", None) or ()]
    owners = (getattr(part, "__self__", part) for part in parts)
    return next((owner for owner in owners if isinstance(owner, Pool | ThreadPoolExecutor)), None)


def _thread_count(pool: Any) -> int:
    if isinstance(pool, ThreadPoolExecutor | ThreadPool) and (size := thread_pool_size(pool)):
        return size
    warnings.warn(
        "only a pool of threads can be sent to a worker with a pymoo problem. This problem will "
        "evaluate one design at a time there; use `jobs` to run several seeds at once.",
        stacklevel=2,
    )
    return 1
