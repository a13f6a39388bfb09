"""Read and check the `tune` key of an algorithm's table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from ..algorithm import Algorithm
from ..base.errors import InputError, error_context, unknown_name_error
from ..plugins.registry import listed_names, load_registered

_FORMS = "Write [LOW, HIGH], { range = [LOW, HIGH], log = true } or { choices = [...] }."


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`. They are integers if the two ends are `int`."""

    low: float
    high: float
    log: bool = False

    def as_toml(self) -> Any:
        """The form that `tune` accepts."""
        ends = [self.low, self.high]
        return {"range": ends, "log": True} if self.log else ends


@dataclass(frozen=True)
class Choices:
    """A list of values of any type."""

    values: list[Any]

    def as_toml(self) -> Any:
        """The form that `tune` accepts."""
        return {"choices": self.values}


Ranges = dict[str, Range | Choices]


def read_ranges(
    tune: Any, algorithm: Algorithm, types: Mapping[str, Any], fixed: Iterable[str]
) -> Ranges:
    """Return the range of each parameter to tune.

    Args:
        tune: True for the default ranges, or a table of ranges.
        algorithm: The algorithm with its starting values.
        types: The annotation of each of its declared parameters.
        fixed: The parameters that the study sets, which the default ranges leave out.
    """
    if tune is True:
        tune = {name: r for name, r in _default_ranges(algorithm).items() if name not in fixed}
    elif not isinstance(tune, Mapping) or not tune:
        raise InputError("write true, or a table of ranges such as { F = [0.1, 1.0] }.")
    current, ranges = algorithm.reported_parameters(), {}
    for name, given in tune.items():
        if name not in types and algorithm.model_config.get("extra") != "allow":
            raise unknown_name_error("parameter", name, types)
        with error_context(name):
            ranges[name] = _read_range(given, types.get(name), current.get(name))
    return ranges


def _default_ranges(algorithm: Algorithm) -> dict[str, Any]:
    for name in listed_names("tuning_ranges"):
        if (ranges := load_registered("tuning_ranges", name)(algorithm)) is not None:
            return dict(ranges)
    raise InputError(
        "this algorithm has no default ranges. Give them, as in tune = { step = [0.01, 0.5] }."
    )


def _read_range(given: Any, annotation: Any, current: Any) -> Range | Choices:
    if isinstance(given, list | tuple):
        given = {"range" if _is_pair_of_numbers(given) else "choices": given}
    if not isinstance(given, Mapping):
        raise InputError(f"{given!r:.60} is not a range. {_FORMS}")
    if given.keys() == {"choices"}:
        if not isinstance(given["choices"], list | tuple) or len(given["choices"]) < 2:
            raise InputError(f"it needs two or more choices. {_FORMS}")
        return Choices(list(given["choices"]))
    ends, log = given.get("range"), given.get("log", False)
    if given.keys() - {"range", "log"} or not (_is_pair_of_numbers(ends) and isinstance(log, bool)):
        raise InputError(f"{given!r:.60} is not a range. {_FORMS}")
    low, high = given["range"]
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"the range [{low}, {high}] needs two finite numbers, the lower first.")
    if log and low <= 0:
        raise InputError("a range with log = true must be above 0.")
    types = _plain_types(annotation)
    if int in types and float not in types:
        if low != int(low) or high != int(high):
            raise InputError("it is a whole number, so its range needs whole numbers.")
        return Range(int(low), int(high), log)
    is_real = float in types or any(isinstance(value, float) for value in (current, low, high))
    return Range(float(low), float(high), log) if is_real else Range(low, high, log)


def _is_pair_of_numbers(value: Any) -> bool:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    return is_pair and all(type(end) in (int, float) for end in value)


def _plain_types(annotation: Any) -> list[Any]:
    """The annotation, and all types inside its unions and `Annotated`."""
    return [annotation, *(found for arg in get_args(annotation) for found in _plain_types(arg))]
