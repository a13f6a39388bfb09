"""Adapters for pymoo's problems: by name, or as an object."""

import inspect
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cached_property
from typing import Any, ClassVar
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from moarray import InputError, Problem
from moarray.base.array_types import Floats
from moarray.base.compat import seeded_pymoo_wfg
from moarray.base.cpu_time import untimed
from moarray.base.errors import unknown_name_error
from moarray.function_problem import numbered_names
from moarray.population import is_nondominated

from ..suites.front_sampling import simplex
from . import pymoo_suites
from .pymoo_pools import picklable_copy
from .pymoo_variables import PymooVariables

EQUALITY_TOLERANCE = 1e-4  # the same as pymoo's


class PymooBridge(Problem):
    """Base class of the pymoo adapters. An equality constraint becomes |h| ≤ 1e-4."""

    # pymoo's fronts are samples, some with gaps, so nothing is interpolated between them.
    continuous_front = False
    bibtex: ClassVar[str] = (
        "@article{blank2020pymoo, author = {Blank, Julian and Deb, Kalyanmoy}, title = "
        "{pymoo: Multi-Objective Optimization in {Python}}, journal = {IEEE Access}, year = "
        "{2020}}"
    )

    download: bool = Field(
        False, description="let pymoo fetch a front that is not installed with it"
    )

    def build(self) -> Any:
        """Create the pymoo problem."""
        raise NotImplementedError

    @cached_property
    def inner(self) -> Any:
        """The pymoo problem, created and checked on first use."""
        with untimed(), self._download_permission():
            problem = self.build()
        pymoo_suites.check_size(problem)
        return problem

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives."""
        return numbered_names("f", self.inner.n_obj)

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints."""
        return numbered_names("g", self.inner.n_ieq_constr) + numbered_names(
            "h", self.inner.n_eq_constr
        )

    @cached_property
    def _variables(self) -> PymooVariables:
        return PymooVariables(self.inner)

    @property
    def integers(self) -> Sequence[int]:
        """The indices of the integer variables."""
        return self._variables.integers

    @property
    def choices(self) -> Mapping[int, Sequence[Any]]:
        """The options of each categorical variable, by the variable's index."""
        return self._variables.choices

    @property
    def variable_names(self) -> list[str]:
        """The names of the variables, if the pymoo problem declares `vars`."""
        return list(self._variables.named)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return self._variables.bounds()

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        """The objectives of the rows of X, and their constraint values if there are any."""
        F, G, H = self.inner.evaluate(self._variables.typed(X), return_values_of=["F", "G", "H"])
        return (F, np.hstack([G, np.abs(H) - EQUALITY_TOLERANCE])) if self.constraints else F

    def rows_at_once(self) -> int:
        """1 if pymoo evaluates one design at a time, and 0 for a whole batch."""
        # A problem with a custom runner distributes each batch itself.
        is_looped = type(self.inner.elementwise_runner).__name__ == "LoopedElementwiseEvaluation"
        return int(self.inner.elementwise and is_looped)

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        """The objectives and constraints of one design, and its named variables."""
        described = super().describe(x)
        if not self.variable_names:
            return described
        values = {name: described[name] for name in (*self.objectives, *self.constraints)}
        named = self._variables.typed(self.as_design(x)[None])[0]
        return values | {f"{k} (variable)" if k in values else str(k): v for k, v in named.items()}

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        return pymoo_suites.caveats(self.inner)

    def ideal_and_nadir(self) -> tuple[Floats, Floats] | None:
        """The ranges for normalizing, if those of the reference front are too narrow."""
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
            front = self._front_from_pymoo()
        if front is None:
            return None
        front = np.asarray(front, dtype=float).reshape(-1, self.n_obj)
        return front[is_nondominated(front)]

    def _front_from_pymoo(self) -> Any:
        with self._download_permission(), seeded_pymoo_wfg(self.inner):
            try:
                return self.inner.pareto_front(use_cache=False)
            except Exception:  # pymoo raises a bare Exception for sizes that it has no front for.
                if self.n_obj > 1:
                    with suppress(Exception):  # Only some problems accept reference directions.
                        directions = simplex(self.n_obj, None)
                        return self.inner.pareto_front(ref_dirs=directions, use_cache=False)
                if self.download:
                    raise
                return None

    def _download_permission(self) -> AbstractContextManager[Any]:
        """A context in which pymoo's downloads fail, unless `download` is set."""
        if self.download:
            return nullcontext()
        refusal = InputError("pymoo would download data for this problem. Set download = true.")
        return patch("pymoo.util.remote.Remote.load", side_effect=refusal)


class PymooProblem(PymooBridge):
    """Any of pymoo's problems by name, as in pymoo:dtlz2. Other parameters go to pymoo.

    Source: pymoo (Blank and Deb 2020).

    Attributes:
        name: The name that `pymoo.problems.get_problem` takes.
        arguments: Its keyword arguments, such as n_var and n_obj.
        download: Whether pymoo may download a front that is not installed with it.
    """

    name: str = Field("dtlz2", description="as pymoo.problems.get_problem takes it")
    arguments: dict[str, Any] = Field(default_factory=dict, description="such as n_var and n_obj")

    @model_validator(mode="before")
    @classmethod
    def _collect_arguments(cls, values: dict[str, Any]) -> dict[str, Any]:
        declared = {key: value for key, value in values.items() if key in cls.model_fields}
        extra = {key: value for key, value in values.items() if key not in declared}
        return (
            declared | {"arguments": declared.get("arguments", {}) | extra} if extra else declared
        )

    def build(self) -> Any:
        """Create or return the pymoo problem."""
        from pymoo.problems import get_problem

        try:
            problem = get_problem(self.name, **self.arguments)
        except InputError:
            raise
        except Exception as error:
            if "not found" in str(error):
                raise unknown_name_error("pymoo problem", self.name, _suite_names()) from None
            raise InputError(
                f"pymoo cannot build {self.name} from {self.arguments}: {error}"
            ) from None
        # pymoo silently ignores unknown arguments.
        accepted = _named_arguments(type(problem))
        for key in self.arguments.keys() - accepted:
            raise unknown_name_error("parameter", key, sorted(accepted))
        if self.arguments.get("k") not in (None, getattr(problem, "k", self.arguments.get("k"))):
            raise InputError(f"pymoo ignores `k` on {self.name}. Set n_var = n_obj − 1 + k.")
        return problem


class PymooObject(PymooBridge):
    """Wraps a pymoo problem object.

    Attributes:
        problem: An instance of `pymoo.core.problem.Problem`.
        download: Whether pymoo may download a front that is not installed with it.
    """

    problem: Any

    def build(self) -> Any:
        """Create or return the pymoo problem."""
        return self.problem

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        return state | {"__dict__": state["__dict__"] | {"problem": picklable_copy(self.problem)}}


def adapt(foreign: object) -> PymooObject | None:
    """Wrap `foreign` if it is a pymoo problem, and return None otherwise."""
    is_problem = any(base.__module__ == "pymoo.core.problem" for base in type(foreign).__mro__)
    return PymooObject(problem=foreign) if is_problem else None


def _named_arguments(kind: type) -> set[str]:
    bases = [base for base in kind.__mro__[:-1] if base.__module__ != "pymoo.core.problem"]
    return {name for base in bases for name in inspect.signature(base).parameters} - {"kwargs"}


def _suite_names() -> list[str]:
    """The names of pymoo's problems, to suggest in an error message.

    pymoo has no list of them, so they are read from the source of `get_problem`. If that source
    changes, the message only lacks its suggestion.
    """
    from pymoo.problems import get_problem

    try:
        source = inspect.getsource(get_problem)
    except OSError:
        return []
    return re.findall(r"""^\s+["']([^"']+)["']:""", source, re.MULTILINE)
