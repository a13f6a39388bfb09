"""Repair of designs after variation: bounds, and steps of integer variables."""

from typing import Annotated, Literal, TypeAlias, get_args

import numpy as np
from numpy.random import Generator
from pydantic import Field

from moarray.base.array_types import Floats
from moarray.base.errors import unknown_name_error
from moarray.base.jit import nonallocating_kernel

_RepairName: TypeAlias = Literal["clip", "bounded", "reflect", "midpoint", "random"]
Repair: TypeAlias = Annotated[
    _RepairName, Field(description="the handling of bounds; the libraries' operators are `bounded`")
]


def repaired(
    X: Floats, origin: Floats, xl: Floats, xu: Floats, rng: Generator, repair: Repair
) -> Floats:
    """Move values that are outside the bounds back inside.

    Args:
        X: One design per row.
        origin: The valid design that each row was made from.
        xl: The lower bounds.
        xu: The upper bounds.
        rng: The random generator.
        repair: Where a value goes: to the bound ("clip"), to its mirror image ("reflect"), anywhere
            between the origin and the bound ("bounded"), halfway between them ("midpoint"), or
            anywhere in its range ("random").

    Returns:
        A repaired copy of X.
    """
    if repair == "reflect":
        return reflect(X, xl, xu)
    nearest = np.minimum(np.maximum(X, xl), xu)
    if repair == "clip":
        return nearest
    outside = np.nonzero(nearest != X)
    if repair == "midpoint":
        inside = (origin[outside] + nearest[outside]) / 2
    elif repair == "bounded":
        inside = _between(origin[outside], nearest[outside], rng)
    elif repair == "random":
        inside = _between(xl[outside[1]], xu[outside[1]], rng)
    else:
        raise unknown_name_error("repair", repair, get_args(_RepairName))
    nearest[outside] = inside
    return nearest


def reflect(X: Floats, xl: Floats, xu: Floats) -> Floats:
    """Mirror values at the bound that they pass, and clip them if they then pass the other.

    Args:
        X: One design per row.
        xl: The lower bounds.
        xu: The upper bounds.

    Returns:
        A copy of X within the bounds.
    """
    mirrored = np.where(xl > X, 2 * xl - X, np.where(xu < X, 2 * xu - X, X))
    return np.minimum(np.maximum(mirrored, xl), xu)


def integer_steps(before: Floats, after: Floats, xl: Floats, xu: Floats) -> Floats:
    """Round `after`, so that each value that differs from `before` moves by at least 1.

    A step that would leave the bounds goes the other way, so a bit always flips.
    """
    unit, rounded = np.sign(after - before), np.rint(after)
    for neighbour in (before + unit, before - unit):
        rounded = np.where(
            (rounded == before) & (xl <= neighbour) & (neighbour <= xu), neighbour, rounded
        )
    return rounded


@nonallocating_kernel
def clipped(value: float, lower: float, upper: float) -> float:
    """`np.clip` for one number in a compiled loop."""
    value = lower if value < lower else value
    return upper if value > upper else value


def _between(start: Floats, end: Floats, rng: Generator) -> Floats:
    values = start + rng.random(len(start)) * (end - start)
    # Rounding may carry a value just past its end.
    return np.where(start < end, np.minimum(values, end), np.maximum(values, end))
