"""Sends a pymoo problem that has a pool of its own to a worker. Pools cannot be pickled."""

import copy
import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import Pool, ThreadPool
from typing import Any

import cloudpickle


class InThreads:
    """An `elementwise_runner` that has its threads only while it works."""

    def __init__(self, threads: int) -> None:
        self.threads = threads

    def __call__(self, evaluate: Callable[[Any], Any], X: Any) -> list[Any]:
        if self.threads == 1:
            return [evaluate(x) for x in X]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(evaluate, X))


class _NewPool:
    """Unpickles as a pool of threads."""

    def __init__(self, pool: Any) -> None:
        self.kind = ThreadPoolExecutor if isinstance(pool, ThreadPoolExecutor) else ThreadPool
        self.threads = _threads(pool)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.kind, (self.threads,)


def portable(problem: Any) -> Any:
    """A shallow copy whose pools are built anew where it is unpickled."""
    sent, runner = copy.copy(problem), problem.elementwise_runner
    for name, value in vars(problem).items():
        if isinstance(value, Pool | ThreadPoolExecutor):
            setattr(sent, name, _NewPool(value))
    if excluded := problem.exclude_from_serialization:
        sent.exclude_from_serialization = [n for n in excluded if n != "elementwise_runner"]
    sent.elementwise_runner = runner if _survives(runner) else InThreads(_threads(_pool(runner)))
    return sent


def _survives(runner: Any) -> bool:
    """pymoo's runners do pickle, but leave their pool behind."""
    try:
        arrived = pickle.loads(cloudpickle.dumps(runner))
    except Exception:
        return False
    return set(getattr(arrived, "__dict__", ())) >= set(getattr(runner, "__dict__", ()))


def _pool(runner: Any) -> Any:
    parts = [runner, *getattr(runner, "__dict__", {}).values()]
    parts += [cell.cell_contents for cell in getattr(runner, "__closure__", None) or ()]
    owners = (getattr(part, "__self__", part) for part in parts)
    return next((owner for owner in owners if isinstance(owner, Pool | ThreadPoolExecutor)), None)


def _threads(pool: Any) -> int:
    if isinstance(pool, ThreadPoolExecutor):
        return pool._max_workers
    if isinstance(pool, ThreadPool):
        return int(pool._processes)  # type: ignore[attr-defined]
    warnings.warn(
        "only a pool of threads follows a pymoo problem to a worker. This one evaluates one "
        "design at a time there; use `jobs` to run several seeds at once.",
        stacklevel=2,
    )
    return 1
