"""The base class of problems and algorithms, which gives them validated, immutable parameters."""

import inspect
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from .base.errors import InputError


class FrozenPluginError(InputError):
    """An attribute was set on a plugin."""


class Plugin(BaseModel):
    """The base class of `Problem` and `Algorithm`: an immutable pydantic model.

    Annotated class attributes are parameters. Use `functools.cached_property` for values that
    are derived from them; those are dropped when the plugin is copied or pickled.

    Attributes:
        bibtex: The BibTeX entries that a paper which uses this plugin should cite.
        changes_no_result: The parameters that may change without making a stored run stale.

    Examples:
        >>> class Mutation(Plugin):
        ...     rate: float = 0.1
        ...     steps: int = 1
        >>> Mutation(rate=0.5).replace(steps=3).parameters()
        {'rate': 0.5, 'steps': 3}
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )

    bibtex: ClassVar[str] = ""
    changes_no_result: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring of this class."""
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    @classmethod
    def with_absolute_paths(cls, parameters: dict[str, Any], folder: Path) -> dict[str, Any]:
        """A copy of `parameters` in which relative paths start at `folder`, such as a study's.

        It handles parameters of the type `Path`. Override it for paths inside lists or tables.
        """
        resolved = dict(parameters)
        for name, value in parameters.items():
            field = cls.model_fields.get(name)
            if field and field.annotation in (Path, Path | None) and isinstance(value, str | Path):
                resolved[name] = (folder / Path(value).expanduser()).absolute()
        return resolved

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its value, defaults included."""
        return {name: getattr(self, name) for name in type(self).model_fields}

    def replace(self, **changes: Any) -> Self:
        """A validated copy in which the parameters named in `changes` have the given values."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**{**given, **changes})

    def private_state(self) -> dict[str, Any]:
        """The instance's attributes, other than its parameters and its cached properties."""
        fields = type(self).model_fields
        state = {k: v for k, v in vars(self).items() if k not in fields and not self._is_cached(k)}
        return state | (self.__pydantic_private__ or {})

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name.startswith("_") or self._is_cached(name)):
            raise FrozenPluginError(
                f"{type(self).__name__} is frozen, so {name} cannot be set on it. Keep a run's "
                f"state in local variables of search, and log numbers with task.log({name}=...). "
                "For other parameters, make a copy with replace()."
            )
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[Any, Any]:
        # Cached tables can be large, and are rebuilt where they are needed.
        kept = {name: value for name, value in vars(self).items() if not self._is_cached(name)}
        return {**super().__getstate__(), "__dict__": kept}

    def _is_cached(self, name: str) -> bool:
        return isinstance(inspect.getattr_static(type(self), name, None), cached_property)

    def __copy__(self) -> Self:
        return self._without_caches(super().__copy__())

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return self._without_caches(super().__deepcopy__(memo))

    def _without_caches(self, copy: Self) -> Self:
        # `model_copy(update=...)` would otherwise keep tables built for the old parameters.
        for name in [*filter(self._is_cached, vars(copy))]:
            del copy.__dict__[name]
        return copy
