"""In `difference-pattern`, the name `pattern` is a parameter and also the antennas' method."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from moarray.base.array_types import Floats


class PatternNumber(int):
    """The value of the parameter, which can also be called. A copy or a pickle is a plain int."""

    method: Callable[[ArrayLike, ArrayLike, ArrayLike], Floats]

    def __call__(self, x: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        """The levels of the design `x` in dB, at the angles θ and φ."""
        return self.method(x, theta_deg, phi_deg)

    def __reduce__(self) -> tuple[type[int], tuple[int]]:
        return int, (int(self),)


class PatternAttribute:
    """A descriptor that returns the stored parameter as a `PatternNumber`."""

    def __get__(self, problem: Any, owner: type) -> Any:
        if problem is None:  # Otherwise pydantic would use this object as a subclass's default.
            raise AttributeError("pattern")
        if type(value := vars(problem)["pattern"]) is not int:  # A subclass has changed its type.
            return value
        number = PatternNumber(value)
        number.method = problem._antenna_pattern
        return number

    def __set__(self, problem: Any, value: Any) -> None:
        # With this method, the descriptor takes precedence over the instance's dictionary.
        vars(problem)["pattern"] = value
