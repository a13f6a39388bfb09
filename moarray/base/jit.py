"""`@kernel`: numba's `njit`, with the import of numba deferred until the first call.

Listing plugins imports their modules, and importing numba would triple the time that takes.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from .compat import numba_dispatcher
from .cpu_time import exclude_compilation, untimed

Function = TypeVar("Function", bound=Callable[..., Any])


class _Kernel:
    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        self.allocates = allocates
        self.dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self.dispatcher is None:
            with untimed():
                self._create_dispatcher()
        return self.dispatcher(*arguments)

    def _create_dispatcher(self) -> None:
        exclude_compilation()
        self.dispatcher = numba_dispatcher(self.function, self.allocates)
        # numba looks up a kernel's callees in its globals, and needs dispatchers there.
        namespace = self.function.__globals__
        for name, value in list(namespace.items()):
            if isinstance(value, _Kernel):
                if value.dispatcher is None:
                    value._create_dispatcher()
                namespace[name] = value.dispatcher


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and cache the machine code across processes."""
    return cast(Function, _Kernel(function, allocates=True))


def nonallocating_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that creates no array, returns none and calls none that does.

    It needs no reference counting, which makes it much quicker to compile and to call.
    """
    return cast(Function, _Kernel(function, allocates=False))
