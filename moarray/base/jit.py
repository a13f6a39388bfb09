"""`@kernel`: numba's `njit`, put off until the first call.

Listing plugins imports their modules, and importing numba would triple the time that takes.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from .cpu_time import exclude_compilation, untimed

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken: NaN and infinity keep their meaning.
_OPTIONS = {
    "fastmath": {"contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


class _Kernel:
    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        # A lean kernel is brief: releasing the interpreter's lock would be much of its cost.
        self.options = _OPTIONS | {"_nrt": allocates, "nogil": allocates}
        self.dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self.dispatcher is None:
            with untimed():
                self._activate()
        return self.dispatcher(*arguments)

    def _activate(self) -> None:
        import numba

        from .jit_cache import share_compilation

        exclude_compilation()
        self.dispatcher = numba.njit(**self.options)(self.function)
        # numba finds a kernel's callees among its globals, and must meet dispatchers there.
        namespace = self.function.__globals__
        for name, value in list(namespace.items()):
            if isinstance(value, _Kernel):
                if value.dispatcher is None:
                    value._activate()
                namespace[name] = value.dispatcher
        if self.dispatcher is self.function:  # NUMBA_DISABLE_JIT leaves plain functions.
            return
        share_compilation(self.dispatcher)
        if self.function.__name__ not in self.function.__code__.co_names:  # not recursive
            self._melt_into_callers()

    def _melt_into_callers(self) -> None:
        """Give other kernels a form that is always inlined, and that Python cannot call.

        Otherwise each caller holds its own copy under one name, and the copy that is loaded first
        serves all. The copies round differently, so a seed's result would depend on the cache.
        """
        import numba

        callee = numba.njit(**self.options, forceinline=True, no_cpython_wrapper=True)(
            self.function
        )

        def call_template(arguments: Any, keywords: Any) -> Any:
            # numba would compile the callee again for each constant that is passed to it.
            return callee.get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)

        self.dispatcher.get_call_template = call_template
        self.dispatcher.get_overload = callee.get_overload


def kernel(function: Function) -> Function:
    """Compile on the first call, and cache the machine code across processes."""
    return cast(Function, _Kernel(function, allocates=True))


def nonallocating_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns an array, and calls none that does.

    It counts no references, which makes it much quicker to compile and to call.
    """
    return cast(Function, _Kernel(function, allocates=False))
