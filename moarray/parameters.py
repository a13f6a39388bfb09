"""What problems and algorithms have in common: frozen, validated parameters."""

import inspect
from typing import Any, Self

from pydantic import BaseModel, ConfigDict


class Plugin(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )

    @classmethod
    def summary(cls) -> str:
        """The first line of the class's own docstring."""
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its value, defaults included."""
        return {name: getattr(self, name) for name in type(self).model_fields}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some parameters changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**{**given, **changes})

    def __getstate__(self) -> dict[Any, Any]:
        # Cached tables can be large, and are rebuilt where they are needed.
        return {**super().__getstate__(), "__dict__": self.parameters()}

    def __copy__(self) -> Self:
        return self._without_caches(super().__copy__())

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return self._without_caches(super().__deepcopy__(memo))

    def _without_caches(self, copy: Self) -> Self:
        # `model_copy(update=...)` would otherwise keep tables built for the old parameters.
        for name in set(copy.__dict__) - set(type(self).model_fields):
            del copy.__dict__[name]
        return copy
