"""What an indicator is. The bundled ones and a user's own are defined alike."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, overload

from ..base.errors import InputError

Function = Callable[..., float]


@dataclass(frozen=True)
class Indicator:
    """A function of a run's feasible, minimized F, and how to read its value."""

    kind: str  # evenness, convergence, single (objective), time, or own
    meaning: str
    higher_is_better: bool = False
    needs_true_front: bool = False
    two_objectives: bool = False
    needs_front: bool = False
    function: Function | None = None  # None where the run itself, or its folder, has the value
    name: str = ""
    takes: tuple[str, ...] = ()  # what else of the problem's record the function asks for

    def __call__(self, *arguments: Any, **keywords: Any) -> float:
        if self.function is None:
            raise InputError(f"{self.name or self.meaning} is not a function of a set of points.")
        return self.function(*arguments, **keywords)


@overload
def indicator(function: Function, /, **options: Any) -> Indicator: ...
@overload
def indicator(**options: Any) -> Callable[[Function], Indicator]: ...
def indicator(
    function: Function | None = None,
    /,
    *,
    higher_is_better: bool = False,
    needs_front: bool | None = None,
    two_objectives: bool = False,
    name: str | None = None,
    **unknown: Any,
) -> Indicator | Callable[[Function], Indicator]:
    """Declare `f(F, front)` or `f(F)` an indicator. Lower is better unless stated.

    With `needs_front=False`, a function that still has a second argument gets None there.

    >>> @indicator(higher_is_better=True)
    ... def size(F):
    ...     return len(F)
    >>> size([[0, 1], [1, 0]]), size.needs_front
    (2, False)
    """
    for key in unknown:
        raise InputError(
            f"indicator has no option {key!r}. "
            "It takes higher_is_better, needs_front, two_objectives and name."
        )

    def declare(function: Function) -> Indicator:
        called = name or str(getattr(function, "__name__", type(function).__name__))
        has_front = takes_front(function, called)
        if needs_front and not has_front:
            raise InputError(f"{called} needs a front, so write it as {called}(F, front).")
        return Indicator(
            "own",
            (inspect.getdoc(function) or "").partition("\n")[0],
            bool(higher_is_better),
            two_objectives=two_objectives,
            needs_front=has_front if needs_front is None else needs_front,
            function=function,
            name=called,
        )

    return declare if function is None else declare(function)


def takes_front(function: Function, name: str) -> bool:
    """Whether the second argument is the front: it has that name, or no default."""
    try:
        signature = inspect.signature(function)
        second = [*signature.parameters.values()][1:2]
        wanted = any(
            p.name == "front" or (p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD)
            for p in second
        )
        signature.bind(*[None] * (1 + wanted))
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is no indicator. Write a function {name}(F, front) that returns a number."
        ) from None
    return wanted
