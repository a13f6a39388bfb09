"""The `Indicator` class and the `indicator` decorator, for bundled and custom indicators."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, overload

from ..base.errors import InputError

Function = Callable[..., float]


@dataclass(frozen=True)
class Indicator:
    """A function of a run's feasible, minimized F, with the rules for using its value.

    Attributes:
        kind: "evenness", "convergence", "single" (one objective), "population", "time", or
            "own" (custom).
        meaning: A description in one line.
        higher_is_better: The direction of the value.
        needs_true_front: Whether it needs a continuous front that the problem provides.
        two_objectives: Whether it applies only to problems with two objectives.
        needs_front: Whether it needs a reference front, which may be pooled from the runs.
        function: The function, or None if the run or the results folder has the value.
        name: The name of its column.
        takes: The further keyword arguments that `by_name.score` passes to the function.
    """

    kind: str
    meaning: str
    higher_is_better: bool = False
    needs_true_front: bool = False
    two_objectives: bool = False
    needs_front: bool = False
    function: Function | None = None
    name: str = ""
    takes: tuple[str, ...] = ()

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
    """Declare a function `f(F, front)` or `f(F)` as an indicator. Also works as a decorator.

    F has a run's feasible points, one in each row, and `front` the reference front. All objectives
    in both are minimized. The first line of the docstring describes it in the report.

    Args:
        function: The function, which returns one number.
        higher_is_better: The direction of the value.
        needs_front: Whether it needs a reference front. The default is True if it has a second
            argument. With False, that argument is None.
        two_objectives: Apply it only to problems with two objectives.
        name: The name of its column. The default is the function's name.

    Returns:
        The indicator, which can be called like the function, or listed in `indicators`.

    Examples:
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
        label = name or str(getattr(function, "__name__", type(function).__name__))
        has_front = takes_front(function, label)
        if needs_front and not has_front:
            raise InputError(f"{label} needs a front, so write it as {label}(F, front).")
        return Indicator(
            "own",
            (inspect.getdoc(function) or "").partition("\n")[0],
            bool(higher_is_better),
            two_objectives=two_objectives,
            needs_front=has_front if needs_front is None else needs_front,
            function=function,
            name=label,
        )

    return declare if function is None else declare(function)


def takes_front(function: Function, name: str) -> bool:
    """Whether the second argument is the front: it has that name, or no default."""
    try:
        signature = inspect.signature(function)
        second = [*signature.parameters.values()][1:2]
        has_front = any(
            p.name == "front" or (p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD)
            for p in second
        )
        signature.bind(*[None] * (1 + has_front))
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is no indicator. Write a function {name}(F, front) that returns a number."
        ) from None
    return has_front
