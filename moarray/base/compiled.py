"""`@kernel`: numba's `njit`, put off until the first call.

Listing plugins imports their modules, and importing numba would triple the time that takes.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from .clock import exclude_compilation, untimed

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken: NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}


class _Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function = function
        self.options = options
        self.dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self.dispatcher is None:
            with untimed():
                self._activate()
        return self.dispatcher(*arguments)

    def _activate(self) -> None:
        import numba

        from .kernel_cache import share_compilation

        exclude_compilation()
        self.dispatcher = numba.njit(**_OPTIONS, **self.options)(self.function)
        # numba finds a kernel's callees among its globals, and must meet dispatchers there.
        namespace = self.function.__globals__
        for name, value in list(namespace.items()):
            if isinstance(value, _Kernel):
                if value.dispatcher is None:
                    value._activate()
                namespace[name] = value.dispatcher
        share_compilation(self.dispatcher)


def kernel(function: Function) -> Function:
    """Compile on the first call, and cache the machine code across processes."""
    return cast(Function, _Kernel(function))


def inline_kernel(function: Function) -> Function:
    """A kernel that melts into its callers, so that their loops can still be vectorized."""
    return cast(Function, _Kernel(function, forceinline=True))
