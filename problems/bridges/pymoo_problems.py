"""pymoo's test suites, and any pymoo problem object, behind moarray's interface."""

import inspect
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any
from unittest.mock import patch

import numpy as np
from pydantic import Field, model_validator

from moarray import InputError, Problem
from moarray.base.arrays import Floats
from moarray.base.clock import untimed
from moarray.base.errors import unknown
from moarray.function_problem import numbered
from moarray.population import is_nondominated

EQUALITY_TOLERANCE = 1e-4  # pymoo's own


class PymooBridge(Problem):
    # pymoo's fronts are samples, some with gaps, so nothing is interpolated between them.
    continuous_front = False

    download: bool = Field(False, description="let pymoo fetch a front that it does not ship")

    def build(self) -> Any:
        raise NotImplementedError

    @cached_property
    def inner(self) -> Any:
        with untimed(), self._network():
            return self.build()

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered("f", self.inner.n_obj)

    @property
    def constraints(self) -> tuple[str, ...]:
        return numbered("g", self.inner.n_ieq_constr) + numbered("h", self.inner.n_eq_constr)

    def bounds(self) -> tuple[Floats, Floats]:
        if not isinstance(self.inner.xl, np.ndarray) or self.inner.xu is None:
            raise InputError("this pymoo problem has no box of real variables; give it xl and xu.")
        return self.inner.xl, self.inner.xu

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        F, G, H = self.inner.evaluate(X.copy(), return_values_of=["F", "G", "H"])
        return (F, np.hstack([G, np.abs(H) - EQUALITY_TOLERANCE])) if self.constraints else F

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """pymoo's sample of the front, at pymoo's size, without its dominated points."""
        return None if self._front is None else self._front.copy()

    @cached_property
    def _front(self) -> Floats | None:
        with ExitStack() as stack:
            stack.enter_context(self._network())
            if hasattr(self.inner, "_rand_optimal_position"):  # WFG samples without a seed.
                rng, k = np.random.default_rng(0), self.inner.k
                seeded = lambda n, **_: rng.random((n, k))  # noqa: E731
                stack.enter_context(patch.object(self.inner, "_rand_optimal_position", seeded))
            try:
                front = self.inner.pareto_front(use_cache=False)
            except Exception:  # pymoo raises a bare Exception for sizes that it has no front for.
                if self.download:
                    raise
                return None
        if front is None:
            return None
        front = np.asarray(front, dtype=float).reshape(-1, self.n_obj)
        return front[is_nondominated(front)]

    @contextmanager
    def _network(self) -> Iterator[None]:
        if self.download:
            yield
            return
        refusal = InputError("pymoo would download data for this problem. Set download = true.")
        with patch("pymoo.util.remote.Remote.load", side_effect=refusal):
            yield


class PymooProblem(PymooBridge):
    """Any of pymoo's problems by name, as in pymoo:dtlz2. Other parameters go to pymoo."""

    name: str = Field("dtlz2", description="as pymoo.problems.get_problem takes it")
    arguments: dict[str, Any] = Field(default_factory=dict, description="such as n_var and n_obj")

    @model_validator(mode="before")
    @classmethod
    def _collect_arguments(cls, values: dict[str, Any]) -> dict[str, Any]:
        own = {key: value for key, value in values.items() if key in cls.model_fields}
        extra = {key: value for key, value in values.items() if key not in own}
        return own | {"arguments": own.get("arguments", {}) | extra} if extra else own

    def build(self) -> Any:
        from pymoo.problems import get_problem

        try:
            problem = get_problem(self.name, **self.arguments)
        except InputError:
            raise
        except Exception as error:
            if "not found" in str(error):
                raise unknown("pymoo problem", self.name, _suite_names()) from None
            raise InputError(
                f"pymoo cannot build {self.name} from {self.arguments}: {error}"
            ) from None
        # pymoo swallows arguments that it does not know.
        accepted = _named_arguments(type(problem))
        for key in self.arguments.keys() - accepted:
            raise unknown("parameter", key, sorted(accepted))
        return problem


class PymooObject(PymooBridge):
    """A pymoo problem object."""

    problem: Any

    def build(self) -> Any:
        return self.problem


def adapt(foreign: object) -> PymooObject | None:
    is_problem = any(base.__module__ == "pymoo.core.problem" for base in type(foreign).__mro__)
    return PymooObject(problem=foreign) if is_problem else None


def _named_arguments(kind: type) -> set[str]:
    bases = [base for base in kind.__mro__[:-1] if base.__module__ != "pymoo.core.problem"]
    return {name for base in bases for name in inspect.signature(base).parameters} - {"kwargs"}


def _suite_names() -> list[str]:
    from pymoo.problems import many, multi, single

    names = (name for suite in (many, multi, single) for name in dir(suite))
    return [name.lower() for name in names if name[0].isupper()]
