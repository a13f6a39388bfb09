"""Makes an `Algorithm` class from a plain function `search(task, **parameters)`."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast, get_type_hints

import numpy as np
from pydantic import ConfigDict, PrivateAttr, create_model

from ..base.errors import InputError
from ..population import Population
from ..run_state import BudgetSpent
from ..task import Task, run_state
from .algorithm_adapter_base import (
    AdaptedAlgorithm,
    evaluated_population,
    field_name,
    start_recording,
    user_name,
)

# A function declares these as its own attributes, as in `my_search.max_objectives = 1`.
_DECLARATIONS = ("min_objectives", "max_objectives", "handles_constraints", "bibtex")


class FunctionAlgorithm(AdaptedAlgorithm):
    """The base of the classes that `algorithm_class` creates."""

    _function: Callable[..., Any] = PrivateAttr()

    def search(self, task: Task) -> Iterator[Population]:
        """Call the function, and yield what it returns. A generator's items are passed on."""
        start_recording(task)
        values = self.parameters()
        given = {user_name(name): values[name] for name in values if name in self.model_fields_set}
        try:
            returned = self._function(task, **given)
            for result in returned if isinstance(returned, Iterator) else [returned]:
                if result is not None and not run_state(task).is_archive_required:
                    yield self._as_population(result, task)
        except (Exception, BaseExceptionGroup) as error:
            if not _is_end_of_budget(error):
                raise

    def _as_population(self, result: Any, task: Task) -> Population:
        if isinstance(result, Population):
            return result
        name, found = type(self).__name__, f"a {type(result).__name__}"
        with suppress(TypeError, ValueError, KeyError):
            found = f"an array of the shape {np.asarray(result, dtype=float).shape}"
        if (X := _as_designs(result, task.n_var)) is None:
            raise InputError(
                f"{name} returned {found}. Return a Population, or designs of the shape "
                f"(n, {task.n_var}), or nothing."
            )
        return evaluated_population(task, X, f"{name} returned")

    def __reduce__(self) -> tuple[Any, ...]:
        # The class is in no module, so another process creates it again.
        values = self.parameters()
        return _rebuild, (self._function, {name: values[name] for name in self.model_fields_set})


def algorithm_class(function: Callable[..., Any]) -> type[FunctionAlgorithm]:
    """Create a class with the function's name, and its keyword arguments as parameters."""
    named: Any = function
    while isinstance(named, partial):
        named = named.func
    named = named if hasattr(named, "__name__") else type(named)
    name = named.__name__.strip("<>")
    fields, accepts_others = _parameter_fields(function, named, name)
    namespace = {
        "__module__": __name__,
        "model_config": ConfigDict(
            extra="allow" if accepts_others else "forbid", protected_namespaces=()
        ),
        "_function": PrivateAttr(default_factory=lambda: function),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the names of fields
        base = type("FunctionAlgorithm", (FunctionAlgorithm,), namespace)
        model: Any = create_model(
            name,
            __base__=base,
            __module__=getattr(named, "__module__", None) or __name__,
            __doc__=named.__doc__,
            **fields,
        )
    for key in _DECLARATIONS:
        for holder in (named, function):
            if hasattr(holder, key):
                setattr(model, key, getattr(holder, key))
    return cast(type[FunctionAlgorithm], model)


def _parameter_fields(function: Any, named: Any, name: str) -> tuple[dict[str, Any], bool]:
    """The type and default of each parameter after the task, and whether there is `**kwargs`."""
    try:
        signature = inspect.signature(function)
        signature.bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must take the task as its first argument: def {name}(task)."
        ) from None
    hints: dict[str, Any] = {}
    with suppress(Exception):  # An annotation may name what is imported only for type checking.
        hints = get_type_hints(named, include_extras=True)
    fields, parameters = {}, list(signature.parameters.values())
    for each in parameters[1:]:
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            # `object` accepts any value, and still allows a table by the number of objectives.
            kind = hints.get(each.name, Path if isinstance(each.default, Path) else object)
            default = ... if each.default is each.empty else each.default
            fields[field_name(each.name)] = (kind, default)
    return fields, parameters[-1].kind is inspect.Parameter.VAR_KEYWORD


def _rebuild(function: Callable[..., Any], given: dict[str, Any]) -> FunctionAlgorithm:
    return algorithm_class(function).model_construct(set(given), **given)


def _as_designs(result: Any, n_var: int) -> Any:
    with suppress(TypeError, ValueError, KeyError):
        X = np.asarray(result, dtype=float)
        if X.ndim < 2 and (n_var == 1 or X.size in (0, n_var)):
            X = X.reshape(-1, n_var)
        return X if X.shape[1:] == (n_var,) else None
    return None


def _is_end_of_budget(error: BaseException | None) -> bool:
    """A library may turn the exception that ends the run into one of its own."""
    if isinstance(error, BaseExceptionGroup):
        return all(map(_is_end_of_budget, error.exceptions))
    if error is None or isinstance(error, BudgetSpent):
        return error is not None
    return _is_end_of_budget(error.__cause__ or error.__context__)
