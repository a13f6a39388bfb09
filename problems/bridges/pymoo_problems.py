"""pymoo's test suites, and any pymoo problem object, behind moarray's interface."""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any, ClassVar
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray import InputError, Problem
from moarray.base.array_types import Floats
from moarray.base.cpu_time import untimed
from moarray.base.errors import unknown
from moarray.function_problem import numbered
from moarray.population import is_nondominated

from . import pymoo_suites
from .pymoo_pools import portable
from .pymoo_variables import Variables

EQUALITY_TOLERANCE = 1e-4  # pymoo's own


class PymooBridge(Problem):
    # pymoo's fronts are samples, some with gaps, so nothing is interpolated between them.
    continuous_front = False
    bibtex: ClassVar[str] = (
        "@article{blank2020pymoo, author = {Blank, Julian and Deb, Kalyanmoy}, title = "
        "{pymoo: Multi-Objective Optimization in {Python}}, journal = {IEEE Access}, year = "
        "{2020}}"
    )

    download: bool = Field(False, description="let pymoo fetch a front that it does not ship")

    def build(self) -> Any:
        raise NotImplementedError

    @cached_property
    def inner(self) -> Any:
        with untimed(), self._network():
            problem = self.build()
        pymoo_suites.check_size(problem)
        return problem

    @property
    def objectives(self) -> tuple[str, ...]:
        return numbered("f", self.inner.n_obj)

    @property
    def constraints(self) -> tuple[str, ...]:
        return numbered("g", self.inner.n_ieq_constr) + numbered("h", self.inner.n_eq_constr)

    @cached_property
    def _variables(self) -> Variables:
        return Variables(self.inner)

    @property
    def integers(self) -> Sequence[int]:
        return self._variables.integers

    @property
    def choices(self) -> Mapping[int, Sequence[Any]]:
        return self._variables.choices

    @property
    def variable_names(self) -> list[str]:
        return list(self._variables.named)

    def bounds(self) -> tuple[Floats, Floats]:
        return self._variables.bounds()

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        F, G, H = self.inner.evaluate(self._variables.typed(X), return_values_of=["F", "G", "H"])
        return (F, np.hstack([G, np.abs(H) - EQUALITY_TOLERANCE])) if self.constraints else F

    def rows_at_once(self) -> int:
        # With a runner of its own, it shares out a batch itself.
        is_looped = type(self.inner.elementwise_runner).__name__ == "LoopedElementwiseEvaluation"
        return int(self.inner.elementwise and is_looped)

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        described = super().describe(x)
        if not self.variable_names:
            return described
        values = {name: described[name] for name in (*self.objectives, *self.constraints)}
        named = self._variables.typed(self.as_design(x)[None])[0]
        return values | {f"{k} (variable)" if k in values else str(k): v for k, v in named.items()}

    def caveats(self) -> list[str]:
        return pymoo_suites.caveats(self.inner)

    def ideal_and_nadir(self) -> tuple[Floats, Floats] | None:
        return pymoo_suites.ideal_and_nadir(self.inner)

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """A sample of the front, of a fixed size and without dominated points."""
        return None if self._front is None else self._front.copy()

    @cached_property
    def _front(self) -> Floats | None:
        if pymoo_suites.has_wrong_front(self.inner):
            return None
        front = pymoo_suites.front_from_shape(self.inner)
        if front is None:
            front = self._pymoos_front()
        if front is None:
            return None
        front = np.asarray(front, dtype=float).reshape(-1, self.n_obj)
        return front[is_nondominated(front)]

    def _pymoos_front(self) -> Any:
        with ExitStack() as stack:
            stack.enter_context(self._network())
            if hasattr(self.inner, "_rand_optimal_position"):  # WFG samples without a seed.
                rng, k = np.random.default_rng(0), self.inner.k
                seeded = lambda n, **_: rng.random((n, k))  # noqa: E731
                stack.enter_context(patch.object(self.inner, "_rand_optimal_position", seeded))
            try:
                return self.inner.pareto_front(use_cache=False)
            except Exception:  # pymoo raises a bare Exception for sizes that it has no front for.
                if pymoo_suites.takes_directions(self.inner):
                    with suppress(Exception):
                        return pymoo_suites.front_at_directions(self.inner)
                if self.download:
                    raise
                return None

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
        if self.arguments.get("k") not in (None, getattr(problem, "k", self.arguments.get("k"))):
            raise InputError(f"pymoo ignores `k` on {self.name}. Set n_var = n_obj − 1 + k.")
        return problem


class PymooObject(PymooBridge):
    """A pymoo problem object."""

    problem: Any

    def build(self) -> Any:
        return self.problem

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        return state | {"__dict__": state["__dict__"] | {"problem": portable(self.problem)}}


def adapt(foreign: object) -> PymooObject | None:
    is_problem = any(base.__module__ == "pymoo.core.problem" for base in type(foreign).__mro__)
    return PymooObject(problem=foreign) if is_problem else None


def _named_arguments(kind: type) -> set[str]:
    bases = [base for base in kind.__mro__[:-1] if base.__module__ != "pymoo.core.problem"]
    return {name for base in bases for name in inspect.signature(base).parameters} - {"kwargs"}


def _suite_names() -> list[str]:
    """They are the keys of a dict inside pymoo's function."""
    from pymoo.problems import get_problem

    return re.findall(r"""^\s+["']([^"']+)["']:""", inspect.getsource(get_problem), re.MULTILINE)
