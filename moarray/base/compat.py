"""Every use of a private API of another package, each with its reason and its fallback.

The packages are imported inside the functions, so importing this module is quick.
"""

import inspect
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from .jit_cache import announce_compilation, file_digest, file_lock, source_digests

# With any other version of numba, a small function is compiled first to test the patches.
_TESTED_NUMBA_VERSIONS = {"0.68"}
# Fused multiply-add is the only fast-math option, so NaN and infinity keep their meaning.
_PUBLIC_NUMBA_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}


def forget_pickled_classes() -> bool:
    """Make cloudpickle create a new class when it next loads a class from a script.

    Otherwise, a run would see the class attributes that the previous run has changed.

    Returns:
        False if this version of cloudpickle does not allow it. The caller then needs a new
        process to get new classes.
    """
    try:
        from cloudpickle.cloudpickle import _DYNAMIC_CLASS_TRACKER_BY_ID

        _DYNAMIC_CLASS_TRACKER_BY_ID.clear()
    except (ImportError, AttributeError):
        return False
    return True


def thread_pool_size(pool: Any) -> int | None:
    """The number of threads of a ThreadPoolExecutor or ThreadPool, or None if it is unknown."""
    return getattr(pool, "_max_workers", None) or getattr(pool, "_processes", None)


def seeded_pymoo_wfg(problem: Any) -> AbstractContextManager[Any]:
    """A context in which pymoo samples the front of a WFG problem with a fixed seed.

    If pymoo's private method is missing, its own sampling is used, which has no seed.
    """
    from unittest.mock import patch

    if not hasattr(problem, "_rand_optimal_position"):
        return nullcontext()
    rng = np.random.default_rng(0)
    return patch.object(
        problem, "_rand_optimal_position", lambda n, **_: rng.random((n, problem.k))
    )


def bypass_pymoo_evaluation(evaluator: Any) -> None:
    """Let a problem's `evaluate_individuals` method replace pymoo's general evaluation.

    The general evaluation takes a quarter of a run on a cheap problem. It stays in use if
    pymoo's private method has changed, and it gives the same results.

    Args:
        evaluator: The `evaluator` attribute of a pymoo algorithm.
    """
    original = getattr(evaluator, "_eval", None)
    expected = ["problem", "pop", "evaluate_values_of", "kwargs"]
    if original and list(inspect.signature(original).parameters) == expected:
        evaluator._eval = partial(_evaluate_directly, original)


def _evaluate_directly(
    original: Any, problem: Any, pop: Any, evaluate_values_of: list[str], **kwargs: Any
) -> None:
    if hasattr(problem, "evaluate_individuals") and evaluate_values_of == ["F", "G", "H"]:
        problem.evaluate_individuals(pop.tolist())
    else:
        original(problem, pop, evaluate_values_of, **kwargs)


def on_numba_compilation(start: Callable[[], None], end: Callable[[], None]) -> None:
    """Call `start` before and `end` after numba compiles or loads any function.

    If numba's event module has changed, neither is called, and compilation counts as run time.
    """
    with suppress(ImportError, AttributeError, TypeError, ValueError):
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, _: object) -> None:
                start()

            def on_end(self, _: object) -> None:
                end()

        event.register("numba:compiler_lock", Listener())


def numba_dispatcher(function: Callable[..., Any], allocates: bool) -> Any:
    """`numba.njit(function)` with a cache on disk.

    If the patches below do not work with the installed numba, this uses only its public options.
    Kernels are then slower to compile and to call, and their last digits may differ.

    Args:
        function: The Python function to compile.
        allocates: Whether it creates or returns arrays, or calls a function that does.
    """
    import numba

    if numba.config.DISABLE_JIT:
        return function
    if _numba_patches_work():
        return _patched_dispatcher(function, allocates)
    try:
        return numba.njit(**_PUBLIC_NUMBA_OPTIONS, cache=not numba.config.BOUNDSCHECK)(function)
    except RuntimeError:  # No cache folder is writable.
        return numba.njit(**_PUBLIC_NUMBA_OPTIONS)(function)


@cache
def _numba_patches_work() -> bool:
    import numba

    if ".".join(numba.__version__.split(".")[:2]) in _TESTED_NUMBA_VERSIONS:
        return True
    try:
        double = _patched_dispatcher(_double, allocates=False)
        return bool(double(1) == numba.njit(lambda x: double(x))(1) == 2)
    except Exception as error:
        warnings.warn(
            f"moarray's compile cache does not work with numba {numba.__version__} ({error!r:.80})"
            ", so numba's standard cache is used. Runs are slower, and last digits may differ.",
            stacklevel=1,
        )
        return False


def _double(x: int) -> int:
    return 2 * x


def _patched_dispatcher(function: Callable[..., Any], allocates: bool) -> Any:
    import numba

    # Without reference counting (`_nrt`), a function is much quicker to compile and to call.
    options = _PUBLIC_NUMBA_OPTIONS | {
        "_nrt": allocates,
        "nogil": allocates,
        "no_cfunc_wrapper": True,
    }
    dispatcher = numba.njit(**options)(function)
    with suppress(RuntimeError):  # No cache folder is writable.
        _use_shared_cache(dispatcher, function)
    if function.__name__ in function.__code__.co_names:  # A recursive function cannot be inlined.
        return dispatcher

    # Compiled callers get a version that is always inlined. Otherwise each caller holds a copy
    # under the same name, and the copy that is loaded first is used by all. The copies round
    # differently, so the result for a seed would depend on the state of the cache.
    inlined = numba.njit(**options, forceinline=True, no_cpython_wrapper=True)(function)

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        # numba would compile the function again for each constant that is passed to it.
        return inlined.get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = get_call_template
    dispatcher.get_overload = inlined.get_overload
    return dispatcher


def _use_shared_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Extend numba's cache: one process compiles for all, and edits of callees are noticed."""
    from numba import config
    from numba.core.caching import FunctionCache

    source = Path(function.__code__.co_filename)
    file_digest(function.__code__.co_filename)  # Read the file before it can be edited.
    locks = ExitStack()

    class SharedCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            found = super().load_overload(signature, context)
            if found is None:
                # Callers are locked before their callees, so there can be no deadlock.
                lock = Path(self.cache_path, f"{source.stem}.{function.__name__}.lock")
                locks.enter_context(file_lock(lock))
                found = super().load_overload(signature, context)
            if found is None:
                announce_compilation(lambda: FunctionCache(_double).cache_path)
            return found

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            # numba's key omits this setting, so it would load code that has no bounds checks.
            checks = ("boundscheck",) if config.BOUNDSCHECK else ()
            return (*super()._index_key(signature, codegen), *source_digests(function), *checks)

    compile_unlocked = dispatcher.compile

    def compile_and_unlock(signature: Any) -> Any:
        with locks:
            return compile_unlocked(signature)

    dispatcher._cache = SharedCache(function)
    dispatcher.compile = compile_and_unlock
